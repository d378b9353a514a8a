namespace Hmm.Training;

/// <summary>Lets training start on data that is impossible only because of zeros which its first update will raise.</summary>
internal static class LearntZeros
{
    /// <summary>How many observations a model's own parameters count as, beside the priors that raise their zeros.</summary>
    public const double OwnWeight = 1e6;

    /// <summary>
    /// The first expectation step of a start, into empty statistics. If the data is impossible, the step is taken on
    /// <see cref="IEmModel{TData}.CopyWithoutZeros"/>. The model is not changed.
    /// </summary>
    /// <returns>The log-likelihood under the model itself, which is −∞ if the copy was needed.</returns>
    public static double Expect<TData>(
        IEmModel<TData> model,
        TData data,
        SufficientStatistics statistics,
        FitOptions options,
        int threads,
        CancellationToken cancellation)
    {
        IEmModel<TData>? raised;
        try
        {
            model.Expect(data, statistics, threads, cancellation);
            return statistics.LogLikelihood;
        }
        catch (Exception error) when (IsImpossible(error))
        {
            raised = model.CopyWithoutZeros(options);
            if (raised is null)
            {
                throw;
            }
        }

        statistics.Clear();
        raised.Expect(data, statistics, threads, cancellation);

        // Data that the update leaves impossible must throw here, while the model still has its parameters.
        IEmModel<TData> updated = model.Copy();
        updated.Maximize(statistics, options);
        updated.Expect(data, updated.CreateStatistics(), threads, cancellation);
        return double.NegativeInfinity;
    }

    /// <summary>A model whose data is elsewhere may wrap the exception, to say where.</summary>
    private static bool IsImpossible(Exception error) =>
        error is ImpossibleSequenceException || error.InnerException is ImpossibleSequenceException;
}
