using System.Runtime.CompilerServices;

namespace Hmm.Inference;

/// <summary>
/// The work of one lane: a whole sequence, or consecutive steps of a long one. A segment of no steps leaves its lane idle.
/// </summary>
internal unsafe struct Segment(int sequence, int start, int steps)
{
    public int Sequence = sequence;
    public int Start = start;
    public int Steps = steps;

    /// <summary>Whether the segment must run in extended range, which its checkpoints may then be in.</summary>
    public bool IsExtended;

    /// <summary>The forward recurrence as it enters the first step; none at the start of the sequence.</summary>
    public Checkpoint Before;

    /// <summary>The backward recurrence as it enters the last step; none at the end of the sequence.</summary>
    public Checkpoint After;

    /// <summary>The first step after <paramref name="step"/> at which some lane's segment has ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int NextEnd(Segment* segments, int lanes, int step)
    {
        int end = int.MaxValue;
        for (int lane = 0; lane < lanes; lane++)
        {
            end = segments[lane].Steps > step ? Math.Min(end, segments[lane].Steps) : end;
        }

        return end;
    }

    /// <summary>The last step before <paramref name="step"/> at which some lane's segment has ended, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int PreviousEnd(Segment* segments, int lanes, int step)
    {
        int end = 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            end = segments[lane].Steps < step ? Math.Max(end, segments[lane].Steps) : end;
        }

        return end;
    }
}

/// <summary>Segments that lie side by side in scratch. Unlike a span, it can be handed to another thread.</summary>
internal readonly unsafe struct SegmentList(Segment* first, int count)
{
    public int Count => count;

    public ref Segment this[int index] => ref first[index];

    /// <summary>The segments before the first that has no steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SegmentList UpToIdle()
    {
        int running = 0;
        while (running < count && first[running].Steps > 0)
        {
            running++;
        }

        return new SegmentList(first, running);
    }

    /// <summary>The segments from <paramref name="start"/> on, up to <paramref name="most"/> of them.</summary>
    public SegmentList Slice(int start, int most = int.MaxValue) => new(first + start, Math.Min(most, count - start));

    /// <summary>The steps of the longest segment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int MostSteps()
    {
        int most = 0;
        for (int k = 0; k < count; k++)
        {
            most = Math.Max(most, first[k].Steps);
        }

        return most;
    }

    /// <summary>Puts the first segments into a lane each, and leaves any other lanes idle.</summary>
    /// <param name="group">Receives a segment for each lane.</param>
    /// <param name="lanes">The number of lanes.</param>
    /// <param name="withExtended">Whether to include the segments that are marked for extended range.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LoadGroup(Segment* group, int lanes, bool withExtended = false)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            group[lane] = lane < count && (withExtended || !first[lane].IsExtended) ? first[lane] : default;
        }
    }
}
