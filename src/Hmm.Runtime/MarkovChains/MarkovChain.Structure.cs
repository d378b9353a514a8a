using Hmm.MarkovChains;
using static System.FormattableString;

namespace Hmm;

public sealed partial class MarkovChain
{
    /// <summary>Gets whether every context can lead to every other.</summary>
    /// <exception cref="InvalidOperationException">The chain has no parameters.</exception>
    public bool IsIrreducible => Tables.ClosedClasses[0].Members.Length == Tables.Contexts;

    /// <summary>
    /// Gets the greatest common divisor of the lengths of all cycles; 1 means aperiodic. For a reducible chain, it is the least
    /// common multiple of the periods of its closed classes: the steps after which long-run predictions repeat.
    /// </summary>
    /// <exception cref="InvalidOperationException">The chain has no parameters.</exception>
    /// <exception cref="OverflowException">That multiple is too large for an <see cref="int"/>.</exception>
    public int Period => Tables.ClosedClasses.Aggregate(
        1, (period, closed) => checked(period / ClosedClass.Gcd(period, closed.Period) * closed.Period));

    /// <summary>
    /// Gets whether the chain, once stationary, looks the same backwards. At order 1 that is detailed balance, π(i) P(i → j) =
    /// π(j) P(j → i), to a relative 1e-9. If there are several stationary distributions, it must hold for all.
    /// </summary>
    /// <exception cref="InvalidOperationException">The chain has no parameters.</exception>
    public bool IsReversible => Tables.ClosedClasses.All(closed => closed.IsReversible);

    /// <summary>Finds the share of time that the chain spends in each state in the long run, periodic or not.</summary>
    /// <returns>S probabilities, at any order.</returns>
    /// <inheritdoc cref="StationaryContexts" path="/exception"/>
    public double[] Stationary()
    {
        var states = new double[States];
        Propagation.Marginal(Tables, StationaryContexts(), age: 0, states);
        return states;
    }

    /// <summary>Finds the distribution of contexts that a step leaves unchanged.</summary>
    /// <returns>S^k probabilities, laid out as <see cref="Initial"/> is.</returns>
    /// <exception cref="InvalidOperationException">
    /// The chain has no parameters; or the distribution is not unique; or more than 8,192 contexts recur, and mix too slowly.
    /// </exception>
    public double[] StationaryContexts()
    {
        ClosedClass[] classes = Tables.ClosedClasses;
        return classes is [var only]
            ? StationarySolver.Solve(Tables, only.Members)
            : throw new InvalidOperationException(
                Invariant($"The stationary distribution is not unique: the chain has {classes.Length} closed classes. ")
                + $"For one, {Describe(classes[0])} and {Describe(classes[1])} never lead to each other. "
                + "Pseudo-counts in Priors.Transitions would join them.");

        string Describe(ClosedClass closed) => Invariant($"{(Order == 1 ? "state" : "context")} {closed.Members.Min()}");
    }
}
