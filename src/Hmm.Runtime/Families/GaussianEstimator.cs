using Hmm.Memory;
using Hmm.Shared;
using Hmm.Training;

namespace Hmm.Families;

/// <summary>The update of Gaussians, with a normal-inverse-Wishart prior and a <see cref="CovarianceFloor"/>.</summary>
internal sealed unsafe class GaussianEstimator(GaussianBlocks blocks)
{
    /// <summary>Sums with less weight than this have lost their digits to underflow, and count as no data.</summary>
    private const double NoWeight = 1e-280;

    private readonly int _size = blocks.Size;
    private readonly int _dimensions = blocks.Dimensions;

    public void RequireFit(Priors priors)
    {
        priors.Mean.RequireFit(nameof(priors.Mean), blocks.Means.Length / _dimensions, _dimensions);
        priors.Covariance.RequireFit(nameof(priors.Covariance), _dimensions, _dimensions);
        if (priors.CovarianceWeight > 0)
        {
            using Scratch scratch = Scratch.Of<double>(2 * _size * _size);
            Span<double> matrix = new(scratch.Pointer, _size * _size), factor = new((double*)scratch.Pointer + matrix.Length, matrix.Length);
            for (int block = 0; block < _dimensions / _size; block++)
            {
                matrix.Clear();
                AddPriorCovariance(priors, block, 1, matrix);
                ParameterRules.Require(
                    Cholesky.Factor(matrix, factor, _size) < 0 ? null : "Priors.Covariance is not positive definite.", "options");
            }
        }
    }

    public void Maximize(Span<double> statistics, FitOptions options)
    {
        Priors priors = options.Priors;
        for (int cell = 0; cell < blocks.Means.Length && options.Updates(ParameterGroups.Emissions); cell++)
        {
            Moments moments = Moments.At(statistics, _size, cell / _size);
            double mean = moments.Weight > NoWeight ? moments.Shift[cell % _size] + (moments.Sums[cell % _size] / moments.Weight)
                : priors.MeanWeight > 0 ? priors.Mean[cell]
                : blocks.Means[cell];
            double pull = priors.MeanWeight > 0 ? priors.MeanWeight / (moments.Weight + priors.MeanWeight) : 0;
            blocks.Means[cell] = mean + (pull * (priors.Mean[cell] - mean));
        }

        if (!options.Updates(ParameterGroups.EmissionNoise))
        {
            return;
        }

        using Scratch scratch = Scratch.Of<double>((_size * _size) + _dimensions);
        Span<double> floors = new(scratch.Pointer, _dimensions), scatter = new((double*)scratch.Pointer + _dimensions, _size * _size);
        for (int d = 0; d < _dimensions; d++)
        {
            floors[d] = FloorOf(statistics, d, options.CovarianceFloor);
        }

        for (int first = 0; first < blocks.Count; first += blocks.RunLength)
        {
            double weight = 0;
            scatter.Clear();
            for (int block = first; block < first + blocks.RunLength; block++)
            {
                weight += AddScatter(Moments.At(statistics, _size, block), block, scatter) + AddPrior(priors, block, scatter);
            }

            if (weight > 0)
            {
                foreach (ref double cell in scatter)
                {
                    cell /= weight;
                }

                // A spherical variance collapses only when all of its columns do.
                double least = floors[first * _size % _dimensions];
                for (int d = 0; d < _dimensions && _size == 1 && blocks.RunLength > 1; d++)
                {
                    least = Math.Min(least, floors[d]);
                }

                CovarianceFloor.Update(blocks.CovarianceOf(first), blocks.FactorOf(first), scatter, _size > 1 ? floors : [least]);
            }
        }
    }

