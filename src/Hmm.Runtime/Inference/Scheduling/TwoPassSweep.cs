using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>What takes the posteriors of a <see cref="TwoPassSweep{T}"/>.</summary>
internal unsafe interface IPosteriorTask<T>
    where T : unmanaged
{
    /// <summary>Runs the groups of a unit, in place of any earlier run of it, and has the sweep record each.</summary>
    void RunUnit(in InferenceContext<T> context, int unit, LaneGroups groups, TwoPassSweep<T>* sweep);
}

/// <summary>
/// Takes the posteriors of a table in one pass each way, with no sweeps for checkpoints, if the chain forgets quickly.
/// </summary>
/// <remarks>
/// A unit is a section for each lane. Alpha runs through a section from a guess, and beta through each segment from a guess. Each
/// guess comes from a short <see cref="WarmUp{T}"/>. Afterwards every guess is compared with what its neighbour reached. One that
/// differs is corrected, and its unit runs again, so nothing is assumed about mixing.
/// </remarks>
internal unsafe struct TwoPassSweep<T>
    where T : unmanaged
{
    private const int MostRounds = 3;

    /// <summary>In a table of fewer units, the probe has seen too few places to know the slow ones.</summary>
    private const int FewestProbedUnits = 4;

    private readonly int _warmUpSteps;
    private readonly int _segmentSteps;
    private readonly int _sectionSegments;
    private readonly int _unitSegments;

    // The segments, cut to suit the warm-ups. A backward checkpoint's Carry is the guess, and its Last what the task reached.
    private SegmentTable _table;

    // For each section, the guess that it starts from; and for each unit, whether it is to run in this round.
    private Checkpoint _starts;
    private bool* _mustRun;

    private bool _hasFailed;

    /// <param name="plan">How to run.</param>
    /// <param name="table">A table that <see cref="Plan.TakesTwoPasses"/>.</param>
    /// <param name="mostUnits">The most units that the task has room for.</param>
    /// <param name="unitFactor">How many times the usual steps a unit should have.</param>
    public TwoPassSweep(Plan plan, in SegmentTable table, int mostUnits = int.MaxValue, int unitFactor = 1)
    {
        int usual = Math.Max(plan.WarmedSegmentSteps(table.ForgettingSteps), table.SegmentSteps);
        long segments = Divide(table.Steps, usual) + table.Sequences - 1;
        long sectionSteps = Math.Max(16L * table.ForgettingSteps, unitFactor * plan.UnitSteps / plan.Lanes);
        long units = Math.Clamp(segments / (plan.Lanes * Divide(sectionSteps, usual)), 1, mostUnits);
        _sectionSegments = Divide(segments, units * plan.Lanes);
        _unitSegments = _sectionSegments * plan.Lanes;
        Units = Divide(segments, _unitSegments);

        // Segments shrink to fill the last unit too. Each sequence but one may leave a place unfilled.
        int filling = Divide(table.Steps, (Units * _unitSegments) - table.Sequences + 1);
        _segmentSteps = Lanes.Pad(Math.Max(filling, table.SegmentSteps));
        _table = table;

        // A wrong guess costs a whole unit, so a warm-up is longer than the probe asks if that is cheap or the probe is unsure.
        int longest = 2 * table.ForgettingSteps;
        _warmUpSteps = Units < FewestProbedUnits ? longest : Math.Clamp(_segmentSteps / 8, table.ForgettingSteps, longest);
    }

    public int Units { get; }

    /// <summary>Whether the guard has failed in some unit, so that the task may as well stop.</summary>
    public bool HasFailed => Volatile.Read(ref _hasFailed);

    /// <summary>Runs the task on every unit, and gives each sequence's log-likelihood.</summary>
    /// <returns>
    /// Whether it succeeded. If the guard failed, or too many guesses were wrong, all that the task has done must be discarded.
    /// </returns>
    public readonly bool TryRun<TTask>(in InferenceContext<T> context, TTask task, double* results)
        where TTask : struct, IPosteriorTask<T>
    {
        TwoPassSweep<T> sweep = this;
        using var memory = new Scratch(sweep.LayOut(context, null, out _));
        sweep.LayOut(context, memory.Pointer, out Segment* segments);
        sweep._table = _table.Recut(segments, _segmentSteps);
        new Span<bool>(sweep._mustRun, Units).Fill(true);

        var guessing = new Guessing(context, &sweep);
        Scheduler.For(Units, context.Threads, ref guessing);
        var running = new Running<TTask>(context, &sweep, task);
        for (int round = 0; round < MostRounds; round++)
        {
            Scheduler.For(Units, context.Threads, ref running);
            if (sweep._hasFailed || !sweep.TryCorrect(context))
            {
                return false;
            }

            if (!new Span<bool>(sweep._mustRun, Units).Contains(true))
            {
                sweep.WriteLogLikelihoods(context, results);
                context.Plan.CountTwoPassRounds(round + 1);
                return true;
            }
        }

        return false;
    }

    /// <summary>Saves what the lanes have reached in both directions.</summary>
    /// <param name="pass">A pass that has gone forward over a group, and back.</param>
    /// <param name="lanes">The group.</param>
    /// <param name="unit">Its unit.</param>
    /// <param name="position">The place of its segments in their sections.</param>
    [MethodImpl(Lanes.Hot)]
    public void Record<TLanes>(in ScaledPass<T, TLanes> pass, Segment* lanes, int unit, int position)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (int lane = 0; lane < TLanes.Count && lanes[lane].Steps > 0; lane++)
        {
            int k = (unit * _unitSegments) + (lane * _sectionSegments) + position;
            pass.Result.Save(lane, _table.Forward[k]);
            pass.CopyBeta(lane, _table.Backward[k].Last);
            if (!pass.HasPosteriors(lane, lanes[lane], results: null))
            {
                _hasFailed = true;
            }
        }
    }

    /// <summary>Counts a group by phrases and saves what its lanes reach, unless the pass refuses it.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly bool TryCount(
        ref PhrasePass<T> pass, SegmentList group, int unit, int position, double largestWeight, ExpectedSums sums)
    {
        int first = (unit * _unitSegments) + position;
        if (!pass.TrySweep(group, backward: false, _table.Forward[first], _sectionSegments)
            || !pass.TryCountBack(largestWeight, sums, results: null))
        {
            return false;
        }

        for (int lane = 0; lane < group.Count; lane++)
        {
            pass.FirstBeta(lane).CopyTo(_table.Backward[first + (lane * _sectionSegments)].Last);
        }

        return true;
    }

    private static int Divide(long dividend, long divisor) => (int)((dividend + divisor - 1) / divisor);

    private nuint LayOut(in InferenceContext<T> context, byte* memory, out Segment* segments)
    {
        var layout = new BufferLayout(memory);
        segments = layout.Take<Segment>(Units * _unitSegments);
        _starts = new(layout.Take<double>(Units * context.Plan.Lanes * Checkpoint.Length(context.States)), context.States);
        _mustRun = layout.Take<bool>(Units);
        return layout.Bytes;
    }

    /// <summary>Warms up for each guess of a unit. A warm-up that reaches an end of its sequence starts from the truth.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void Guess(in InferenceContext<T> context, int unit, bool backward)
    {
        using Scratch stretchMemory = Scratch.Of<Segment>(_unitSegments), guessMemory = Scratch.Of<Checkpoint>(_unitSegments);
        var stretches = (Segment*)stretchMemory.Pointer;
        var guesses = (Checkpoint*)guessMemory.Pointer;
        int count = 0, end = Math.Min(_table.Count, (unit + 1) * _unitSegments);
        for (int k = unit * _unitSegments; k < end; k += backward ? 1 : _sectionSegments)
        {
            Segment segment = _table.Segments[k];
            int after = segment.Start + segment.Steps;
            int room = backward ? context.Data.Steps(segment.Sequence) - after : segment.Start;
            if (room > 0)
            {
                int steps = Math.Min(room, _warmUpSteps);
                Checkpoint guess = guesses[count] = backward ? segment.After : _starts[k / _sectionSegments];
                guess.SetUniform();
                Checkpoint entry = steps < room ? guess : default;
                int start = backward ? after : segment.Start - steps;
                stretches[count++] = new Segment(segment.Sequence, start, steps) { Before = entry, After = entry };
            }
        }

        WarmUp<T>.Run(context, new SegmentList(stretches, count), guesses, backward);
    }

    /// <summary>Lists the groups of a unit: the first segment of each section, then the second, and so on.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void Load(int unit, int lanes, Segment* segments)
    {
        for (int position = 0; position < _sectionSegments; position++)
        {
            for (int section = unit * lanes; section < (unit + 1) * lanes; section++, segments++)
            {
                int k = (section * _sectionSegments) + position;
                *segments = k < _table.Count ? _table.Segments[k] : default;
                if (position == 0 && !segments->Before.IsNone)
                {
                    segments->Before = _starts[section];
                }
            }
        }
    }

    /// <summary>
    /// Checks every guess, and marks the units that must run again. Each correction is followed in one lane for as long as it
    /// changes anything, so the next round should be the last.
    /// </summary>
    /// <returns>Whether that took few enough segments.</returns>
    [MethodImpl(Lanes.Hot)]
    private readonly bool TryCorrect(in InferenceContext<T> context)
    {
        using Scratch memory = Scratch.Of<double>(Checkpoint.Length(context.States));
        var fresh = new Checkpoint((double*)memory.Pointer, context.States);
        int allowance = Math.Max(_table.Count / 4, 4);
        bool hasChanged = false;
        for (int k = 0; k < _table.Count && allowance >= 0; k++)
        {
            Segment segment = _table.Segments[k];
            if (segment.Before.IsNone)
            {
                hasChanged = false;
            }
            else if (k % _sectionSegments == 0)
            {
                hasChanged = !segment.Before.AgreesInLastWith(_starts[k / _sectionSegments]);
                if (hasChanged)
                {
                    segment.Before.CopyTo(_starts[k / _sectionSegments]);
                }
            }

            if (hasChanged)
            {
                WarmUp<T>.Run(context, new SegmentList(&segment, 1), &fresh, backward: false);
                hasChanged = !fresh.AgreesInLastWith(_table.Forward[k]);
                fresh.CopyTo(_table.Forward[k]);
                _mustRun[k / _unitSegments] = true;
                allowance--;
            }
        }

        // An update divides by a state's counts, which can be tiny, so training needs even tiny posteriors to agree.
        double negligible = context.IsTraining ? Guard.Underflow : Guard.Agreement;
        for (int k = _table.Count - 1; k >= 0 && allowance >= 0; k--)
        {
            Segment segment = _table.Segments[k];
            if (!segment.After.IsNone && !_table.Forward[k].PosteriorsAgree(segment.After.Last, segment.After.Carry, negligible))
            {
                Distribution.FromCounts(segment.After.Last, segment.After.Carry);
                WarmUp<T>.Run(context, new SegmentList(&segment, 1), &fresh, backward: true);
                fresh.Carry.CopyTo(_table.Backward[k].Last);
                _mustRun[k / _unitSegments] = true;
                allowance--;
            }
        }

        return allowance >= 0;
    }

    private readonly void WriteLogLikelihoods(in InferenceContext<T> context, double* results)
    {
        for (int first = 0; first < _table.Count;)
        {
            int last = _table.LastOfSequence(first);
            results[_table.Segments[first].Sequence] = _table.LogLikelihood(first, last, context.Transitions.Exit);
            first = last + 1;
        }
    }

    private readonly struct Guessing(InferenceContext<T> context, TwoPassSweep<T>* sweep) : IParallelWork
    {
        public void RunItem(int index)
        {
            sweep->Guess(context, index, backward: false);
            sweep->Guess(context, index, backward: true);
        }
    }

    private readonly struct Running<TTask>(InferenceContext<T> context, TwoPassSweep<T>* sweep, TTask task) : IParallelWork
        where TTask : struct, IPosteriorTask<T>
    {
        public void RunItem(int index)
        {
            if (sweep->_mustRun[index] && !sweep->HasFailed)
            {
                sweep->_mustRun[index] = false;
                using Scratch memory = Scratch.Of<Segment>(sweep->_unitSegments);
                sweep->Load(index, context.Plan.Lanes, (Segment*)memory.Pointer);
                var segments = new SegmentList((Segment*)memory.Pointer, sweep->_unitSegments);
                task.RunUnit(context, index, new LaneGroups(segments, context.Plan.Lanes, sweep->_segmentSteps), sweep);
            }
        }
    }
}
