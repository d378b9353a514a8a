using Hmm.Training;

namespace Hmm.Transitions;

/// <summary>Starting values and updates of a <see cref="HiddenChain"/>. Structural zeros stay 0.</summary>
internal static class ChainEstimator
{
    /// <summary>The number of counts of a chain: those of starts, stops and transitions.</summary>
    public static int Length(int states) => states * (states + 2);

    public static void RequireFit(Priors priors, int states)
    {
        priors.Initial.RequireFit(nameof(priors.Initial), 1, states);
        priors.Transitions.RequireFit(nameof(priors.Transitions), states, states);
    }

    /// <summary>Sets the chain to the frequencies in <paramref name="counts"/> and the priors.</summary>
    public static void Maximize(HiddenChain chain, ReadOnlySpan<double> counts, FitOptions options)
    {
        (int states, ChainStructure structure, Priors priors) = (chain.States, chain.Structure, options.Priors);
        if (options.IsStationary)
        {
            StationaryStart.Maximize(
                structure, counts[..states], counts[(2 * states)..Length(states)], chain.Initial, chain.Transitions, options);
            chain.Refresh();
            return;
        }

        if (options.Updates(ParameterGroups.Initial))
        {
            var prior = new PseudoCounts(priors.Initial, 0, structure.Initial);
            Distribution.FromCounts(counts[..states], chain.Initial, prior: prior);
        }

        if (options.Updates(ParameterGroups.Transitions))
        {
            for (int state = 0; state < states; state++)
            {
                UpdateRow(chain, state, counts.Slice((2 + state) * states, states), stops: counts[states + state], priors);
            }
        }

        chain.Refresh();
    }

    /// <summary>Makes the start stationary, if the options ask for that.</summary>
    public static void Constrain(HiddenChain chain, FitOptions options)
    {
        if (options.IsStationary)
        {
            StationaryStart.Impose(chain.Structure, chain.Initial, chain.Transitions);
            chain.Refresh();
        }
    }

    public static double LogPrior(HiddenChain chain, FitOptions options)
    {
        (ChainStructure structure, Priors priors) = (chain.Structure, options.Priors);
        double total = 0;
        if (options.Updates(ParameterGroups.Initial))
        {
            total += Distribution.LogPrior(chain.Initial, new PseudoCounts(priors.Initial, 0, structure.Initial));
        }

        if (options.Updates(ParameterGroups.Transitions))
        {
            total += Distribution.LogPrior(chain.Transitions, new PseudoCounts(priors.Transitions, 0, structure.Transitions));
            for (int i = 0; i < chain.Final?.Length; i++)
            {
                total += Distribution.TimesLog(StopCount(structure, priors, i), chain.Final[i]);
            }
        }

        return total;
    }

    public static long FreeParameters(HiddenChain chain, ParameterGroups frozen) =>
        (frozen.HasFlag(ParameterGroups.Initial) ? 0 : chain.Structure.Initial.AsSpan().Count(true) - 1)
        + (frozen.HasFlag(ParameterGroups.Transitions)
            ? 0
            : chain.Structure.Edges + chain.Structure.Final.AsSpan().Count(true) - chain.States);

    /// <summary>Whether counts give nothing to a structural zero, as those of a model with other zeros might.</summary>
    public static bool Respects(ChainStructure structure, ReadOnlySpan<double> counts) =>
        Respects(structure.Initial, counts) && Respects(structure.Final, counts[structure.States..])
        && Respects(structure.Transitions, counts[(2 * structure.States)..]);

    /// <summary>Chooses random parameters.</summary>
    /// <param name="chain">The chain to set.</param>
    /// <param name="stickiness">How many times more likely a state is to stay than to leave, on top of its fair share.
    /// Between −1 and 0, the part of that share which it loses.</param>
    /// <param name="meanSteps">The mean length of a sequence, which sets the chance of stopping.</param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="options">Says which groups are frozen.</param>
    public static void Initialize(HiddenChain chain, double stickiness, double meanSteps, Random random, FitOptions options)
    {
        (int states, ChainStructure structure) = (chain.States, chain.Structure);
        double[] counts = new double[Length(states)];
        for (int i = 0; i < states; i++)
        {
            Span<double> row = counts.AsSpan((2 + i) * states, states);
            for (int j = 0; j < states; j++)
            {
                row[j] = structure.Transitions[(i * states) + j] ? Distribution.RandomFactor(random) : 0;
            }

            if (row[i] > 0)
            {
                row[i] += stickiness * (stickiness < 0 ? row[i] : Distribution.Total(row) - row[i]);
            }

            counts[i] = structure.Initial[i] ? 1 : 0;
            counts[states + i] = structure.Final?[i] == true ? Math.Max(Distribution.Total(row), 1) / Math.Max(meanSteps, 1) : 0;
        }

        chain.Start(counts, options.Frozen);
    }

    /// <summary>Chooses parameters by counting along paths, which need not respect the structure.</summary>
    /// <param name="chain">The chain to set.</param>
    /// <param name="paths">The paths, end to end.</param>
    /// <param name="begins">For each step, whether it is the first of its path.</param>
    /// <param name="options">Says which groups are frozen.</param>
    public static void Initialize(HiddenChain chain, int[] paths, bool[] begins, FitOptions options)
    {
        (int states, ChainStructure structure) = (chain.States, chain.Structure);
        double[] counts = new double[Length(states)];
        for (int t = 0; t < paths.Length; t++)
        {
            counts[begins[t] ? paths[t] : ((2 + paths[t - 1]) * states) + paths[t]]++;
            counts[states + paths[t]] += t + 1 == paths.Length || begins[t + 1] ? 1 : 0;
        }

        bool[] exists = [.. structure.Initial, .. structure.Final ?? new bool[states], .. structure.Transitions];
        double[] smoothed = [.. counts.Zip(exists, (count, isAllowed) => isAllowed ? count + (2.0 / states) : 0)];
        chain.Start(smoothed, options.Frozen);
    }

    /// <summary>Sets a state's transitions and its stop, which together are one distribution.</summary>
    private static void UpdateRow(HiddenChain chain, int state, ReadOnlySpan<double> counts, double stops, Priors priors)
    {
        int first = state * chain.States;
        stops = chain.Final is null ? 0 : stops + StopCount(chain.Structure, priors, state);
        var prior = new PseudoCounts(priors.Transitions, first, chain.Structure.Transitions);
        double total = Distribution.FromCounts(counts, chain.Transitions.AsSpan(first, chain.States), stops, prior);
        if (chain.Final is not null && total > 0)
        {
            chain.Final[state] = stops / total;
        }
    }

    /// <summary>
    /// The smallest pseudo-count of the transitions that a state has. Without any, its stop is certain already.
    /// </summary>
    public static double StopCount(ChainStructure structure, Priors priors, int state)
    {
        double least = double.PositiveInfinity;
        for (int cell = state * structure.States; cell < (state + 1) * structure.States && least > 0; cell++)
        {
            least = structure.Transitions[cell] ? Math.Min(least, priors.Transitions[cell]) : least;
        }

        return structure.Final![state] && double.IsFinite(least) ? least : 0;
    }

    private static bool Respects(bool[]? allowed, ReadOnlySpan<double> counts)
    {
        for (int k = 0; k < allowed?.Length; k++)
        {
            if (!allowed[k] && counts[k] != 0)
            {
                return false;
            }
        }

        return true;
    }
}
