namespace Hmm.Release.Tests.Support;

/// <summary>A filter of either kind, and the data that it follows.</summary>
/// <param name="Update">Takes the step of the data that has this index.</param>
/// <param name="Total">The steps so far, and their log-likelihood with any stop.</param>
/// <param name="Beliefs">What the filter says of the past, the present and the future.</param>
/// <param name="Save">Writes its state.</param>
/// <param name="Restore">Reads one.</param>
internal sealed record Follower(
    Action<int> Update,
    Func<(long Steps, double LogLikelihood)> Total,
    Func<double[]> Beliefs,
    Action<Stream> Save,
    Action<Stream> Restore)
{
    public static Follower Of<T>(OnlineFilter<T> filter, T[][] steps, bool predicts)
        where T : unmanaged => new(
        t => filter.Update(steps[t]),
        () => (filter.Steps, filter.LogLikelihood + filter.StopLogProbability),
        () => [.. filter.Belief, .. filter.Smoothed, .. predicts ? filter.Predict(2) : []],
        filter.Save,
        filter.Restore);

    public static Follower Of(KalmanFilter filter, double[][] steps, int controls) => new(
        t => filter.Update(steps[t]),
        () => (filter.Steps, filter.LogLikelihood),
        () =>
        {
            double[] mean = new double[filter.Mean.Length], covariance = new double[filter.Covariance.Length];
            filter.Predict(2, mean, covariance, new double[2 * controls]);
            return [.. filter.Mean, .. filter.Covariance, .. mean, .. covariance];
        },
        filter.Save,
        filter.Restore);

    public Follower Follow(int first, int end)
    {
        for (int t = first; t < end; t++)
        {
            Update(t);
        }

        return this;
    }
}
