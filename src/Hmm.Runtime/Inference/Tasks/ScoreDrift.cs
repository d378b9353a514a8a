using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>Tells from the checkpoints of a long sequence whether rounding may have decided its best path.</summary>
/// <remarks>
/// A score that is D nats behind the best rounds by 1e-16 D at each step, and on regular data always the same way. So a path's
/// error is 1e-16 of its <i>exposure</i>, the sum of D over its steps. That matters for the path that was chosen, and for a rival
/// that catches up. It does not for a state that stays behind, as the passed states of a left-to-right model do.
/// </remarks>
/// <param name="sweep">The finished sweep.</param>
/// <param name="states">The number of states.</param>
/// <param name="first">The sequence's first segment.</param>
/// <param name="last">Its last segment.</param>
/// <param name="path">The path that was chosen, which is possible.</param>
internal readonly unsafe struct ScoreDrift(SpeculativeSweep* sweep, int states, int first, int last, int* path)
{
    /// <summary>The exposure that can cost 1e-6 nats.</summary>
    private const double MostExposure = 1e10;

    /// <summary>A score that the sweep has raised by this many nats is still an upper bound, whatever it had drifted.</summary>
    private const double Raised = 1;

    /// <summary>Whether the path, or a rival that has made up half of its distance, has too much exposure.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool MayMatter()
    {
        // For each state: its exposure if its best path had never left it, and the furthest behind that it has been.
        using Scratch scratch = Scratch.Of<double>(2 * states);
        Span<double> exposures = new(scratch.Pointer, states), deepest = new((double*)scratch.Pointer + states, states);
        exposures.Clear();
        deepest.Clear();
        for (int k = first + 1; k <= last; k++)
        {
            Segment segment = sweep->Table.Segments[k];
            Checkpoint checkpoint = sweep->Table.Forward[k];
            ReadOnlySpan<double> before = sweep->Table.Forward[k - 1].Carry, entered = checkpoint.Entered;
            ReadOnlySpan<double> after = k == last ? checkpoint.Last : checkpoint.Carry;
            double steps = segment.Steps;
            for (int j = 0; j < states; j++)
            {
                if (double.IsNegativeInfinity(entered[j]))
                {
                    // In a periodic chain the path that was here is in another state now, and will be back.
                    continue;
                }

                if (entered[j] - before[j] > Raised)
                {
                    (exposures[j], deepest[j]) = (0, 0);
                }

                exposures[j] -= steps * entered[j];
                deepest[j] = double.MinNative(deepest[j], entered[j]);
            }

            for (int j = 0; j < states; j++)
            {
                // Most states catch up because the leader enters them, which only the back-pointers show.
                if (exposures[j] > MostExposure && after[j] > deepest[j] / 2)
                {
                    (exposures[j], deepest[j]) = (Exposure(k, k == last ? j : Before(k, segment.Steps - 1, j)), 0);
                    if (exposures[j] > MostExposure)
                    {
                        return true;
                    }
                }
            }
        }

        return OwnExposure() > MostExposure;
    }

    /// <summary>The exposure of the chosen path. In a loop of their own, the scattered reads of the path overlap.</summary>
    [MethodImpl(Lanes.Hot)]
    private double OwnExposure()
    {
        SegmentTable table = sweep->Table;
        double exposure = 0;
        for (int k = first + 1; k <= last; k++)
        {
            exposure -= table.Segments[k].Steps * table.Forward[k].Entered[path[table.Segments[k].Start]];
        }

        return exposure;
    }

    /// <summary>The exposure of the best path to a state at a segment's last step, since it left the chosen path.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Exposure(int k, int state)
    {
        double exposure = 0;
        for (; k > first; k--)
        {
            Segment segment = sweep->Table.Segments[k];
            for (int t = segment.Steps - 1; t > 0; t--)
            {
                if (state == path[segment.Start + t])
                {
                    return exposure;
                }

                state = Before(k, t - 1, state);
            }

            double entered = sweep->Table.Forward[k].Entered[state];
            exposure -= segment.Steps * entered;
            if (entered - sweep->Table.Forward[k - 1].Carry[state] > Raised)
            {
                break;
            }

            state = Before(k - 1, sweep->Table.Segments[k - 1].Steps - 1, state);
        }

        return exposure;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Before(int k, int step, int next)
    {
        (int section, int position) = Math.DivRem(k, sweep->SectionSegments);
        (int group, int lane) = Math.DivRem(section, sweep->Lanes);
        return Traceback.Before(sweep->BackPointersOf(group, position), states, sweep->Lanes, lane, step, next);
    }
}
