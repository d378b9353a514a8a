using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>
/// Estimates the steps in which the forward recurrence forgets its start, by running it from two starts at a few places.
/// The estimate only guides the choice of a schedule: no result rests on it.
/// </summary>
internal static unsafe class ForgettingProbe<T>
    where T : unmanaged
{
    /// <summary>The places that are tried together. With two runs each, they fill the widest lanes.</summary>
    private const int Places = Lanes.Most / 2;

    /// <summary>The most sets of places. Another is tried only while all have taken under 1/128 of the table's steps.</summary>
    private const int MostSets = 32;

    /// <summary>The share of the way to agreement from which the rest is extrapolated.</summary>
    private const double EnoughProgress = 0.4;

    /// <summary>Allows for places that are slower than any that was tried.</summary>
    private const double Safety = 1.25;

    /// <summary>Returns the table with its <see cref="SegmentTable.ForgettingSteps"/>.</summary>
    public static SegmentTable Measure(in InferenceContext<T> context, in SegmentTable table)
    {
        if (context.Plan.ForcesExtendedRange)
        {
            return table;
        }

        double slowest = 0;
        long spent = 0;
        for (int set = 0; set < MostSets && 128 * spent < table.Steps; set++)
        {
            slowest = Math.Max(slowest, Extrapolate(context, table, set, ref spent));
        }

        return table with { ForgettingSteps = double.IsNaN(slowest) ? 0 : (int)Math.Min(slowest, int.MaxValue) };
    }

    /// <summary>Returns the estimate for the slowest of a set of places, or NaN if the guard fails there.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double Extrapolate(in InferenceContext<T> context, in SegmentTable table, int set, ref long spent)
    {
        // A probe may cost 1/32 of a pass; or up to 1/6, to find a warm-up.
        long wholePass = table.Steps / Lanes.Most, forWarmUp = table.Backward.IsNone ? 0 : context.Plan.MostWarmUpSteps / 2;
        int states = context.States, limit = (int)Math.Max(1, Math.Clamp(forWarmUp, wholePass / 32, wholePass / 6));
        using Scratch memory = Scratch.Of<double>(2 * Places * Checkpoint.Length(states));
        Segment* runs = stackalloc Segment[2 * Places];
        Checkpoint* rows = stackalloc Checkpoint[2 * Places];
        for (int run = 0; run < 2 * Places; run++)
        {
            Segment place = table.Segments[(int)(GoldenSequence.At((set * Places) + (run / 2) + 1) * table.Count)];
            runs[run] = new Segment(place.Sequence, Math.Clamp(context.Data.Steps(place.Sequence) - limit, 0, place.Start), 0);
            runs[run].Before = rows[run] = new Checkpoint((double*)memory.Pointer, states)[run];
            rows[run].SetUniform();
            if (run % 2 == 1)
            {
                Skew(rows[run].Carry);
            }
        }

        (int steps, double progress) = (0, 0);
        while (steps < limit && progress < EnoughProgress)
        {
            int more = Math.Min(Math.Max(8, steps / 2), limit - steps);
            for (int run = 0; run < 2 * Places; run++)
            {
                runs[run].Steps = Math.Min(more, context.Data.Steps(runs[run].Sequence) - runs[run].Start);
            }

            WarmUp<T>.Run(context, new SegmentList(runs, 2 * Places), rows, backward: false);
            (steps, progress) = (steps + more, 1);
            for (int run = 0; run < 2 * Places; run += 2)
            {
                // Nothing is remembered past the end of a sequence.
                if (runs[run].Start < context.Data.Steps(runs[run].Sequence))
                {
                    progress = Math.Min(progress, Progress(rows[run], rows[run + 1]));
                }
            }
        }

        spent += 2L * Places * steps;
        return Safety * steps / Math.Max(progress, double.Epsilon);
    }

    /// <summary>Changes the odds between any two states, and between the first and all others.</summary>
    private static void Skew(Span<double> row)
    {
        row[0] = 0.5;
        for (int j = 1; j < row.Length; j++)
        {
            row[j] *= Math.Exp(-1 - (4 * GoldenSequence.At(j)));
        }
    }

    /// <summary>
    /// How far two runs are on the way to agreement, from 0 to 1 on a logarithmic scale. A state gets there when its two values
    /// meet, or when both are dropped.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static double Progress(Checkpoint one, Checkpoint other)
    {
        if (double.IsNaN(one.LogScale + other.LogScale))
        {
            return double.NaN;
        }

        // Only a state that exceeds both thresholds is further behind than all so far.
        (double least, double gapThreshold, double sizeThreshold) = (1, Guard.Agreement, Guard.DropBelow);
        for (int j = 0; j < one.Carry.Length; j++)
        {
            double size = Math.Max(one.Carry[j], other.Carry[j]), gap = Math.Abs(one.Carry[j] - other.Carry[j]);
            if (gap > gapThreshold * size && size > sizeThreshold)
            {
                least = Math.Max(Math.Log(gap / size, Guard.Agreement), Math.Log(size, Guard.DropBelow));
                (gapThreshold, sizeThreshold) = (Math.Pow(Guard.Agreement, least), Math.Pow(Guard.DropBelow, least));
            }
        }

        return least;
    }
}
