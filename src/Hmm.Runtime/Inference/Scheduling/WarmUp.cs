using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>Runs a recurrence over stretches of any length, one to a lane, and saves the checkpoints that they reach.</summary>
/// <param name="context">The call.</param>
/// <param name="stretches">The steps, and what each stretch starts from. They are used up.</param>
/// <param name="reached">For each stretch, where to save. It may be the checkpoint that the stretch starts from.</param>
/// <param name="backward">The direction.</param>
internal readonly unsafe ref struct WarmUp<T>(
    ref readonly InferenceContext<T> context, SegmentList stretches, Checkpoint* reached, bool backward) : IVectorWork
    where T : unmanaged
{
    private readonly ref readonly InferenceContext<T> _context = ref context;

    public static void Run(in InferenceContext<T> context, SegmentList stretches, Checkpoint* reached, bool backward)
    {
        var work = new WarmUp<T>(in context, stretches, reached, backward);
        Lanes.Dispatch(stretches.Count == 1 ? 1 : context.Plan.Lanes, ref work);
    }

    [MethodImpl(Lanes.Hot)]
    public void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int mostSteps = _context.Plan.UnkeptSegmentSteps;
        Segment* lanes = stackalloc Segment[TLanes.Count];
        using var pass = new ScaledPass<T, TLanes>(_context, mostSteps);
        for (int first = 0; first < stretches.Count; first += TLanes.Count)
        {
            while (TakeSteps(first, lanes, TLanes.Count, mostSteps))
            {
                if (backward)
                {
                    pass.SweepBackward(lanes);
                }
                else
                {
                    pass.SweepForward(lanes);
                }

                for (int lane = 0; lane < TLanes.Count; lane++)
                {
                    if (lanes[lane].Steps > 0)
                    {
                        pass.Result.Save(lane, reached[first + lane]);
                    }
                }
            }
        }
    }

    /// <summary>Moves the next steps of some stretches into the lanes, and tells whether there were any.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool TakeSteps(int first, Segment* lanes, int count, int mostSteps)
    {
        bool any = false;
        for (int lane = 0; lane < count; lane++)
        {
            lanes[lane] = default;
            if (first + lane >= stretches.Count || stretches[first + lane].Steps == 0)
            {
                continue;
            }

            ref Segment rest = ref stretches[first + lane];
            int steps = Math.Min(rest.Steps, mostSteps);
            rest.Steps -= steps;
            lanes[lane] = rest with { Start = backward ? rest.Start + rest.Steps : rest.Start, Steps = steps };
            rest.Start += backward ? 0 : steps;
            rest.Before = rest.After = reached[first + lane];
            any = true;
        }

        return any;
    }
}
