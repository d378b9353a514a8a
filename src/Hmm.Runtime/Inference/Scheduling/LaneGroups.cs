using System.Runtime.CompilerServices;

namespace Hmm.Inference;

/// <summary>Consecutive segments that run at one vector width, a group of <paramref name="Lanes"/> at a time.</summary>
/// <param name="Segments">The segments. Only the last group may leave lanes idle.</param>
/// <param name="Lanes">The width.</param>
/// <param name="MostSteps">The steps of the longest segment.</param>
internal readonly record struct LaneGroups(SegmentList Segments, int Lanes, int MostSteps)
{
    /// <summary>One segment in one lane.</summary>
    public static LaneGroups OfFirst(SegmentList segments) => new(segments.Slice(0, 1), Lanes: 1, segments[0].Steps);

    /// <summary>
    /// Takes from the front of a list as many groups as fill the lanes well enough; or if the first does not, one segment.
    /// </summary>
    [MethodImpl(Core.Lanes.Hot)]
    public static LaneGroups Take(ref SegmentList segments, Plan plan)
    {
        int count = 0, mostSteps = 0;
        while (segments.Count - count > 1)
        {
            SegmentList group = segments.Slice(count, plan.Lanes);
            (long total, int longest) = (0, 0);
            for (int k = 0; k < group.Count; k++)
            {
                total += group[k].Steps;
                longest = Math.Max(longest, group[k].Steps);
            }

            if (!plan.IsWorthLanes(total, longest))
            {
                break;
            }

            count += group.Count;
            mostSteps = Math.Max(mostSteps, longest);
        }

        LaneGroups taken = count == 0 ? OfFirst(segments) : new LaneGroups(segments.Slice(0, count), plan.Lanes, mostSteps);
        segments = segments.Slice(taken.Segments.Count);
        return taken;
    }
}
