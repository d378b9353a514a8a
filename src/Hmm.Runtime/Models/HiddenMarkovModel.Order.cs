using Hmm.Data;
using Hmm.Emissions;
using Hmm.Models;
using Hmm.Rules;
using Hmm.Search;
using Hmm.Transitions;
using static System.FormattableString;

namespace Hmm;

// Training numbers the states in no particular order. These methods give them one.
public abstract partial class HiddenMarkovModel<T>
{
    /// <summary>Whether nothing but the chain's structure tells the states apart before a fit.</summary>
    private protected virtual bool HasInterchangeableStates => this is not LogDensityHmm;

    /// <summary>Renumbers the states in place. Each keeps its parameters and its name, so no likelihood changes.</summary>
    /// <param name="order">For each new state, the old state that it is.</param>
    /// <remarks>Statistics and filters from before are in the old order. Such a filter must be reset.</remarks>
    /// <exception cref="ArgumentException">
    /// The order does not have each state once, or needs a transition that the class does not declare.
    /// </exception>
    /// <exception cref="InvalidOperationException">The model has no parameters, or its class names the states.</exception>
    public void ReorderStates(ReadOnlySpan<int> order)
    {
        RequireParameters();
        int[] states = StateOrder.Checked(order, States, "state");
        if (CompiledDeclaration?.StateNames is not null && !states.SequenceEqual(Enumerable.Range(0, States)))
        {
            throw new InvalidOperationException(
                "The class names its states in a fixed order, so moving them would swap their meanings. Use MatchStates, or sort "
                + "a model without names and pass its ToJson() to this class's Parse.");
        }

        Reorder(states, StateVocabulary?.Reordered(states));
    }

    /// <summary>
    /// Renumbers the states in place, in the ascending order of a key. States with equal keys keep their order.
    /// </summary>
    /// <param name="key">Gives the key of a state, by its old number.</param>
    /// <returns>For each new state, the old state that it is.</returns>
    /// <exception cref="ArgumentException">
    /// A key is NaN, or the order needs a transition that the class does not declare.
    /// </exception>
    /// <exception cref="InvalidOperationException">The model has no parameters, or its class names the states.</exception>
    /// <example>
    /// <code>
    /// model.Fit(returns);
    /// model.SortStates(state => model.Variance(state));
    /// model.StateNames = ["calm", "turbulent"];
    /// </code>
    /// </example>
    public int[] SortStates(Func<int, double> key)
    {
        RequireParameters();
        int[] order = StateOrder.Ascending(key, States, "state");
        ReorderStates(order);
        return order;
    }

    /// <summary>
    /// Renumbers the states in place so that they mean what those of an earlier model did, and takes any names that it has.
    /// </summary>
    /// <param name="earlier">A model with as many states.</param>
    /// <param name="sequences">Data that both can explain. The order chosen makes them agree on the most steps of it.</param>
    /// <returns>For each new state, the old state that it is.</returns>
    /// <exception cref="ArgumentException">
    /// The sizes differ, there is no step, or the order needs a transition that the class does not declare. Or the models give
    /// different numbers to a symbol's name, or to that of a state which the class fixes.
    /// </exception>
    /// <exception cref="ImpossibleSequenceException">Either model gives a sequence probability 0.</exception>
    public int[] MatchStates(HiddenMarkovModel<T> earlier, SequenceBatch<T> sequences)
    {
        ArgumentNullException.ThrowIfNull(earlier);
        Vocabulary.RequireAgreement(
            [SymbolVocabulary, earlier.SymbolVocabulary], "symbol", "Pass the tokens as strings.", nameof(earlier));
        return MatchStates(earlier, sequences, sequences);
    }

    /// <inheritdoc cref="MatchStates(HiddenMarkovModel{T}, SequenceBatch{T})"/>
    /// <param name="earlier">A model with as many states.</param>
    /// <param name="sequence">Data that both can explain. The order chosen makes them agree on the most steps of it.</param>
    public int[] MatchStates(HiddenMarkovModel<T> earlier, ReadOnlySpan<T> sequence) =>
        MatchStates(earlier, new SequenceBatch<T>(new[] { sequence.ToArray() }));

