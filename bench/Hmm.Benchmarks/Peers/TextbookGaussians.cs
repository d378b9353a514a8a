using System.Runtime.CompilerServices;

namespace Hmm.Benchmarks;

/// <summary>
/// The textbook loops for full-covariance Gaussians: a triangular solve and an exponential for each step and state.
/// </summary>
internal sealed class TextbookGaussians : Peer<double>
{
    private readonly int _n, _d, _longest;
    private readonly double[] _means, _factors, _peaks, _table, _z;
    private readonly int[] _steps;
    private readonly TextbookChain _chain;

    public TextbookGaussians(GaussianHmm model, double[][] data)
        : base(model, data)
    {
        (_n, _d, _means, _factors) = (model.States, model.Dimensions, model.Means.ToArray(), model.Covariances.ToArray());
        _longest = data.Max(sequence => sequence.Length) / _d;
        (_peaks, _table, _z, _steps) =
            (new double[_n], new double[_n * _longest], new double[_d], [.. Enumerable.Range(0, _longest)]);
        _chain = new TextbookChain(model.Initial, model.Transitions, _longest);
        for (int k = 0; k < _n; k++)
        {
            Span<double> l = _factors.AsSpan(k * _d * _d);
            for (int i = 0; i < _d; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    double rest = l[(i * _d) + j];
                    for (int c = 0; c < j; c++)
                    {
                        rest -= l[(i * _d) + c] * l[(j * _d) + c];
                    }

                    // The diagonal holds reciprocals.
                    l[(i * _d) + j] = j < i ? rest * l[(j * _d) + j] : 1 / Math.Sqrt(rest);
                }

                _peaks[k] += Math.Log(l[(i * _d) + i] / Math.Sqrt(2 * Math.PI));
            }
        }
    }

    public override double Likelihood() => Data.Sum(x => _chain.Forward(Tabulate(x, logs: false), _table, keep: false));

    public override double Viterbi() => Data.Sum(x => _chain.Viterbi(Tabulate(x, logs: true), _table));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double BaumWelch()
    {
        (int n, int d) = (_n, _d);
        double[] xi = new double[n * n], gamma = new double[_table.Length], sums = new double[n * (d + 1) * (d + 1)];
        foreach (double[] x in Data)
        {
            Array.Clear(gamma);
            _chain.Expect(Tabulate(x, logs: false), _table, xi, gamma);
            for (int k = 0; k < n; k++)
            {
                Span<double> own = sums.AsSpan(k * (d + 1) * (d + 1));
                for (int t = 0; t < x.Length / d; t++)
                {
                    double weight = gamma[(k * _longest) + t];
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

        return xi[0] / xi.Take(n).Sum();
    }

    /// <summary>Fills a table of densities in which each step is a symbol of its own, and returns those symbols.</summary>
    private ReadOnlySpan<int> Tabulate(double[] x, bool logs)
    {
        (int d, double[] z) = (_d, _z);
        for (int k = 0; k < _n; k++)
        {
            ReadOnlySpan<double> l = _factors.AsSpan(k * d * d), mean = _means.AsSpan(k * d);
            for (int t = 0; t < x.Length / d; t++)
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

                _table[(k * _longest) + t] = logs ? log : Math.Exp(log);
            }
        }

        return _steps.AsSpan(0, x.Length / d);
    }
}
