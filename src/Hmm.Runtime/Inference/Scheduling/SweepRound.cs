using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>Runs the groups of one or two <see cref="SpeculativeSweep"/>s, side by side, on any number of threads.</summary>
internal readonly unsafe struct SweepRound<T>(InferenceContext<T> context, SpeculativeSweep* sweeps, int groups) : IParallelWork
    where T : unmanaged
{
    /// <summary>Runs rounds until the sweeps, which have been started, are all finished.</summary>
    public static void RunToEnd(in InferenceContext<T> context, SpeculativeSweep* sweeps, int count, int threads)
    {
        while (!sweeps[0].IsFinished || !sweeps[count - 1].IsFinished)
        {
            int groups = Math.Max(sweeps[0].Groups, sweeps[count - 1].Groups);
            var round = new SweepRound<T>(context, sweeps, groups);
            Scheduler.For(count * groups, threads, ref round);
            for (SpeculativeSweep* sweep = sweeps; sweep < sweeps + count; sweep++)
            {
                if (!sweep->IsFinished)
                {
                    sweep->EndRound();
                }
            }
        }
    }

    public void RunItem(int index)
    {
        (int which, int group) = Math.DivRem(index, groups);
        if (sweeps[which].MustRun(group))
        {
            var work = new GroupSweep(in context, sweeps + which, group);
            Lanes.Dispatch(sweeps[which].Lanes, ref work);
        }
    }

    private readonly ref struct GroupSweep(ref readonly InferenceContext<T> context, SpeculativeSweep* sweep, int group)
        : IVectorWork
    {
        private readonly ref readonly InferenceContext<T> _context = ref context;

        [MethodImpl(Lanes.Hot)]
        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            Segment* segments = stackalloc Segment[TLanes.Count];
            int position = 0;
            if (sweep->Kind == SweepKind.Viterbi)
            {
                using var viterbi = new ViterbiPass<T, TLanes>(_context, sweep->Table.SegmentSteps);
                do
                {
                    sweep->Load(group, position, segments);
                    viterbi.Sweep(segments, sweep->BackPointersOf(group, position));
                    viterbi.Save(segments, sweep->Reached(group));
                }
                while (sweep->Store(group, position++, segments));
                return;
            }

            using var pass = new ScaledPass<T, TLanes>(_context, sweep->Table.SegmentSteps);
            bool hasGrams = _context.Phrases is not null && !_context.TakesRuns;
            using PhrasePass<T> phrases = hasGrams ? new PhrasePass<T>(_context) : default;
            do
            {
                sweep->Load(group, position, segments);
                SegmentList running = new SegmentList(segments, TLanes.Count).UpToIdle();
                if (hasGrams && phrases.TrySweep(running, sweep->Kind == SweepKind.Backward, sweep->Reached(group)))
                {
                    continue;
                }

                if (sweep->Kind == SweepKind.Forward)
                {
                    pass.SweepForward(segments);
                }
                else
                {
                    pass.SweepBackward(segments);
                }

                pass.Result.Save(segments, sweep->Reached(group));
            }
            while (sweep->Store(group, position++, segments));
        }
    }
}
