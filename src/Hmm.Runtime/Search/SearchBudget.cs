using Hmm.Emissions;

namespace Hmm.Search;

/// <summary>Bounds the cost of a search, in multiplications rather than time, so that its result is repeatable.</summary>
internal static class SearchBudget
{
    private const double Multiplications = 2e10;

    /// <summary>The iterations of EM that a whole search should have room for, and the fewest that are of any use.</summary>
    private const int AmpleIterations = 4000, LeastIterations = 200;

    private const int LeastPoints = 4096, PointsPerClass = 200;

    /// <summary>A symbol says less than a point does, and costs less.</summary>
    private const int MostPoints = 1 << 13, MostSymbols = 1 << 15;

    /// <summary>How many of the data's points to search on: all, unless they are more than twice as many as it takes.</summary>
    public static int SampleSize(Family family, int transitions, long points)
    {
        double ample = Multiplications / AmpleIterations / PointCost(family, transitions);
        double size = Math.Clamp(ample, LeastPoints, family is CategoricalFamily ? MostSymbols : MostPoints);
        size = Math.Max(size, PointsPerClass * Distributions(family));
        return (int)(points <= 2 * size ? points : size);
    }

    /// <summary>The multiplications of one iteration of EM.</summary>
    public static double IterationCost(Family family, int transitions, int points) =>
        (points * PointCost(family, transitions)) + (50.0 * (transitions + family.Layout.Length));

    /// <summary>Whether there is a choice to make, enough data to make it by, and time to.</summary>
    public static bool AllowsSearch(Family family, int transitions, int points, FitOptions options) =>
        Distributions(family) > 1 && points >= 2 * Distributions(family)
        && options.Updates(ParameterGroups.Emissions) && family.FreeParameters(options.Frozen) > 0
        && Iterations(IterationCost(family, transitions, points)) >= LeastIterations;

    /// <summary>The iterations of EM that a search may take in all.</summary>
    public static double Iterations(double iterationCost) => Math.Min(Multiplications / iterationCost, 4 * AmpleIterations);

    private static int Distributions(Family family) => family.Count * family.Recipe.Shape.Components;

    private static double PointCost(Family family, int transitions)
    {
        double terms = family.Recipe.Shape.HasCorrelations ? Math.Pow(family.Dimensions, 2) : family.Dimensions;
        return transitions + (Distributions(family) * (terms + (family is CategoricalFamily ? 2 : 10)));
    }
}
