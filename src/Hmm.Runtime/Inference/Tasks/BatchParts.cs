using Hmm.Core;
using Hmm.Data;

namespace Hmm.Inference;

/// <summary>What a call computes for a batch, and where the results go.</summary>
internal interface IBatchTask<T>
    where T : unmanaged
{
    /// <summary>Runs on a part of the batch, which comes after this many sequences and steps.</summary>
    void Run(in InferenceContext<T> part, int sequencesBefore, long stepsBefore);
}

/// <summary>
/// Spreads a task over threads. The batch is cut into parts by its lengths and the plan, and each part runs as a call of its own.
/// So no strategy need know of threads, and no result depends on them.
/// </summary>
internal static unsafe class BatchParts<T>
    where T : unmanaged
{
    private const int MostParts = 256;

    /// <summary>A part holds at least this many groups of the longest whole sequences, so that few lanes are idle.</summary>
    private const int FewestGroups = 4;

    /// <exception cref="ImpossibleSequenceException">It is that of the first part to have one.</exception>
    public static void Run<TTask>(in InferenceContext<T> context, TTask task)
        where TTask : struct, IBatchTask<T>
    {
        context.Cancellation.ThrowIfCancellationRequested();
        ref readonly Dataset<T> data = ref context.Data;
        long fewestSteps = Math.Max(
            (long)FewestGroups * context.Plan.Lanes * context.Plan.MostWholeSteps, (data.TotalSteps / MostParts) + 1);
        int* borders = stackalloc int[MostParts + 1];
        int count = 0;
        borders[0] = 0;
        for (int end = 1; end <= data.Count; end++)
        {
            if (end == data.Count || data.Offset(end) - data.Offset(borders[count]) >= fewestSteps)
            {
                borders[++count] = end;
            }
        }

        // Threads that have no part of their own can help with the sweeps over long sequences.
        var parts = new Parts<TTask>(context with { Threads = Math.Max(1, context.Threads / Math.Max(1, count)) }, borders, task);
        Scheduler.For(count, context.Threads, ref parts);
    }

    private readonly struct Parts<TTask>(InferenceContext<T> whole, int* borders, TTask task) : IParallelWork
        where TTask : struct, IBatchTask<T>
    {
        public void RunItem(int index)
        {
            whole.Cancellation.ThrowIfCancellationRequested();
            int first = borders[index];
            InferenceContext<T> part = whole with { Data = new Dataset<T>(whole.Data, first, borders[index + 1] - first) };
            try
            {
                task.Run(part, first, whole.Data.Offset(first));
            }
            catch (ImpossibleSequenceException local) when (first > 0 && (uint)local.Sequence < (uint)part.Data.Count)
            {
                throw new ImpossibleSequenceException(first + local.Sequence, local.Step, part.Data.Steps(local.Sequence));
            }
        }
    }
}
