namespace Hmm;

/// <summary>How the parameters varied when a model was fitted again to data drawn from itself.</summary>
public sealed class BootstrapResult
{
    internal BootstrapResult(IReadOnlyList<Estimate> estimates, int replicates, IReadOnlyList<string> failures) =>
        (Estimates, Replicates, Failures) = (estimates, replicates, failures);

    /// <summary>
    /// Gets each parameter's own value, with the standard deviation and the 2.5th and 97.5th percentiles of its replicates. Those
    /// are NaN if fewer than two replicates succeeded.
    /// </summary>
    public IReadOnlyList<Estimate> Estimates { get; }

    /// <summary>Gets the number of replicates that succeeded, on which the estimates rest.</summary>
    public int Replicates { get; }

    /// <summary>Gets the reason for each replicate that was left out. If they are many, the intervals are too narrow.</summary>
    public IReadOnlyList<string> Failures { get; }
}
