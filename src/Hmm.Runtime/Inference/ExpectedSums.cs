using System.Runtime.CompilerServices;

namespace Hmm.Inference;

/// <summary>
/// The sums of an expectation step, in one flat run of native memory.
/// </summary>
internal readonly unsafe struct ExpectedSums(double* values, int states)
{
    public double* Initial => values;

    public double* Final => values + states;

    public double* Transitions => Final + states;

    public double* Emissions => values + EmissionsOffset(states);

    /// <summary>The length of all that comes before the emission family's sums, which start on a cache line.</summary>
    public static int EmissionsOffset(int states) => Core.Lanes.Pad(states * (states + 2));

    /// <summary>Counts the start and the stop of a sequence, if they lie in this block of a segment's posteriors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddEnds(in Segment segment, int start, int steps, double* gamma, int rowStride, int stateStride)
    {
        if (start == 0 && segment.Start == 0)
        {
            Add(Initial, gamma, stateStride);
        }

        if (start + steps == segment.Steps && segment.After.IsNone)
        {
            Add(Final, gamma + ((steps - 1) * rowStride), stateStride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(double* counts, double* gamma, int stride)
    {
        for (int j = 0; j < states; j++)
        {
            counts[j] += gamma[j * stride];
        }
    }
}
