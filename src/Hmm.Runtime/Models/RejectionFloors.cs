namespace Hmm.Models;

/// <summary>Learns how poor a <see cref="SequenceFit"/> a genuine sequence of one class can have.</summary>
/// <remarks>docs/classification.md has the rates of error that these constants give, and how to measure them.</remarks>
internal static class RejectionFloors
{
    private const int Folds = 5;
    private const int FoldIterations = 10;

    /// <summary>The margins below the medians, in spreads. Log-likelihoods have a long lower tail.</summary>
    private const double LikelihoodMargin = 8, CoverageMargin = 3;

    /// <summary>A coverage floor is at most this share of the median, however alike the examples are.</summary>
    private const double CoverageShare = 0.8;

    /// <summary>A deviation counts as at most this many median ones, so that an outlier cannot open the class to all.</summary>
    private const double LargestDeviation = 10;

    /// <summary>Returns the floors of a class, or <see langword="null"/> if fewer than two examples have a value.</summary>
    /// <param name="model">The class's model, which has been trained.</param>
    /// <param name="sequences">The data, in which the examples of the class are those with a weight above 0.</param>
    /// <param name="options">The options of that training.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static (double LogLikelihood, double Coverage)? Learn<T>(
        HiddenMarkovModel<T> model, SequenceBatch<T> sequences, FitOptions options, CancellationToken cancellationToken)
        where T : unmanaged
    {
        (T[] Values, double Weight)[] examples = Examples(model, sequences);
        if (examples.Length < 2)
        {
            return null;
        }

        // A model flatters the examples that it was trained on, so each is scored by a copy that is trained on without it.
        options = options with { MaxIterations = Math.Min(options.MaxIterations, FoldIterations), Restarts = 0, Progress = null };
        List<SequenceFit> fits = [];
        for (int fold = 0; fold < Math.Min(Folds, examples.Length); fold++)
        {
            (T[] Values, double Weight)[] rest = [.. examples.Where((_, i) => i % Folds != fold)];
            double[] weights = [.. rest.Select(example => example.Weight)];
            T[][] values = [.. rest.Select(example => example.Values)];
            HiddenMarkovModel<T> copy = model.Clone();
            copy.Fit(new SequenceBatch<T>(values, weights), options, cancellationToken);
            for (int i = fold; i < examples.Length; i += Folds)
            {
                SequenceFit heldOut = SequenceFit.Of(copy, examples[i].Values);
                fits.Add(heldOut.Values > 0 ? heldOut : SequenceFit.Of(model, examples[i].Values));
            }
        }

        // By chance alone, the mean log-density of n steps of D normal values strays by about √(D / n) / 2.
        double chance = model.Dimensions / Math.Sqrt(fits.Average(fit => fit.Values)) / 2;
        (double likelihood, double likelihoodSpread) = Summarize([.. fits.Select(fit => fit.LogLikelihood)], chance);
        (double coverage, double coverageSpread) = Summarize([.. fits.Select(fit => fit.Coverage)], least: 0.05);
        return (
            likelihood - (LikelihoodMargin * likelihoodSpread),
            Math.Min(CoverageShare * coverage, coverage - (CoverageMargin * coverageSpread)));
    }

    private static (T[] Values, double Weight)[] Examples<T>(HiddenMarkovModel<T> model, SequenceBatch<T> sequences)
        where T : unmanaged
    {
        List<(T[], double)> examples = [];
        int index = 0;
        foreach (ReadOnlySpan<T> sequence in sequences)
        {
            double weight = sequences.Weights.Span[index++];
            if (weight > 0 && SequenceFit.Of(model, sequence).Values > 0)
            {
                examples.Add((sequence.ToArray(), weight));
            }
        }

        return [.. examples];
    }

    /// <summary>Returns the median, and the mean distance from it, which is no less than <paramref name="least"/>.</summary>
    private static (double Median, double Spread) Summarize(double[] values, double least)
    {
        double median = Median(values);
        double[] deviations = [.. values.Select(value => Math.Abs(value - median))];
        double largest = LargestDeviation * Math.Max(Median(deviations), least);
        return (median, Math.Max(deviations.Average(deviation => Math.Min(deviation, largest)), least));
    }

    private static double Median(double[] values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
