using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>
/// How a call cuts its sequences into phrases: by <see cref="KGrams"/>, by <see cref="RunPhrases"/>, or not at all.
/// </summary>
/// <remarks>Costs are counted in products of a row and a matrix, which is what a step and a phrase each take.</remarks>
internal readonly unsafe record struct Phrasing(KGrams Grams, RunPhrases Runs)
{
    /// <summary>From here on a sequence outgrows the first-level cache, and reading it only once begins to pay.</summary>
    public const int FewestUncheckedSteps = 1 << 14;

    /// <summary>The bytes of the k-grams' matrices that a pass reads, which should fit the first-level cache.</summary>
    private const int GramBytes = 42 << 10;

    /// <summary>Beyond this, the matrices of runs do not fit the second-level cache by far.</summary>
    private const int MostStatesForRuns = 128;

    /// <summary>What a phrase of a run costs. Its matrix is not in the first-level cache, and serves only one lane.</summary>
    private const int RunPhraseCost = 3;

    /// <summary>What building a row of a matrix, and of its transpose, costs.</summary>
    private const int RowCost = 2;

    private const int SampleWindows = 16;
    private const int WindowSteps = 256;

    public bool IsNone => Grams.Length == 0 && !IsOfRuns;

    public bool IsOfRuns => Runs.Symbols > 0;

    public int Matrices => IsOfRuns ? Runs.Matrices : Grams.Matrices;

    /// <summary>The fewest steps of a phrase, but for the last of a block.</summary>
    public int FewestPhraseSteps => IsOfRuns ? 1 : Grams.Length;

    /// <summary>Chooses from the model and the call's data, so that building the table is repaid within the call.</summary>
    public static Phrasing For<T>(in InferenceContext<T> context, int runPhraseCost = RunPhraseCost)
        where T : unmanaged
    {
        if (context.Emission.Family is not CategoricalFamily { Symbols: < ushort.MaxValue and int symbols }
            || context.Transitions is not HiddenChain || context.Labels is not null || context.Plan.ForcesExtendedRange)
        {
            return default;
        }

        if (context.Plan.ForcesRunPhrases)
        {
            return new Phrasing(default, new RunPhrases(symbols, Common: 0, HasGaps: true));
        }

        if (context.Plan.GramLength is int length)
        {
            return new Phrasing(new KGrams(symbols, length), default);
        }

        // In a graph that never leads back, the first states soon grow too small to be carried from one block to the next.
        bool dropsStates = context.Transitions.Structure.NeverGoesBack && context.Data.Longest > context.Plan.PhraseBlockSteps;
        if (dropsStates || Lanes.Widest == 1)
        {
            return default;
        }

        return context.States <= Lanes.Most
            ? new Phrasing(ChooseGrams(context.States, symbols, context.Data.TotalSteps), default)
            : new Phrasing(default, ChooseRuns(context, symbols, runPhraseCost));
    }

    public PhraseFactors FactorsOf(int matrix) => IsOfRuns ? Runs.FactorsOf(matrix) : Grams.FactorsOf(matrix);

    private static KGrams ChooseGrams(int states, int symbols, long steps)
    {
        (KGrams best, long leastCost) = (default, steps);
        for (var grams = new KGrams(symbols, 2); grams.Length <= KGrams.MostLength; grams = new(symbols, grams.Length + 1))
        {
            if (states == 1 || !FitsCache(grams, states))
            {
                break;
            }

            long cost = (steps / grams.Length) + ((long)grams.Matrices * states * RowCost);
            if (cost < leastCost)
            {
                (best, leastCost) = (grams, cost);
            }
        }

        return best;
    }

    /// <summary>Whether the matrices that are read fit. Those of missing values and of shorter strings seldom are.</summary>
    private static bool FitsCache(KGrams grams, int states)
    {
        long bytes = (long)states * PhraseTable.PitchFor(states) * sizeof(double);
        for (int k = 1; k < grams.Length; k++)
        {
            bytes *= grams.Symbols;
        }

        return bytes <= GramBytes;
    }

    /// <summary>Parses windows from all over the data, to see whether its runs save enough work.</summary>
    private static RunPhrases ChooseRuns<T>(in InferenceContext<T> context, int symbols, int phraseCost)
        where T : unmanaged
    {
        (int states, long steps) = (context.States, context.Data.TotalSteps);
        int windows = (int)Math.Min(SampleWindows, steps / (16 * WindowSteps));
        if (states > MostStatesForRuns || windows == 0)
        {
            return default;
        }

        // Each symbol that differs from the candidate cancels one that is the same, so a majority survives.
        (uint common, int lead, bool hasGaps) = (0, 0, false);
        for (int window = 0; window < windows; window++)
        {
            foreach (T value in context.Data.Window(window, WindowSteps))
            {
                uint symbol = SymbolRow.Of(value, symbols);
                if (symbol == symbols)
                {
                    hasGaps = true;
                    continue;
                }

                common = lead == 0 ? symbol : common;
                lead += symbol == common ? 1 : -1;
            }
        }

        var runs = new RunPhrases(symbols, (int)common, hasGaps);
        Phrase* room = stackalloc Phrase[WindowSteps];
        (double phrases, double sampled) = (0, 0);
        for (int window = 0; window < windows; window++)
        {
            ReadOnlySpan<T> values = context.Data.Window(window, WindowSteps);
            fixed (T* first = values)
            {
                (phrases, sampled) = (phrases + runs.Parse(first, values.Length, room), sampled + values.Length);
            }
        }

        // The matrices are dense even if the transitions are not, and then the passes cost less.
        double cost = (phraseCost * steps * phrases / sampled) + (runs.Matrices * states * RowCost);
        double stepCost = context.Transitions.Structure.IsSparse ? context.Transitions.Structure.Edges / Math.Pow(states, 2) : 1;
        return cost < steps * stepCost * 0.75 ? runs : default;
    }
}
