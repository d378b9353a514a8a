using System.Runtime.InteropServices;

namespace Hmm.Training;

/// <summary>Finds distributions that are all but equal.</summary>
internal static class Likeness
{
    /// <summary>
    /// Whether two rows of probabilities or rates are alike: Σ(√a − √b)² is small, and no cell differs by a tenth. The sum alone
    /// would not tell a rare event from a much rarer one.
    /// </summary>
    /// <param name="a">One row.</param>
    /// <param name="b">The other.</param>
    /// <param name="draws">How many draws from a row make an observation.</param>
    public static bool OfRows(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int draws = 1)
    {
        // Long rows that are mostly zeros share a long start.
        int first = MemoryMarshal.Cast<double, long>(a).CommonPrefixLength(MemoryMarshal.Cast<double, long>(b));
        double distance = 0;
        for (int k = first; k < a.Length; k++)
        {
            double gap = Math.Sqrt(a[k]) - Math.Sqrt(b[k]);
            distance += draws * gap * gap;
            if (distance > Findings.Alike || Math.Abs(a[k] - b[k]) > (0.1 * Math.Max(a[k], b[k])) + 1e-7)
            {
                return false;
            }
        }

        return true;
    }

    public static bool ButForRounding(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (int k = 0; k < a.Length; k++)
        {
            if (Math.Abs(a[k] - b[k]) > 1e-9 * Math.Abs(a[k]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Puts each item with the first that it is like, and returns the first item of each one's group.</summary>
    public static int[] Group(int count, Func<int, int, bool> areAlike)
    {
        int[] groups = new int[count];
        for (int item = 0; item < count; item++)
        {
            int first = 0;
            while (first < item && !(groups[first] == first && areAlike(first, item)))
            {
                first++;
            }

            groups[item] = first;
        }

        return groups;
    }
}
