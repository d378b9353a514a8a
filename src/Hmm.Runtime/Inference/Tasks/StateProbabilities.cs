using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>Which state probabilities are wanted.</summary>
internal enum RowKind
{
    Filtered,
    Beta,
    Smoothed,
}

/// <summary>A row of state probabilities for each step of one sequence, and where the rows go.</summary>
/// <param name="kind">Which probabilities.</param>
internal readonly unsafe struct StateProbabilities<T>(RowKind kind)
    where T : unmanaged
{
    /// <summary>Receives all rows, unless they go to <see cref="Window"/> or <see cref="Modes"/>.</summary>
    public double* Rows { get; init; }

    /// <summary>Unless <see langword="null"/>, receives the logarithm of each row's scale.</summary>
    public double* LogScales { get; init; }

    /// <summary>Receives the rows a few segments at a time.</summary>
    public PosteriorWindow? Window { get; init; }

    /// <summary>Receives the most probable state of each row.</summary>
    public int* Modes { get; init; }

    /// <summary>Writes the rows, and returns the log-likelihood.</summary>
    /// <exception cref="ImpossibleSequenceException">The sequence is impossible.</exception>
    public double Compute(in InferenceContext<T> context)
    {
        double result = context.EmptyLogLikelihood;
        if (BatchSchedule<T>.IsSingle(context, out Segment whole))
        {
            // Only a forward sweep finds the likelihood on the way.
            if (kind == RowKind.Beta)
            {
                result = Likelihood<T>.RequirePossible(context, 0, Likelihood<T>.OfOne(context));
            }

            Write(context, new SegmentList(&whole, 1), &result);
        }
        else
        {
            ComputeLong(context, &result);
        }

        return Likelihood<T>.RequirePossible(context, 0, result);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ComputeLong(in InferenceContext<T> context, double* result)
    {
        using var schedule = new BatchSchedule<T>(context, bothWays: kind != RowKind.Filtered, keepsRows: true);
        while (schedule.MoveNext())
        {
            if (!schedule.IsCut)
            {
                continue;
            }

            SegmentTable table = schedule.Table;
            LongSequences<T>.FillCheckpoints(context, table, result, forBeta: kind == RowKind.Beta);
            Likelihood<T>.RequirePossible(context, 0, *result);
            if (kind == RowKind.Beta)
            {
                // Beta's scale at a step is that of all the segments after it.
                for (int k = table.Count - 2; k > 0; k--)
                {
                    table.Backward[k].LogScale += table.Backward[k + 1].LogScale;
                }
            }

            Write(context, table.Segments, result: null);
        }
    }

    private void Write(in InferenceContext<T> context, SegmentList segments, double* result)
    {
        if (Window is null && Modes is null)
        {
            Write(context, segments, Rows, result);
            return;
        }

        int states = context.States;
        for (int first = 0; first < segments.Count; first += context.Plan.Lanes)
        {
            SegmentList group = segments.Slice(first, context.Plan.Lanes);
            int start = group[0].Start, steps = group[group.Count - 1].Start + group[group.Count - 1].Steps - start;
            using Scratch scratch = Scratch.Of<double>((long)steps * states);
            var rows = new ReadOnlySpan<double>(scratch.Pointer, steps * states);
            Write(context, group, (double*)scratch.Pointer - ((long)start * states), result);
            Window?.Invoke(start, rows);
            if (Modes is not null)
            {
                for (int t = 0; t < steps; t++)
                {
                    Modes[start + t] = Distribution.Mode(rows.Slice(t * states, states));
                }
            }
        }
    }

    private void Write(in InferenceContext<T> context, SegmentList segments, double* rowOfStepZero, double* result)
    {
        while (segments.Count > 0)
        {
            LaneGroups groups = LaneGroups.Take(ref segments, context.Plan);
            var writer = new RowWriter<T>(in context, groups, kind, rowOfStepZero, LogScales, result);
            Lanes.Dispatch(groups.Lanes, ref writer);
        }
    }
}
