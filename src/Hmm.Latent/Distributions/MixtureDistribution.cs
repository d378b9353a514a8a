namespace Hmm.Latent.Distributions;

/// <summary>A distribution whose rows each come from one of several components.</summary>
internal abstract class MixtureDistribution<T> : RowDistribution<T>
    where T : unmanaged
{
    public abstract int Count { get; }

    public abstract ReadOnlySpan<double> Weights { get; }

    public sealed override void Evaluate(ReadOnlySpan<T> rows, Span<double> logDensities) =>
        Evaluate(rows, logDensities, default);

    /// <summary>Gives the log-density of each row and, unless that span is empty, its responsibilities.</summary>
    public abstract void Evaluate(ReadOnlySpan<T> rows, Span<double> logDensities, Span<double> responsibilities);

    /// <summary>Draws a row, and returns its component.</summary>
    public abstract int Sample(Span<T> row, Random random);
}
