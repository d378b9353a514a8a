using Hmm.Training;

namespace Hmm.Search;

/// <summary>Shares out components among the states of a mixture model, so that the states best predict each other.</summary>
internal static class Regrouping
{
    /// <summary>
    /// The work grows with the fourth power of the components, so with more than this they stay where they are.
    /// </summary>
    public const int MostComponents = 32;

    /// <summary>Renumbers the components in a labelling, so that each state's are consecutive.</summary>
    public static int[] Regroup(SearchSample sample, int[] labels, int perState)
    {
        int classes = sample.Classes;
        double[] pairs = new double[classes * classes];
        for (int t = 1; t < labels.Length; t++)
        {
            pairs[(labels[t - 1] * classes) + labels[t]] += sample.Begins![t] ? 0 : 1;
        }

        int[] places = [.. Enumerable.Range(0, classes)];
        double best = Information(pairs, places, perState), before;
        do
        {
            before = best;
            for (int a = 0; a < classes; a++)
            {
                for (int b = 0; b < a; b++)
                {
                    (places[a], places[b]) = (places[b], places[a]);
                    double swapped = Information(pairs, places, perState);
                    if (swapped > best + 1e-6)
                    {
                        best = swapped;
                    }
                    else
                    {
                        (places[a], places[b]) = (places[b], places[a]);
                    }
                }
            }
        }
        while (best > before);
        return Array.ConvertAll(labels, label => places[label]);
    }

    /// <summary>The mutual information of successive states times the number of steps, but for a constant.</summary>
    private static double Information(double[] pairs, int[] places, int perState)
    {
        int classes = places.Length, states = classes / perState;
        Span<double> joint = stackalloc double[states * states], margins = stackalloc double[2 * states];
        joint.Clear();
        margins.Clear();
        for (int a = 0; a < classes; a++)
        {
            for (int b = 0; b < classes; b++)
            {
                (int from, int to, double count) = (places[a] / perState, places[b] / perState, pairs[(a * classes) + b]);
                joint[(from * states) + to] += count;
                margins[from] += count;
                margins[states + to] += count;
            }
        }

        return SumOfCountsTimesLogs(joint) - SumOfCountsTimesLogs(margins);
    }

    private static double SumOfCountsTimesLogs(ReadOnlySpan<double> counts)
    {
        double sum = 0;
        foreach (double count in counts)
        {
            sum += Distribution.TimesLog(count, count);
        }

        return sum;
    }
}
