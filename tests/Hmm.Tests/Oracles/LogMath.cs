namespace Hmm.Tests.Oracles;

internal static class LogMath
{
    /// <summary>ln Σ exp(term).</summary>
    public static double Sum(ReadOnlySpan<double> terms)
    {
        double largest = double.NegativeInfinity, sum = 0;
        foreach (double term in terms)
        {
            largest = Math.Max(largest, term);
        }

        foreach (double term in terms)
        {
            sum += double.IsNegativeInfinity(term) ? 0 : Math.Exp(term - largest);
        }

        return largest + Math.Log(sum);
    }

    /// <summary>Shifts logarithms so that their exponentials sum to 1, and returns the shift.</summary>
    public static double Normalize(Span<double> row)
    {
        double total = Sum(row);
        for (int i = 0; i < row.Length && double.IsFinite(total); i++)
        {
            row[i] -= total;
        }

        return total;
    }
}
