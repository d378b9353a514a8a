using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>
/// Fills a table's checkpoints by <see cref="RunPhrases"/>. Their products fill the vectors with one sequence, so each runs in
/// order and nothing is guessed.
/// </summary>
internal readonly unsafe struct RunSweep<T>(InferenceContext<T> context, SegmentTable table, bool* hasFailed) : IParallelWork
    where T : unmanaged
{
    /// <summary>Tells whether every checkpoint was found. If not, they are all left to the scaled passes.</summary>
    public static bool TryRun(in InferenceContext<T> context, in SegmentTable table)
    {
        bool hasFailed = false;
        var sweep = new RunSweep<T>(context, table, &hasFailed);
        Scheduler.For((table.Backward.IsNone ? 1 : 2) * table.Count, context.Threads, ref sweep);
        return !hasFailed;
    }

    /// <summary>There is an item for each segment and direction. That of a sequence's first segment takes all of it.</summary>
    [MethodImpl(Lanes.Hot)]
    public void RunItem(int index)
    {
        (bool backward, int first) = (index >= table.Count, index % table.Count);
        if (table.Segments[first].Start > 0)
        {
            return;
        }

        using var pass = new PhrasePass<T>(context);
        for (int last = table.LastOfSequence(first), done = 0; first + done <= last && !Volatile.Read(ref *hasFailed); done++)
        {
            int k = backward ? last - done : first + done;
            if (!pass.TrySweep(table.Segments.Slice(k, 1), backward, backward ? table.Backward[k] : table.Forward[k]))
            {
                Volatile.Write(ref *hasFailed, true);
            }
        }
    }
}
