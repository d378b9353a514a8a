using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Kernels;

namespace Hmm.Inference;

/// <summary>Which recurrence a <see cref="SpeculativeSweep"/> runs.</summary>
internal enum SweepKind
{
    Forward,
    Backward,
    Viterbi,
}

/// <summary>
/// The bookkeeping by which one recurrence fills a table's checkpoints with all lanes at work, even on a single sequence.
/// <see cref="SweepRound{T}"/> does the arithmetic.
/// </summary>
/// <remarks>
/// The segments are split into sections, one to a lane. In the first round each section starts from a guess. In later rounds it
/// runs again from the result of the section before it, but only until it meets its own earlier checkpoints, which is as soon as
/// the model has forgotten the guess. Nothing is assumed about mixing: the sweep ends when every section's start agrees with the
/// end of the one before. If that takes too long, the whole table runs in order, in one lane.
/// </remarks>
internal unsafe struct SpeculativeSweep
{
    /// <summary>The work, in multiples of the first round's work, after which the model is taken not to mix.</summary>
    private const double MostWork = 2.9;

    public readonly SweepKind Kind;
    public readonly SegmentTable Table;

    private readonly Checkpoint _checkpoints;
    private readonly int _states;

    // For each section: what it last started from, and the checkpoint that it has just reached.
    private readonly Checkpoint _starts;
    private readonly Checkpoint _reached;

    // For each group: whether it is to run in this round, and how many segments each of its lanes has run in it.
    private readonly bool* _mustRun;
    private readonly int* _segmentsRun;

    private long _totalWork;
    private bool _isFirstRound;

    /// <summary>Lays out the sweep's memory. Call <see cref="Start"/> next.</summary>
    public SpeculativeSweep(
        SweepKind kind, in SegmentTable table, Plan plan, int states, ref BufferLayout layout, int stretch = 1)
    {
        (Kind, Table, _states) = (kind, table, states);
        _checkpoints = kind == SweepKind.Backward ? table.Backward : table.Forward;
        Lanes = plan.Lanes;
        Groups = Lanes == 1 ? 1 : plan.GroupsFor(table.Steps / stretch, table.ForgettingSteps / stretch);
        _starts = new Checkpoint(layout.Take<double>(Groups * Lanes * Checkpoint.Length(states)), states);
        _reached = new Checkpoint(layout.Take<double>(Groups * Lanes * Checkpoint.Length(states)), states);
        _mustRun = layout.Take<bool>(Groups);
        _segmentsRun = layout.Take<int>(Groups);
        if (kind == SweepKind.Viterbi)
        {
            BackPointerMemory = layout.Take<byte>(((long)Groups * SectionSegments * SegmentBytes) + BackPointers.Slack);
        }
    }

    public int Lanes { get; private set; }

    /// <summary>How many groups of <see cref="Lanes"/> sections there are.</summary>
    public int Groups { get; private set; }

    /// <summary>Unless <see langword="null"/>, classes whose weights the chain never forgets.</summary>
    public SeparateClasses* Classes { get; set; }

    public bool IsFinished { get; private set; }

    public readonly int SectionSegments => (Table.Count + (Groups * Lanes) - 1) / (Groups * Lanes);

    private byte* BackPointerMemory { get; }

    private readonly nint SegmentBytes => (nint)Table.SegmentSteps * BackPointers.StepBytes(_states, Lanes);

    /// <summary>Viterbi's back-pointers for the segments at one position in a group's sections.</summary>
    public readonly byte* BackPointersOf(int group, int position) =>
        BackPointerMemory + (((group * SectionSegments) + position) * SegmentBytes);

    /// <summary>
    /// Prepares the first round. A section that starts where its sequence does has the true start, and any other a guess that
    /// rules no state out.
    /// </summary>
    public void Start(bool inOrder = false)
    {
        if (inOrder)
        {
            (Lanes, Groups) = (1, 1);
        }

        (_totalWork, _isFirstRound, IsFinished) = (0, true, false);
        new Span<bool>(_mustRun, Groups).Fill(true);
        new Span<int>(_segmentsRun, Groups).Clear();
        for (int section = 0; section < Groups * Lanes; section++)
        {
            if (Kind == SweepKind.Viterbi)
            {
                _starts[section].Clear();
            }
            else
            {
                _starts[section].SetUniform();
            }
        }
    }

