using System.Runtime.CompilerServices;

namespace Hmm.Benchmarks;

/// <summary>The textbook loops for mixtures of diagonal Gaussians: an exponential for each step and component.</summary>
internal sealed class TextbookMixtures : TextbookDensities<double>
{
    private readonly int _components;
    private readonly double[] _means, _precisions, _peaks, _densities, _sums;

    public TextbookMixtures(GaussianMixtureHmm model, double[][] data)
        : base(model, data)
    {
        double[] variances = model.Covariances.ToArray();
        (_components, _means, _precisions) = (model.Components, model.Means.ToArray(), Array.ConvertAll(variances, v => 1 / v));
        _peaks =
        [
            .. model.Weights.ToArray().Zip(
                variances.Chunk(D), (weight, own) => Math.Log(weight) - (0.5 * own.Sum(v => Math.Log(2 * Math.PI * v)))),
        ];
        (_densities, _sums) = (new double[Longest * _peaks.Length], new double[_peaks.Length * ((2 * D) + 1)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Evaluate(double[] x, bool logs, double[] table)
    {
        for (int t = 0, steps = x.Length / D; t < steps; t++)
        {
            ReadOnlySpan<double> step = x.AsSpan(t * D, D);
            for (int k = 0; k < N; k++)
            {
                double total = 0;
                for (int c = k * _components; c < (k + 1) * _components; c++)
                {
                    ReadOnlySpan<double> mean = _means.AsSpan(c * D, step.Length);
                    ReadOnlySpan<double> precision = _precisions.AsSpan(c * D, step.Length);
                    double distance = 0;
                    for (int d = 0; d < step.Length; d++)
                    {
                        double difference = step[d] - mean[d];
                        distance += difference * difference * precision[d];
                    }

                    total += _densities[(t * _peaks.Length) + c] = Math.Exp(_peaks[c] - (0.5 * distance));
                }

                table[(t * N) + k] = logs ? Math.Log(total) : total;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Accumulate(double[] x, ReadOnlySpan<double> gamma)
    {
        for (int cell = 0; cell < gamma.Length; cell++)
        {
            (int t, int k) = Math.DivRem(cell, N);
            ReadOnlySpan<double> step = x.AsSpan(t * D, D), densities = _densities.AsSpan(cell * _components, _components);
            double total = 0;
            foreach (double density in densities)
            {
                total += density;
            }

            for (int c = 0; c < densities.Length; c++)
            {
                double weight = gamma[cell] * densities[c] / total;
                Span<double> sums = _sums.AsSpan(((k * _components) + c) * ((2 * D) + 1));
                Span<double> first = sums[..step.Length], second = sums.Slice(D, step.Length);
                sums[2 * D] += weight;
                for (int d = 0; d < step.Length; d++)
                {
                    double weighted = weight * step[d];
                    first[d] += weighted;
                    second[d] += weighted * step[d];
                }
            }
        }
    }
}
