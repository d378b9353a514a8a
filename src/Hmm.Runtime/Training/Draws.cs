namespace Hmm.Training;

/// <summary>Random draws from the usual distributions.</summary>
internal static class Draws
{
    /// <summary>
    /// Draws an index in proportion to its weight, and never one of weight 0. With chance in proportion to
    /// <paramref name="rest"/>, it is the length instead.
    /// </summary>
    public static int Outcome(Random random, ReadOnlySpan<double> weights, double rest = 0)
    {
        double left = random.NextDouble() * (Distribution.Total(weights) + rest);
        for (int i = 0; i < weights.Length; i++)
        {
            if ((left -= weights[i]) < 0)
            {
                return i;
            }
        }

        return rest > 0 ? weights.Length : weights.LastIndexOfAnyExcept(0.0);
    }

    /// <summary>A standard normal, by the method of Box and Muller.</summary>
    public static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());

    /// <summary>
    /// Draws a count by inversion, outwards from its mode, which takes about a standard deviation of steps. The distribution is
    /// given by p(x + 1) / p(x) = (a − b x) / (x + 1), which covers the Poisson and the binomial.
    /// </summary>
    public static double Count(Random random, double mode, double logAtMode, double a, double b)
    {
        // Rounding can leave a sliver of probability unassigned. A draw that falls in it is repeated.
        while (true)
        {
            double below = Math.Exp(logAtMode), above = below, left = random.NextDouble() - below, low = mode, high = mode;
            if (left < 0)
            {
                return mode;
            }

            while (below + above > 1e-30)
            {
                above *= Math.Max(0, a - (b * high)) / ++high;
                if ((left -= above) < 0)
                {
                    return high;
                }

                below = low > 0 ? below * low / (a - (b * --low)) : 0;
                if ((left -= below) < 0)
                {
                    return low;
                }
            }
        }
    }
}
