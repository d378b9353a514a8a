using Hmm.Emissions;
using Hmm.Training;

namespace Hmm.Search;

/// <summary>What a search needs of mixtures, when its classes are their components.</summary>
internal static class ComponentLabels
{
    /// <summary>Draws a component for each point, given the mixture that it came from.</summary>
    /// <returns>The components, and for each point a row with its log-density in each component.</returns>
    public static (int[] Labels, double[] LogDensities) Draw(Family mixtures, PointSample points, int[] states, Random random)
    {
        Density components = ((IMixture)mixtures).Components;
        double[] logDensities = components.LogDensities(points), weights = mixtures["weights"];
        double[] chances = new double[components.Count / mixtures.Count];
        int[] labels = new int[points.Count];
        for (int point = 0; point < labels.Length; point++)
        {
            int first = states[point] * chances.Length;
            ReadOnlySpan<double> logs = logDensities.AsSpan((point * components.Count) + first, chances.Length);
            double largest = logs[Distribution.Mode(logs)];
            for (int c = 0; c < chances.Length; c++)
            {
                chances[c] = weights[first + c] * Math.Exp(logs[c] - largest);
            }

            labels[point] = first + Draws.Outcome(random, chances);
        }

        return (labels, logDensities);
    }
}
