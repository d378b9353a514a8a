using Hmm.Core;

namespace Hmm.Inference;

/// <summary>The first thing that every task but Viterbi does with a <see cref="SegmentTable"/>.</summary>
internal static unsafe class LongSequences<T>
    where T : unmanaged
{
    /// <summary>Fills the table's checkpoints, exactly, and gives each of its sequences' log-likelihood.</summary>
    /// <param name="context">The call.</param>
    /// <param name="table">The segments.</param>
    /// <param name="results">Where the log-likelihoods go.</param>
    /// <param name="forBeta">Whether beta must be exact on its own, and not only where alpha gives it weight.</param>
    /// <returns>Whether every sequence is possible.</returns>
    public static bool FillCheckpoints(
        in InferenceContext<T> context, in SegmentTable table, double* results, bool forBeta = false)
    {
        if (!context.Plan.ForcesExtendedRange && !(context.TakesRuns && RunSweep<T>.TryRun(context, table)))
        {
            Sweep(context, table);
        }

        bool allArePossible = true;
        for (int first = 0; first < table.Count;)
        {
            int last = table.LastOfSequence(first);
            double result = results[table.Segments[first].Sequence] = Repair(context, table, first, last, forBeta);
            allArePossible &= !double.IsNegativeInfinity(result);
            first = last + 1;
        }

        return allArePossible;
    }

    private static void Sweep(in InferenceContext<T> context, SegmentTable table)
    {
        using Scratch classMemory = Scratch.Of<int>(SeparateClasses.Length(context.States));
        var classes = new SeparateClasses((int*)classMemory.Pointer, context.States);
        bool isSeparate = classes.Find(context.Transitions);
        if (isSeparate)
        {
            // The probe would see only that their weights are never forgotten.
            table = table with { ForgettingSteps = 0 };
        }
        else if (table.ForgettingSteps == 0 && context.Plan.IsWorthProbing(table.Steps / context.Stretch))
        {
            table = ForgettingProbe<T>.Measure(context, table);
        }

        int count = table.Backward.IsNone ? 1 : 2;
        SpeculativeSweep* sweeps = stackalloc SpeculativeSweep[2];
        using var memory = new Scratch(LayOut(context, table, sweeps, count, memory: null));
        LayOut(context, table, sweeps, count, memory.Pointer);
        for (int k = 0; k < count; k++)
        {
            sweeps[k].Classes = isSeparate ? &classes : null;
            sweeps[k].Start();
        }

        SweepRound<T>.RunToEnd(context, sweeps, count, context.Threads);
        if (context.Plan.Lanes > 1 && (sweeps[0].Lanes == 1 || sweeps[count - 1].Lanes == 1))
        {
            Interlocked.Increment(ref context.Plan.TablesInOrder.Value);
        }
    }

    private static nuint LayOut(
        in InferenceContext<T> context, in SegmentTable table, SpeculativeSweep* sweeps, int count, byte* memory)
    {
        var layout = new BufferLayout(memory);
        for (int k = 0; k < count; k++)
        {
            SweepKind kind = k == 0 ? SweepKind.Forward : SweepKind.Backward;
            sweeps[k] = new SpeculativeSweep(kind, table, context.Plan, context.States, ref layout, context.Stretch);
        }

        return layout.Bytes;
    }

    /// <summary>Repairs a sequence's checkpoints where the guard has failed, and returns its log-likelihood.</summary>
    private static double Repair(in InferenceContext<T> context, in SegmentTable table, int first, int last, bool forBeta)
    {
        if (!new SweepRepair<T>(context, table, first, last, backward: false).Repair())
        {
            return double.NegativeInfinity;
        }

        double result = table.LogLikelihood(first, last, context.Transitions.Exit);
        if (!table.Backward.IsNone && double.IsFinite(result))
        {
            new SweepRepair<T>(context, table, first, last, backward: true).Repair(forBeta);
        }

        return result;
    }
}