    /// <summary>Matches the states on data that each model reads in its own way.</summary>
    internal int[] MatchStates(HiddenMarkovModel<T> earlier, SequenceBatch<T> forEarlier, SequenceBatch<T> sequences)
    {
        ParameterRules.Require(
            (earlier.States, earlier.Dimensions) == (States, Dimensions)
                ? null
                : Invariant($"earlier has {earlier.States} states and {earlier.Dimensions} dimensions, ")
                    + Invariant($"but this model has {States} and {Dimensions}."),
            nameof(earlier));
        bool isNamedByClass = CompiledDeclaration?.StateNames is not null;
        if (isNamedByClass)
        {
            DeclaredNames.Resolve(earlier.StateVocabulary, "earlier.StateNames", CompiledDeclaration!.StateNames);
            Vocabulary.RequireAgreement(
                [StateVocabulary, earlier.StateVocabulary], "state", "Reorder the earlier model first.", nameof(earlier));
        }

        double[] smoothed = Smooth(sequences).Smoothed;
        ParameterRules.Require(smoothed is [] ? "There is no step on which to compare the states." : null, nameof(sequences));
        int[] order = StateOrder.Matching(earlier.Smooth(forEarlier).Smoothed, smoothed, States);
        Reorder(order, isNamedByClass ? StateVocabulary : earlier.StateVocabulary ?? StateVocabulary?.Reordered(order));
        return order;
    }

    /// <summary>Makes new parts, whose state i is state <c>order[i]</c> of these.</summary>
    private protected virtual (HiddenChain Chain, Family Family) Reordered(int[] order)
    {
        Family family = Emission.Family.Clone();

        // A table with fewer rows, such as a tied covariance, belongs to all states.
        foreach (ParameterTable table in family.Tables.Where(table => table.Values.Length >= States * table.Columns))
        {
            StateOrder.Apply(table.Values, order).CopyTo(table.Values, 0);
        }

        family.Refresh();
        return (ChainBuilder.Reordered(Chain, order, CompiledDeclaration), family);
    }

    /// <summary>
    /// Whether a restart may find the states in another order, which would put their names on the wrong ones. If the structure
    /// or the options tell the states apart, their order is not arbitrary.
    /// </summary>
    private bool MayMisname(FitOptions options)
    {
        Priors priors = options.Priors;
        PriorValues[] tables =
            [priors.Initial, priors.Transitions, priors.Emissions, priors.MixtureWeights, priors.Mean, priors.Covariance];
        return HasParameters && StateNames is not null && options is { Restarts: > 0, Frozen: ParameterGroups.None }
            && Chain.Structure.Edges == States * States && !Chain.Structure.Initial.Contains(false)
            && Chain.Structure.Final?.Contains(false) != true && HasInterchangeableStates
            && tables.All(table => table.Count == 1);
    }

    /// <summary>Puts the parameters back under the names that they had before a fit, and tells whether they moved.</summary>
    private bool RestoreOrder(HiddenMarkovModel<T> before, in Dataset<T> data)
    {
        const int SampleSteps = 1 << 14;
        int steps = (int)Math.Min(SampleSteps, Windows<T>.StepsOf(data));
        T[][] sample =
        [
            .. new Windows<T>(data, Dimensions, steps, mayCut: !HasEndState, new SeededRandom(0)).Sequences
                .Where(window => double.IsFinite(before.LogLikelihood(window) + LogLikelihood(window)) && window is not []),
        ];
        HiddenMarkovModel<T> matched = Clone();
        if (sample is [] || matched.MatchStates(before, sample).SequenceEqual(Enumerable.Range(0, States)))
        {
            return false;
        }

        CopyFrom(matched);
        return true;
    }

    private void Reorder(int[] order, Vocabulary? names)
    {
        if (!order.SequenceEqual(Enumerable.Range(0, States)))
        {
            (HiddenChain chain, Family family) = Reordered(order);
            Adopt(new ModelParts(chain, family, HasParameters: true, names, SymbolVocabulary));
        }

        StateVocabulary = names;
    }
}
