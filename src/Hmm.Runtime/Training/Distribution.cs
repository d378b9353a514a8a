namespace Hmm.Training;

/// <summary>Estimates of a discrete distribution.</summary>
internal static class Distribution
{
    public static double Total(ReadOnlySpan<double> counts)
    {
        double total = 0;
        foreach (double count in counts)
        {
            total += count;
        }

        return total;
    }

    /// <summary>Normalises counts. If there are none, the probabilities keep their values.</summary>
    /// <param name="counts">A count for each outcome. It may be the same memory as <paramref name="probabilities"/>.</param>
    /// <param name="probabilities">The result.</param>
    /// <param name="rest">The count of one more outcome, which is stored elsewhere.</param>
    /// <returns>The total that was divided by, or 0 if nothing changed.</returns>
    public static double FromCounts(ReadOnlySpan<double> counts, Span<double> probabilities, double rest = 0)
    {
        double total = Total(counts) + rest;
        if (!(total > 0 && double.IsFinite(total)))
        {
            return 0;
        }

        for (int i = 0; i < counts.Length; i++)
        {
            probabilities[i] = counts[i] / total;
        }

        return total;
    }

    /// <summary>A factor between 1/e and e: enough to tell states apart, and too little to rule anything out.</summary>
    public static double RandomFactor(Random random) => Math.Exp((2 * random.NextDouble()) - 1);
}
