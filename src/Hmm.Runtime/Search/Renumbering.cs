using Hmm.Training;

namespace Hmm.Search;

/// <summary>Gives the classes of a labelling the numbers that suit the model, where those are not interchangeable.</summary>
internal static class Renumbering
{
    /// <summary>The work grows with the fourth power of the classes, so with more than this they keep their numbers.</summary>
    public const int MostClasses = 32;

    /// <summary>
    /// Shares out components among states, consecutive ones to each, so that the states best predict each other.
    /// </summary>
    public static int[] IntoStates(SearchSample sample, int[] labels, int perState) =>
        SwapWhileBetter(sample, labels, (pairs, places) => Information(pairs, places, perState));

    /// <summary>Places the states so that most of the steps between them are transitions that exist.</summary>
    public static int[] IntoGraph(SearchSample sample, int[] labels, bool[] exists) =>
        SwapWhileBetter(sample, labels, (pairs, places) => PossibleSteps(pairs, places, exists));

    /// <summary>Climbs a score, which is given the counts of successive pairs of classes and each class's new number.</summary>
    private static int[] SwapWhileBetter(SearchSample sample, int[] labels, Func<double[], int[], double> score)
    {
        int classes = sample.Classes;
        if (classes > MostClasses)
        {
            return labels;
        }

        double[] pairs = new double[classes * classes];
        for (int t = 1; t < labels.Length; t++)
        {
            pairs[(labels[t - 1] * classes) + labels[t]] += sample.Begins![t] ? 0 : 1;
        }

        int[] places = [.. Enumerable.Range(0, classes)];
        double best = score(pairs, places), before;
        do
        {
            before = best;
            for (int a = 0; a < classes; a++)
            {
                for (int b = 0; b < a; b++)
                {
                    (places[a], places[b]) = (places[b], places[a]);
                    double swapped = score(pairs, places);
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

    private static double PossibleSteps(double[] pairs, int[] places, bool[] exists)
    {
        double steps = 0;
        for (int cell = 0; cell < pairs.Length; cell++)
        {
            (int from, int to) = Math.DivRem(cell, places.Length);
            steps += exists[(places[from] * places.Length) + places[to]] ? pairs[cell] : 0;
        }

        return steps;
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
