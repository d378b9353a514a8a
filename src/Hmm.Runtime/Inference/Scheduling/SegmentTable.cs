using Hmm.Core;

namespace Hmm.Inference;

/// <summary>
/// Long sequences cut into segments, with a checkpoint after each segment going forward and, if asked, one going backward.
/// </summary>
/// <remarks>Once a sweep has filled the checkpoints, each segment can run on its own, in any lane and on any thread.</remarks>
internal readonly unsafe struct SegmentTable
{
    public readonly SegmentList Segments;

    /// <summary>The first of the forward checkpoints. Each has the index of the segment that it comes after.</summary>
    public readonly Checkpoint Forward;

    /// <summary>The first of the backward checkpoints, or none. Each has the index of the segment that it comes before.</summary>
    public readonly Checkpoint Backward;

    private readonly nuint _bytes;

    /// <summary>Lays the table out in memory of <see cref="Bytes"/>.</summary>
    public SegmentTable(byte* memory, int count, int states, bool bothWays)
    {
        var layout = new BufferLayout(memory);
        Segments = new SegmentList(layout.Take<Segment>(count), count);
        Forward = new Checkpoint(layout.Take<double>(count * Checkpoint.Length(states)), states);
        Backward = bothWays ? new Checkpoint(layout.Take<double>(count * Checkpoint.Length(states)), states) : default;
        _bytes = layout.Bytes;
    }

    private SegmentTable(in SegmentTable table, SegmentList segments) => (this, Segments) = (table, segments);

    public int Count => Segments.Count;

    /// <summary>The steps of every segment but the last of a sequence.</summary>
    public int SegmentSteps { get; init; }

    /// <summary>The steps of all segments.</summary>
    public long Steps { get; init; }

    public int Sequences { get; init; }

    /// <summary>The steps in which the chain is expected to forget its start; 0 if that is not known.</summary>
    public int ForgettingSteps { get; init; }

    public static nuint Bytes(int count, int states, bool bothWays) => new SegmentTable(null, count, states, bothWays)._bytes;

    /// <summary>Fills in the segments of a sequence from an index on, and returns the index after them.</summary>
    public int Cut(int index, int sequence, int steps)
    {
        for (int start = 0; start < steps; index++)
        {
            var segment = new Segment(sequence, start, Math.Min(steps - start, SegmentSteps));
            start += segment.Steps;
            segment.Before = segment.Start > 0 ? Forward[index - 1] : default;
            segment.After = start < steps && !Backward.IsNone ? Backward[index + 1] : default;
            Segments[index] = segment;
        }

        return index;
    }

    /// <summary>Cuts the same sequences into segments that are no shorter, which share this table's checkpoints.</summary>
    public SegmentTable Recut(Segment* segments, int segmentSteps)
    {
        var table = new SegmentTable(this, new SegmentList(segments, Count)) { SegmentSteps = segmentSteps };
        int count = 0;
        for (int k = 0; k < Count; k++)
        {
            if (EndsSequence(k))
            {
                count = table.Cut(count, Segments[k].Sequence, Segments[k].Start + Segments[k].Steps);
            }
        }

        return new SegmentTable(table, new SegmentList(segments, count));
    }

    /// <summary>A sequence's log-likelihood, from the forward checkpoints of its segments.</summary>
    public double LogLikelihood(int first, int last, ReadOnlySpan<double> exit)
    {
        double result = Forward[last].DotLast(exit).Log();
        for (int k = first; k <= last; k++)
        {
            result += Forward[k].LogScale;
        }

        return result;
    }

    public bool EndsSequence(int index) => index + 1 == Count || Segments[index + 1].Start == 0;

    /// <summary>The index of the last segment of the sequence that this one is in.</summary>
    public int LastOfSequence(int index)
    {
        while (!EndsSequence(index))
        {
            index++;
        }

        return index;
    }
}