    public readonly bool MustRun(int group) => !IsFinished && group < Groups && _mustRun[group];

    /// <summary>Where a pass is to save the checkpoint that each lane of a group reaches.</summary>
    public readonly Checkpoint Reached(int group) => _reached[group * Lanes];

    /// <summary>Gives each lane the segment at one position in its section.</summary>
    [MethodImpl(Core.Lanes.Hot)]
    public readonly void Load(int group, int position, Segment* segments)
    {
        for (int lane = 0, section = group * Lanes; lane < Lanes; lane++, section++)
        {
            int order = (section * SectionSegments) + position;
            segments[lane] = order < Table.Count ? Table.Segments[IndexAt(order)] : default;
            ref Checkpoint entry = ref Entry(ref segments[lane]);
            if (position == 0 && !entry.IsNone)
            {
                entry = _starts[section];
            }
        }
    }

    /// <summary>Stores the checkpoints that a group has <see cref="Reached"/>, and tells whether it must go on.</summary>
    [MethodImpl(Core.Lanes.Hot)]
    public readonly bool Store(int group, int position, Segment* segments)
    {
        bool allMet = !_isFirstRound;
        for (int lane = 0, section = group * Lanes; lane < Lanes; lane++, section++)
        {
            if (segments[lane].Steps == 0)
            {
                break;
            }

            Checkpoint stored = _checkpoints[IndexAt((section * SectionSegments) + position)];
            Checkpoint reached = _reached[section];
            allMet = allMet && (Agree(reached, stored) || TryReweigh(reached, stored, section, position + 1));
            reached.CopyTo(stored);
        }

        _segmentsRun[group] = position + 1;
        return !allMet && position + 1 < SectionSegments;
    }

    /// <summary>Decides which groups must run again, and from where.</summary>
    public void EndRound()
    {
        for (int group = 0; group < Groups; group++)
        {
            _totalWork += _segmentsRun[group];
            _segmentsRun[group] = 0;
            _mustRun[group] = false;
        }

        (_isFirstRound, IsFinished) = (false, true);
        for (int section = 1; section * SectionSegments < Table.Count; section++)
        {
            Checkpoint truth = Entry(ref Table.Segments[IndexAt(section * SectionSegments)]);
            if (!truth.IsNone && !Agree(truth, _starts[section]))
            {
                if (!TryReweigh(truth, _starts[section], section, position: 0))
                {
                    _mustRun[section / Lanes] = true;
                    IsFinished = false;
                }

                truth.CopyTo(_starts[section]);
            }
        }

        if (!IsFinished && _totalWork > MostWork * Groups * SectionSegments)
        {
            Start(inOrder: true);
        }
    }

    /// <summary>Tries to make the checkpoints of a section right, from a position on, without running it.</summary>
    private readonly bool TryReweigh(Checkpoint truth, Checkpoint used, int section, int position)
    {
        int order = (section * SectionSegments) + position, count = Math.Min(SectionSegments - position, Table.Count - order);
        return Classes is not null && Classes->TryReweigh(truth, used, Table, IndexAt(order), count, Kind == SweepKind.Backward);
    }

    /// <summary>The index of the segment that comes at this place in the sweep's order.</summary>
    private readonly int IndexAt(int order) => Kind == SweepKind.Backward ? Table.Count - 1 - order : order;

    private readonly ref Checkpoint Entry(ref Segment segment) =>
        ref Kind == SweepKind.Backward ? ref segment.After : ref segment.Before;

    private readonly bool Agree(Checkpoint truth, Checkpoint used) =>
        Kind == SweepKind.Viterbi ? truth.ScoresAgreeWith(used) : truth.AgreesWith(used);
}
