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

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        double sum = 0;
        for (int j = 0; j < left.Length; j++)
        {
            sum += left[j] * right[j];
        }

        return sum;
    }

    /// <summary>The lowest index of the largest value.</summary>
    public static int Mode(ReadOnlySpan<double> values)
    {
        int mode = 0;
        for (int i = 1; i < values.Length; i++)
        {
            mode = values[i] > values[mode] ? i : mode;
        }

        return mode;
    }

    /// <summary>Normalises counts. If there are none, the probabilities keep their values.</summary>
    /// <param name="counts">A count for each outcome. It may be the same memory as <paramref name="probabilities"/>.</param>
    /// <param name="probabilities">The result.</param>
    /// <param name="rest">The count of one more outcome, which is stored elsewhere.</param>
    /// <param name="prior">What to add to the counts.</param>
    /// <returns>The total that was divided by, or 0 if nothing changed.</returns>
    public static double FromCounts(
        ReadOnlySpan<double> counts, Span<double> probabilities, double rest = 0, PseudoCounts prior = default)
    {
        double total = rest;
        for (int i = 0; i < counts.Length; i++)
        {
            total += counts[i] + prior[i];
        }

        if (!(total > 0 && double.IsFinite(total)))
        {
            return 0;
        }

        for (int i = 0; i < counts.Length; i++)
        {
            probabilities[i] = (counts[i] + prior[i]) / total;
        }

        return total;
    }

    /// <summary>Sets each row of a flat table from its counts and pseudo-counts.</summary>
    public static void RowsFromCounts(ReadOnlySpan<double> counts, Span<double> table, int columns, PriorValues prior)
    {
        for (int row = 0; row < table.Length; row += columns)
        {
            FromCounts(counts.Slice(row, columns), table.Slice(row, columns), prior: new PseudoCounts(prior, row));
        }
    }

    /// <summary>The log-density of a Dirichlet prior, up to a constant.</summary>
    public static double LogPrior(ReadOnlySpan<double> probabilities, PseudoCounts prior)
    {
        if (prior.IsNone)
        {
            return 0;
        }

        double total = 0;
        for (int i = 0; i < probabilities.Length; i++)
        {
            total += TimesLog(prior[i], probabilities[i]);
        }

        return total;
    }

    /// <summary>count × ln(value), which is 0 for a count of 0.</summary>
    public static double TimesLog(double count, double value) => count == 0 ? 0 : count * Math.Log(value);

    /// <summary>A factor between 1/e and e: enough to tell states apart, and too little to rule anything out.</summary>
    public static double RandomFactor(Random random) => Math.Exp((2 * random.NextDouble()) - 1);
}

/// <summary>The pseudo-counts of a table from cell <paramref name="first"/> on. Cells that do not exist get none.</summary>
internal readonly struct PseudoCounts(PriorValues values, int first = 0, bool[]? exists = null)
{
    public bool IsNone => values.IsZero;

    public double this[int i] => IsNone || exists?[first + i] == false ? 0 : values[first + i];
}