    /// <summary>The prior is a Gaussian likelihood of imaginary data, so it has the same form: a weight and a scatter.</summary>
    public double LogPrior(FitOptions options)
    {
        if (options.Priors is { MeanWeight: 0, CovarianceWeight: 0 })
        {
            return 0;
        }

        double total = 0;
        double[] scatter = new double[_size * _size];
        for (int first = 0; first < blocks.Count; first += blocks.RunLength)
        {
            Array.Clear(scatter);
            double weight = Enumerable.Range(first, blocks.RunLength).Sum(block => AddPrior(options.Priors, block, scatter));
            total -= CovarianceFloor.Cost(blocks.FactorOf(first), scatter, _size, weight) / 2;
        }

        return total;
    }

    /// <summary>Adds a block's scatter about its new mean, and returns its weight.</summary>
    private double AddScatter(Moments moments, int block, Span<double> scatter)
    {
        ReadOnlySpan<double> mean = blocks.Means.AsSpan(block * _size, _size);
        for (int i = 0; i < _size && moments.Weight > NoWeight; i++)
        {
            double gap = moments.Weight * moments.MeanFrom(i, mean[i]);
            for (int j = 0; j <= i; j++)
            {
                scatter[(i * _size) + j] += moments.Scatter(i, j) + (gap * moments.MeanFrom(j, mean[j]));
            }
        }

        return moments.Weight > NoWeight ? moments.Weight : 0;
    }

    /// <summary>Adds the scatter of a block's imaginary data, and returns its weight. A tied covariance has one prior in all.</summary>
    private double AddPrior(Priors priors, int block, Span<double> scatter)
    {
        for (int i = 0, first = block * _size; i < _size && priors.MeanWeight > 0; i++)
        {
            double gap = priors.MeanWeight * (blocks.Means[first + i] - priors.Mean[first + i]);
            for (int j = 0; j <= i; j++)
            {
                scatter[(i * _size) + j] += gap * (blocks.Means[first + j] - priors.Mean[first + j]);
            }
        }

        double weight = blocks.IsTied && block > 0 ? 0 : priors.CovarianceWeight;
        AddPriorCovariance(priors, block, weight, scatter);
        return weight;
    }

    private void AddPriorCovariance(Priors priors, int block, double weight, Span<double> scatter)
    {
        PriorValues prior = priors.Covariance;
        for (int i = 0, first = block * _size % _dimensions; i < _size && weight > 0; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double value = prior.Count > _dimensions ? prior[((first + i) * _dimensions) + first + j] : i == j ? prior[first + i] : 0;
                scatter[(i * _size) + j] += weight * value;
            }
        }
    }

    /// <summary>
    /// The floor of one column, as a share of its typical variance within a Gaussian. That is a geometric mean, so neither an
    /// outlier nor the distance between Gaussians inflates it.
    /// </summary>
    private double FloorOf(Span<double> statistics, int column, double share)
    {
        // What a collapsed Gaussian counts as, in shares of the column's whole variance; and the rounding of a value.
        const double Collapsed = 1e-6, Rounding = 4e-16;
        int i = column % _size, step = _dimensions / _size;
        Span<double> whole = stackalloc double[4], part = stackalloc double[4];
        var all = new Moments(whole, 1);
        for (int block = column / _size; block < blocks.Count; block += step)
        {
            Moments moments = Moments.At(statistics, _size, block);
            (part[0], part[1], part[2], part[3]) = (moments.Weight, moments.Shift[i], moments.Sums[i], moments.Squares[i * (_size + 1)]);
            all.Add(new Moments(part, 1));
        }

        double variance = all.Scatter(0, 0) / all.Weight, noise = Math.Pow(Rounding * all.Shift[0], 2), logs = 0;
        for (int block = column / _size; block < blocks.Count && variance > noise; block += step)
        {
            if (Moments.At(statistics, _size, block) is { Weight: > NoWeight } moments)
            {
                logs += moments.Weight / all.Weight * Math.Log(Math.Max(moments.Scatter(i, i) / moments.Weight, Collapsed * variance));
            }
        }

        return Math.Max(Math.Max(share, Rounding * Rounding) * Math.Exp(logs), Math.Max(noise, 1e-300));
    }
}
