using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Hmm.Core;
using Hmm.Kernels;

namespace Hmm.Inference;

/// <summary>Follows Viterbi's back-pointers.</summary>
internal static unsafe class Traceback
{
    /// <summary>
    /// If Viterbi's best score falls below this in a block, rounding has cost it 1e-10 nats or more at each step.
    /// </summary>
    public const double DeepestScore = -1e6;

    /// <summary>Returns the best of <c>last[j] + logExit[j]</c>, and the lowest <c>j</c> that gives it.</summary>
    /// <remarks>It is NaN if only states that are too far behind to have kept their digits can stop.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double BestEnd(ref double last, int stride, double[] logExit, out int state)
    {
        double best = double.NegativeInfinity;
        int winner = 0;
        for (int j = 0; j < logExit.Length; j++)
        {
            double score = Unsafe.Add(ref last, j * stride) + logExit[j];
            winner += (j - winner) & -(score > best ? 1 : 0);
            best = double.MaxNative(best, score);
        }

        state = winner;
        return best is < DeepestScore and > double.NegativeInfinity ? double.NaN : best;
    }

    /// <summary>The best state at a step for a path that goes on to <paramref name="next"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Before(byte* pointers, int states, int lanes, int lane, int step, int next)
    {
        Debug.Assert(step >= 0 && next >= 0 && next < states && lane < lanes, "A back-pointer leads out of the table.");
        byte* low = pointers + ((nint)step * BackPointers.StepBytes(states, lanes)) + (next * lanes) + lane;
        return states > 256 ? *low | (low[BackPointers.HighPlane(states, lanes)] << 8) : *low;
    }

    /// <summary>Fills in each lane's path, whose last state is already there.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Follow<TLanes>(byte* pointers, int states, Segment* segments, int** paths)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        // Each load waits for the one before, so up to four lanes are followed at once, as far as all of them have steps.
        int together = Math.Min(4, TLanes.Count);
        for (int first = 0; first < TLanes.Count; first += together)
        {
            int shared = together == 1 || states > 256 ? 1 : int.MaxValue;
            for (int lane = first; lane < first + together; lane++)
            {
                shared = Math.Min(shared, Math.Max(1, segments[lane].Steps));
            }

            for (int lane = first; lane < first + together; lane++)
            {
                int* path = paths[lane];
                for (int t = segments[lane].Steps - 1, state = t > 0 ? path[t] : 0; t >= shared; t--)
                {
                    path[t - 1] = state = Before(pointers, states, TLanes.Count, lane, t - 1, state);
                }
            }

            if (shared > 1)
            {
                FollowTogether<TLanes>(pointers + first, states * TLanes.Count, shared - 1, paths + first);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void FollowTogether<TLanes>(byte* pointers, nint stepBytes, nint step, int** paths)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int* path0 = paths[0], path1 = paths[1], path2 = paths[2 % TLanes.Count], path3 = paths[3 % TLanes.Count];
        nint z0 = path0[step], z1 = path1[step], z2 = path2[step], z3 = path3[step];
        for (pointers += step * stepBytes; --step >= 0;)
        {
            pointers -= stepBytes;
            if (Sse.IsSupported)
            {
                // From nine states up, the reads are too irregular for the processor to fetch ahead on its own.
                Sse.Prefetch0(pointers - (32 * stepBytes));
                Sse.Prefetch0(pointers - (32 * stepBytes) + 64);
            }

            z0 = pointers[z0 * TLanes.Count];
            z1 = pointers[(z1 * TLanes.Count) + 1];
            (path0[step], path1[step]) = ((int)z0, (int)z1);
            if (TLanes.Count >= 4)
            {
                z2 = pointers[(z2 * TLanes.Count) + 2];
                z3 = pointers[(z3 * TLanes.Count) + 3];
                (path2[step], path3[step]) = ((int)z2, (int)z3);
            }
        }
    }
}
