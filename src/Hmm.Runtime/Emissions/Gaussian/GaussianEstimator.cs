using Hmm.Core;
using Hmm.Rules;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>The update of Gaussians, with a normal-inverse-Wishart prior and a <see cref="CovarianceFloor"/>.</summary>
internal sealed unsafe class GaussianEstimator(GaussianBlocks blocks)
{
    private readonly int _size = blocks.Size;
    private readonly int _dimensions = blocks.Dimensions;

    public void RequireFit(Priors priors)
    {
        priors.Mean.RequireFit(nameof(priors.Mean), blocks.Means.Length / _dimensions, _dimensions);
        priors.Covariance.RequireFit(nameof(priors.Covariance), _dimensions, _dimensions);
        if (priors.CovarianceWeight > 0)
        {
            using Scratch scratch = Scratch.Of<double>(2 * _size * _size);
            var matrix = new Span<double>(scratch.Pointer, _size * _size);
            var factor = new Span<double>((double*)scratch.Pointer + matrix.Length, matrix.Length);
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
        if (options.Updates(ParameterGroups.Emissions))
        {
            for (int block = 0; block < blocks.Count; block++)
            {
                UpdateMean(Moments.At(statistics, _size, block), block, options.Priors);
            }
        }

        if (options.Updates(ParameterGroups.EmissionNoise))
        {
            UpdateCovariances(statistics, options);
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
        for (int first = 0; first < blocks.Count; first += blocks.PerCovariance)
        {
            Array.Clear(scatter);
            double weight = Enumerable.Range(first, blocks.PerCovariance).Sum(block => AddPrior(options.Priors, block, scatter));
            total -= CovarianceFloor.Cost(blocks.FactorOf(first), scatter, _size, weight) / 2;
        }

        return total;
    }

    /// <summary>
    /// Updates a mean, unless the old one is nearer to the exact estimate than the rounded estimate is, in Mahalanobis distance.
    /// That can happen with nearly collinear data, where rounding moves a mean off the plane of the points.
    /// </summary>
    private void UpdateMean(Moments moments, int block, Priors priors)
    {
        double weight = moments.Weight > Density.NoWeight ? moments.Weight : 0;
        if (weight + priors.MeanWeight == 0)
        {
            return;
        }

        using Scratch scratch = Scratch.Of<double>(3 * _size);
        var memory = new Span<double>(scratch.Pointer, 3 * _size);
        Span<double> mean = blocks.Means.AsSpan(block * _size, _size), estimate = memory[.._size];
        Span<double> error = memory.Slice(_size, _size), oldError = memory[(2 * _size)..];
        double pull = priors.MeanWeight / (weight + priors.MeanWeight);
        for (int i = 0; i < _size; i++)
        {
            double prior = priors.Mean[(block * _size) + i], origin = weight > 0 ? moments.Shift[i] : prior;
            double own = weight > 0 ? moments.Sums[i] / weight : 0, offset = own + (pull * (prior - origin - own));
            estimate[i] = origin + offset;
            (error[i], oldError[i]) = (origin - estimate[i] + offset, origin - mean[i] + offset);
        }

        if (double.IsFinite(Distribution.Total(estimate))
            && !(Cholesky.Distance(blocks.FactorOf(block), oldError) < Cholesky.Distance(blocks.FactorOf(block), error)))
        {
            estimate.CopyTo(mean);
        }
    }

    private void UpdateCovariances(Span<double> statistics, FitOptions options)
    {
        using Scratch scratch = Scratch.Of<double>((_size * _size) + _dimensions);
        var floors = new Span<double>(scratch.Pointer, _dimensions);
        var scatter = new Span<double>((double*)scratch.Pointer + _dimensions, _size * _size);
        double lowest = double.PositiveInfinity;
        for (int d = 0; d < _dimensions; d++)
        {
            floors[d] = ColumnScale.Floor(blocks, statistics, d, options);
            lowest = Math.Min(lowest, floors[d]);
        }

        for (int first = 0; first < blocks.Count; first += blocks.PerCovariance)
        {
            double weight = 0;
            scatter.Clear();
            for (int block = first; block < first + blocks.PerCovariance; block++)
            {
                weight += AddScatter(Moments.At(statistics, _size, block), block, scatter);
                weight += AddPrior(options.Priors, block, scatter);
            }

            if (weight > 0)
            {
                foreach (ref double cell in scatter)
                {
                    cell /= weight;
                }

                // A spherical variance collapses only when all of its columns do.
                double least = blocks.PerCovariance > 1 ? lowest : floors[first % _dimensions];
                CovarianceFloor.Update(blocks.CovarianceOf(first), blocks.FactorOf(first), scatter, _size > 1 ? floors : [least]);
            }
        }
    }

    /// <summary>Adds a block's scatter about its new mean, and returns its weight.</summary>
    private double AddScatter(Moments moments, int block, Span<double> scatter)
    {
        if (!(moments.Weight > Density.NoWeight))
        {
            return 0;
        }

        ReadOnlySpan<double> mean = blocks.Means.AsSpan(block * _size, _size);
        using Scratch scratch = Scratch.Of<bool>(_size);
        var varies = (bool*)scratch.Pointer;
        for (int i = 0; i < _size; i++)
        {
            double deviation = moments.MeanFrom(i, mean[i]);
            varies[i] = !ColumnScale.IsRounding((moments.Scatter(i, i) / moments.Weight) + (deviation * deviation), mean[i]);
            if (!varies[i])
            {
                continue;
            }

            for (int j = 0; j <= i; j++)
            {
                scatter[(i * _size) + j] +=
                    varies[j] ? moments.Scatter(i, j) + (moments.Weight * deviation * moments.MeanFrom(j, mean[j])) : 0;
            }
        }

        return moments.Weight;
    }

    /// <summary>
    /// Adds the scatter of a block's imaginary data, and returns its weight. A tied covariance has one prior in all.
    /// </summary>
    private double AddPrior(Priors priors, int block, Span<double> scatter)
    {
        if (priors.MeanWeight > 0)
        {
            for (int i = 0, first = block * _size; i < _size; i++)
            {
                double deviation = priors.MeanWeight * (blocks.Means[first + i] - priors.Mean[first + i]);
                for (int j = 0; j <= i; j++)
                {
                    scatter[(i * _size) + j] += deviation * (blocks.Means[first + j] - priors.Mean[first + j]);
                }
            }
        }

        double weight = blocks.IsTied && block > 0 ? 0 : priors.CovarianceWeight;
        if (weight > 0)
        {
            AddPriorCovariance(priors, block, weight, scatter);
        }

        return weight;
    }

    private void AddPriorCovariance(Priors priors, int block, double weight, Span<double> scatter)
    {
        PriorValues prior = priors.Covariance;
        for (int i = 0, first = block * _size % _dimensions; i < _size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                scatter[(i * _size) + j] += weight * Entry(first + i, first + j);
            }
        }

        // The prior is a whole matrix, or only its diagonal.
        double Entry(int row, int column)
        {
            if (prior.Count > _dimensions)
            {
                return prior[(row * _dimensions) + column];
            }

            return row == column ? prior[row] : 0;
        }
    }
}
