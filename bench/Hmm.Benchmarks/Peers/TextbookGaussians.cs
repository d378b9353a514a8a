using System.Runtime.CompilerServices;

namespace Hmm.Benchmarks;

/// <summary>
/// The textbook loops for full-covariance Gaussians: a triangular solve and an exponential for each step and state.
/// </summary>
internal sealed class TextbookGaussians : TextbookDensities<double>
{
    private readonly double[] _means, _factors, _peaks, _z, _sums;

    public TextbookGaussians(GaussianHmm model, double[][] data)
        : base(model, data)
    {
        (_means, _factors) = (model.Means.ToArray(), model.Covariances.ToArray());
        (_peaks, _z, _sums) = (new double[N], new double[D], new double[N * (D + 1) * (D + 1)]);
        for (int k = 0; k < N; k++)
        {
            Span<double> l = _factors.AsSpan(k * D * D);
            for (int i = 0; i < D; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    double rest = l[(i * D) + j];
                    for (int c = 0; c < j; c++)
                    {
                        rest -= l[(i * D) + c] * l[(j * D) + c];
                    }

                    // The diagonal holds reciprocals.
                    l[(i * D) + j] = j < i ? rest * l[(j * D) + j] : 1 / Math.Sqrt(rest);
                }

                _peaks[k] += Math.Log(l[(i * D) + i] / Math.Sqrt(2 * Math.PI));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Accumulate(double[] x, ReadOnlySpan<double> gamma)
    {
        int d = D;
        for (int k = 0; k < N; k++)
        {
            Span<double> own = _sums.AsSpan(k * (d + 1) * (d + 1));
            for (int t = 0, steps = x.Length / d; t < steps; t++)
            {
                double weight = gamma[(t * N) + k];
                own[d * (d + 2)] += weight;
                for (int i = 0; i < d; i++)
                {
                    double weighted = weight * x[(t * d) + i];
                    own[(d * (d + 1)) + i] += weighted;
                    for (int j = 0; j <= i; j++)
                    {
                        own[(i * (d + 1)) + j] += weighted * x[(t * d) + j];
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Evaluate(double[] x, bool logs, double[] table)
    {
        (int d, double[] z) = (D, _z);
        for (int k = 0; k < N; k++)
        {
            ReadOnlySpan<double> l = _factors.AsSpan(k * d * d), mean = _means.AsSpan(k * d);
            for (int t = 0, steps = x.Length / d; t < steps; t++)
            {
                double log = _peaks[k];
                for (int i = 0; i < d; i++)
                {
                    double rest = x[(t * d) + i] - mean[i];
                    for (int j = 0; j < i; j++)
                    {
                        rest -= l[(i * d) + j] * z[j];
                    }

                    z[i] = rest * l[(i * d) + i];
                    log -= 0.5 * z[i] * z[i];
                }

                table[(t * N) + k] = logs ? log : Math.Exp(log);
            }
        }
    }
}
