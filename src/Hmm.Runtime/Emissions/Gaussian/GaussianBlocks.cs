using Hmm.Rules;

namespace Hmm.Emissions;

/// <summary>The means and covariances of <see cref="Gaussians{TLanes}"/>, seen as blocks, with their Cholesky factors.</summary>
internal sealed class GaussianBlocks
{
    private readonly double[] _covariances;
    private readonly double[] _factors;

    public GaussianBlocks(EmissionShape shape, double[] means, double[] covariances)
    {
        Means = means;
        _covariances = covariances;
        _factors = new double[covariances.Length];
        Dimensions = shape.Size;
        Size = shape.HasCorrelations ? shape.Size : 1;
        IsTied = shape.Covariance == CovarianceType.Tied;
        Count = means.Length / Size;
        Covariances = covariances.Length / Size / Size;
        PerCovariance = Count / Covariances;
    }

    public int Dimensions { get; }

    /// <summary>The dimensions of a block.</summary>
    public int Size { get; }

    public int Count { get; }

    /// <summary>The number of covariances.</summary>
    public int Covariances { get; }

    /// <summary>The number of consecutive blocks that share a covariance.</summary>
    public int PerCovariance { get; }

    public bool IsTied { get; }

    /// <summary>The means of all blocks, end to end. A cell is an index into them.</summary>
    public double[] Means { get; }

    public Span<double> CovarianceOf(int block) => _covariances.AsSpan(block / PerCovariance * Size * Size, Size * Size);

    public Span<double> FactorOf(int block) => _factors.AsSpan(block / PerCovariance * Size * Size, Size * Size);

    public ref double Variance(int cell) => ref CovarianceOf(cell / Size)[cell % Size * (Size + 1)];

    /// <summary>Brings the factors up to date.</summary>
    public void Factor()
    {
        for (int block = 0; block < Count; block += PerCovariance)
        {
            Cholesky.Factor(CovarianceOf(block), FactorOf(block), Size);
        }
    }
}
