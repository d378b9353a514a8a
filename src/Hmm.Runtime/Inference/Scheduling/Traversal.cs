using System.Runtime.CompilerServices;
using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>What an algorithm does with pieces, a group of lanes at a time.</summary>
internal unsafe interface IPieceTask<T>
    where T : unmanaged
{
    void Run<TLanes>(in Job<T> job, Piece* pieces, int count, int mostSteps)
        where TLanes : unmanaged, ILanes<TLanes>;
}

/// <summary>What an algorithm does with a batch.</summary>
internal unsafe interface IBatchTask<T>
    where T : unmanaged
{
    /// <summary>Whether long sequences need checkpoints of the backward recurrence too.</summary>
    bool BothWays { get; }

    /// <summary>Whether it holds a row for every step of a piece at once.</summary>
    bool KeepsRows { get; }

    /// <summary>Takes whole sequences, the longest first.</summary>
    void Short(in Job<T> job, Piece* pieces, int count);

    void Long(in Job<T> job, in Band<T> band);
}

/// <summary>Hands the sequences of a batch to an algorithm, as the <see cref="Plan"/> says. Empty ones are left out.</summary>
internal static unsafe class Traversal<T>
    where T : unmanaged
{
    /// <summary>The sequences that are sorted together.</summary>
    private const int Window = 16384;

    [MethodImpl(Lanes.Hot)]
    public static void Run<TTask>(in Job<T> job, ref TTask task)
        where TTask : struct, IBatchTask<T>, allows ref struct
    {
        int count = job.Data.Count, longestWhole = job.Plan.LongestWhole(count);
        if (count == 1 && job.Data.Longest <= longestWhole)
        {
            var whole = new Piece(0, 0, StepsOf(job, 0)) { IsExtended = job.Plan.ForcesExtendedRange };
            task.Short(job, &whole, whole.Steps > 0 ? 1 : 0);
            return;
        }

        for (int first = 0; first < count; first += Math.Min(Window, count - first))
        {
            int end = first + Math.Min(Window, count - first);
            RunShort(job, ref task, first, end, Math.Min(longestWhole, job.Data.Longest));
            if (job.Data.Longest > longestWhole)
            {
                RunLong(job, ref task, first, end, longestWhole);
            }
        }
    }

    /// <summary>Runs pieces in lanes where they fill them well enough, and one by one where they don't.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void RunPieces<TTask>(in Job<T> job, ref TTask task, Piece* pieces, int count)
        where TTask : struct, IPieceTask<T>, allows ref struct
    {
        int lanes = job.Plan.Lanes;
        for (int first = 0, end = 0; first < count; first = end)
        {
            int mostSteps = 0;
            while (count - end > 1)
            {
                int groupEnd = Math.Min(count, end + lanes), longest = 0;
                long total = 0;
                for (int k = end; k < groupEnd; k++)
                {
                    (total, longest) = (total + pieces[k].Steps, Math.Max(longest, pieces[k].Steps));
                }

                if (!job.Plan.IsWorthLanes(total, longest))
                {
                    break;
                }

                (end, mostSteps) = (groupEnd, Math.Max(mostSteps, longest));
            }

            switch (end == first ? 1 : lanes)
            {
                case 1: task.Run<Lanes1>(job, pieces + first, 1, pieces[end++].Steps); break;
                case 2: task.Run<Lanes2>(job, pieces + first, end - first, mostSteps); break;
                case 4: task.Run<Lanes4>(job, pieces + first, end - first, mostSteps); break;
                default: task.Run<Lanes8>(job, pieces + first, end - first, mostSteps); break;
            }
        }
    }

    /// <summary>How many of these pieces a thread takes at a time: whole groups of lanes.</summary>
    public static int UnitPieces(in Job<T> job, Piece* pieces, int count) =>
        job.Plan.Lanes * Math.Max(
            1, count == 0 ? 0 : job.Plan.UnitSteps / job.Plan.Lanes / Math.Max(pieces->Steps / 2, pieces[count / 2].Steps));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int StepsOf(in Job<T> job, int sequence) =>
        job.IsTraining && job.Data.Weight(sequence) == 0 ? 0 : job.Data.Steps(sequence);

    [MethodImpl(Lanes.Hot)]
    private static void RunShort<TTask>(in Job<T> job, ref TTask task, int first, int end, int longest)
        where TTask : struct, IBatchTask<T>, allows ref struct
    {
        // A counting sort, the longest first.
        using Scratch sorted = Scratch.Of<Piece>(end - first), counters = Scratch.Of<int>(longest + 1);
        var places = new Span<int>(counters.Pointer, longest + 1);
        places.Clear();
        for (int sequence = first; sequence < end; sequence++)
        {
            int steps = StepsOf(job, sequence);
            places[steps <= longest ? steps : 0]++;
        }

        int count = 0;
        for (int steps = longest; steps > 0; steps--)
        {
            (places[steps], count) = (count, count + places[steps]);
        }

        for (int sequence = first; sequence < end; sequence++)
        {
            int steps = StepsOf(job, sequence);
            if (steps > 0 && steps <= longest)
            {
                Piece* piece = (Piece*)sorted.Pointer + places[steps]++;
                *piece = default;
                (piece->Sequence, piece->Steps, piece->IsExtended) = (sequence, steps, job.Plan.ForcesExtendedRange);
            }
        }

        task.Short(job, (Piece*)sorted.Pointer, count);
    }

    private static void RunLong<TTask>(in Job<T> job, ref TTask task, int first, int end, int longestWhole)
        where TTask : struct, IBatchTask<T>, allows ref struct
    {
        using Scratch list = Scratch.Of<int>(end - first);
        var sequences = new Span<int>(list.Pointer, end - first);
        for (int sequence = first; sequence < end;)
        {
            (int count, long steps) = (0, 0);
            for (; sequence < end && steps < Plan.BandSteps; sequence++)
            {
                if (StepsOf(job, sequence) > longestWhole)
                {
                    sequences[count++] = sequence;
                    steps += job.Data.Steps(sequence);
                }
            }

            if (count > 0)
            {
                var carver = new Carver(null);
                int pieceSteps = job.Plan.PieceStepsFor(steps, job.States, task.KeepsRows);
                _ = new Band<T>(job, sequences[..count], steps, pieceSteps, task.BothWays, ref carver);
                using var memory = new Scratch(carver.Bytes);
                carver = new Carver(memory.Pointer);
                task.Long(job, new Band<T>(job, sequences[..count], steps, pieceSteps, task.BothWays, ref carver));
            }
        }
    }
}
