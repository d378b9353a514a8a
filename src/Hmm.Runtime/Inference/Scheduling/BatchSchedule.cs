using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>
/// Goes through a batch in the portions that the <see cref="Plan"/> calls for. A portion is either short sequences, each whole
/// and the longest first, or a table of long ones that have been cut into segments. Empty sequences are left out.
/// </summary>
internal unsafe ref struct BatchSchedule<T>
    where T : unmanaged
{
    /// <summary>The sequences that are sorted together.</summary>
    private const int Window = 16384;

    private readonly ref readonly InferenceContext<T> _context;
    private readonly bool _bothWays;
    private readonly bool _keepsRows;
    private readonly int _longestWhole;

    // The memory of the current portion.
    private Scratch _memory;

    // The end of the current window, and the first of its sequences that has not been looked at for a table.
    private int _windowEnd;
    private int _next;

    /// <param name="context">The call.</param>
    /// <param name="bothWays">Whether long sequences need checkpoints of the backward recurrence too.</param>
    /// <param name="keepsRows">Whether the task holds a row for every step of a segment at once.</param>
    public BatchSchedule(in InferenceContext<T> context, bool bothWays = false, bool keepsRows = false)
    {
        _context = ref context;
        (_bothWays, _keepsRows) = (bothWays, keepsRows);
        _longestWhole = context.Plan.LongestWhole(context.Data.Count);
    }

    /// <summary>Whether the current portion is <see cref="Table"/>, rather than <see cref="Whole"/>.</summary>
    public bool IsCut { get; private set; }

    public SegmentList Whole { get; private set; }

    public SegmentTable Table { get; private set; }

    /// <summary>Tells whether the batch is one short sequence that is not empty, and so needs no schedule.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsSingle(in InferenceContext<T> context, out Segment whole)
    {
        int steps = context.Data.Count == 1 ? context.StepsOf(0) : 0;
        whole = new Segment(0, 0, steps) { IsExtended = context.Plan.ForcesExtendedRange };
        return steps > 0 && steps <= context.Plan.LongestWhole(sequences: 1);
    }

    public bool MoveNext()
    {
        Dispose();
        IsCut = CutLongSequences();
        if (IsCut)
        {
            return true;
        }

        int first = _windowEnd;
        if (first == _context.Data.Count)
        {
            return false;
        }

        _windowEnd = first + Math.Min(Window, _context.Data.Count - first);
        _next = _context.Data.Longest > _longestWhole ? first : _windowEnd;
        SortShortSequences(first);
        return true;
    }

    public void Dispose()
    {
        _memory.Dispose();
        _memory = default;
    }

    /// <summary>A counting sort of the window's short sequences, the longest first.</summary>
    [MethodImpl(Lanes.Hot)]
    private void SortShortSequences(int first)
    {
        int end = _windowEnd, longest = Math.Min(_longestWhole, _context.Data.Longest);
        _memory = Scratch.Of<Segment>(end - first);
        using Scratch counters = Scratch.Of<int>(longest + 1);
        var sorted = (Segment*)_memory.Pointer;
        var places = new Span<int>(counters.Pointer, longest + 1);
        places.Clear();
        for (int sequence = first; sequence < end; sequence++)
        {
            int steps = _context.StepsOf(sequence);
            places[steps <= longest ? steps : 0]++;
        }

        int count = 0;
        for (int steps = longest; steps > 0; steps--)
        {
            int ofThisLength = places[steps];
            places[steps] = count;
            count += ofThisLength;
        }

        for (int sequence = first; sequence < end; sequence++)
        {
            int steps = _context.StepsOf(sequence);
            if (steps > 0 && steps <= longest)
            {
                Segment* segment = sorted + places[steps]++;
                *segment = default;
                (segment->Sequence, segment->Steps, segment->IsExtended) = (sequence, steps, _context.Plan.ForcesExtendedRange);
            }
        }

        Whole = new SegmentList(sorted, count);
    }

    /// <summary>Makes a table of the window's next long sequences, and tells whether there were any.</summary>
    private bool CutLongSequences()
    {
        (int first, long steps) = (_next, 0);
        for (; _next < _windowEnd && steps < Plan.TableSteps; _next++)
        {
            steps += StepsIfLong(_next);
        }

        if (steps == 0)
        {
            return false;
        }

        int stretch = _context.Stretch, count = 0, sequences = 0;
        int segmentSteps = stretch * _context.Plan.SegmentStepsFor(steps / stretch, _context.States, _keepsRows);
        if (stretch > 1)
        {
            // Phrases run fastest in full groups, so the segments shrink to fill the last one.
            long groups = ((steps - 1) / ((long)segmentSteps * _context.Plan.Lanes)) + 1;
            segmentSteps = (int)((steps - 1) / (groups * _context.Plan.Lanes)) + 1;
        }

        for (int sequence = first; sequence < _next; sequence++)
        {
            count += (int)(((long)StepsIfLong(sequence) + segmentSteps - 1) / segmentSteps);
            sequences += Math.Sign(StepsIfLong(sequence));
        }

        _memory = new Scratch(SegmentTable.Bytes(count, _context.States, _bothWays));
        Table = new SegmentTable(_memory.Pointer, count, _context.States, _bothWays)
        {
            SegmentSteps = segmentSteps,
            Steps = steps,
            Sequences = sequences,
        };
        for (int sequence = first, index = 0; sequence < _next; sequence++)
        {
            index = Table.Cut(index, sequence, StepsIfLong(sequence));
        }

        return true;
    }

    /// <summary>The steps of a long sequence, and 0 for any other.</summary>
    private readonly int StepsIfLong(int sequence) =>
        _context.StepsOf(sequence) > _longestWhole ? _context.Data.Steps(sequence) : 0;
}
