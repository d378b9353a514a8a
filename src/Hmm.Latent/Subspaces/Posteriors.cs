using Hmm.Latent.Algebra;

namespace Hmm.Latent.Subspaces;

/// <summary>The log-density and the posterior of z for each row of a block, under one subspace.</summary>
internal readonly ref struct Posteriors(Span<double> logDensities, Matrix means, Span<double> roots)
{
    private readonly Matrix _roots = new(roots, means.Columns * means.Columns);

    public Span<double> LogDensities { get; } = logDensities;

    /// <summary>E[z | x].</summary>
    public Matrix Means { get; } = means;

    /// <summary>The <see cref="Subspace.Root"/> of a row that misses values.</summary>
    public Matrix Root(int row) => new(_roots[row], Means.Columns);
}
