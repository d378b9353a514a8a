namespace Hmm.Latent.Tests;

/// <summary>The library's promised tolerances.</summary>
internal static class Agree
{
    public static void LogLikelihood(double expected, double actual)
    {
        Assert.True(double.IsFinite(expected), $"The expected value is {expected}.");
        Assert.Equal(expected, actual, 1e-9 * Math.Max(1, Math.Abs(expected)));
    }

    public static void Values(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
        {
            Assert.True(
                Math.Abs(expected[i] - actual[i]) <= 1e-7 + (1e-6 * Math.Abs(expected[i])),
                $"Value {i} is {actual[i]}, not {expected[i]}.");
        }
    }

    public static void NeverFalls(FitResult fit)
    {
        Assert.True(double.IsFinite(fit.LogLikelihood), $"{fit}");
        for (int i = 1; i < fit.Objectives.Count; i++)
        {
            (double before, double after) = (fit.Objectives[i - 1], fit.Objectives[i]);
            Assert.True(after >= before - (1e-9 * Math.Max(1, Math.Abs(before))), $"Update {i} fell from {before} to {after}.");
        }
    }

    public static void Refuses(string message, Action call) =>
        Assert.Contains(message, Assert.ThrowsAny<ArgumentException>(call).Message, StringComparison.Ordinal);
}
