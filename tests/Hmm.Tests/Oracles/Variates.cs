namespace Hmm.Tests.Oracles;

/// <summary>Random values for test data.</summary>
internal static class Variates
{
    /// <summary>An index, with a probability in proportion to its weight.</summary>
    public static int Pick(this Random random, double[] weights)
    {
        double left = random.NextDouble() * weights.Sum();
        int index = Array.FindIndex(weights, weight => (left -= weight) < 0);
        return index >= 0 ? index : Array.FindLastIndex(weights, weight => weight > 0);
    }

    /// <summary>A standard normal value, by Box and Muller's transform.</summary>
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
