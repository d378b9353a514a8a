namespace Samples;

internal static class Runs
{
    /// <summary>The stretches of a path that stay in one state, each from its start up to, but not including, its end.</summary>
    public static IEnumerable<(int State, int Start, int End)> Of(int[] path)
    {
        for (int start = 0, end; start < path.Length; start = end)
        {
            int length = path.AsSpan(start).IndexOfAnyExcept(path[start]);
            end = length < 0 ? path.Length : start + length;
            yield return (path[start], start, end);
        }
    }
}
