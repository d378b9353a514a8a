using System.Runtime.CompilerServices;

namespace Hmm.Benchmarks;

/// <summary>The textbook loops for independent counts, whose statistics are their weighted sums.</summary>
internal abstract class TextbookCounts(HiddenMarkovModel<int> model, int[][] data) : TextbookDensities<int>(model, data)
{
    private readonly double[] _sums = new double[model.States * (model.Dimensions + 1)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Accumulate(int[] x, ReadOnlySpan<double> gamma)
    {
        for (int t = 0, steps = x.Length / D; t < steps; t++)
        {
            ReadOnlySpan<int> step = x.AsSpan(t * D, D);
            for (int k = 0; k < N; k++)
            {
                double weight = gamma[(t * N) + k];
                Span<double> sums = _sums.AsSpan(k * (D + 1), D + 1);
                sums[D] += weight;
                for (int d = 0; d < step.Length; d++)
                {
                    sums[d] += weight * step[d];
                }
            }
        }
    }
}

/// <summary>The logarithms of the rates and of the factorials are taken beforehand.</summary>
internal sealed class TextbookPoisson : TextbookCounts
{
    private readonly double[] _rates, _logRates, _logFactorials;

    public TextbookPoisson(PoissonHmm model, int[][] data)
        : base(model, data)
    {
        _rates = model.Rates.ToArray();
        (_logRates, _logFactorials) = (Array.ConvertAll(_rates, Math.Log), new double[data.Max(x => x.Max()) + 1]);
        for (int count = 1; count < _logFactorials.Length; count++)
        {
            _logFactorials[count] = _logFactorials[count - 1] + Math.Log(count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Evaluate(int[] x, bool logs, double[] table)
    {
        for (int t = 0, steps = x.Length / D; t < steps; t++)
        {
            ReadOnlySpan<int> step = x.AsSpan(t * D, D);
            for (int k = 0; k < N; k++)
            {
                double log = 0;
                for (int d = 0; d < step.Length; d++)
                {
                    log += (step[d] * _logRates[(k * D) + d]) - _rates[(k * D) + d] - _logFactorials[step[d]];
                }

                table[(t * N) + k] = logs ? log : Math.Exp(log);
            }
        }
    }
}

/// <summary>Each value picks one of two numbers without a branch, and no exponential is needed.</summary>
internal sealed class TextbookBernoulli : TextbookCounts
{
    private readonly double[] _pairs, _logPairs;

    public TextbookBernoulli(BernoulliHmm model, int[][] data)
        : base(model, data)
    {
        _pairs = [.. model.Probabilities.ToArray().SelectMany(p => new[] { 1 - p, p })];
        _logPairs = Array.ConvertAll(_pairs, Math.Log);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Evaluate(int[] x, bool logs, double[] table)
    {
        for (int t = 0, steps = x.Length / D; t < steps; t++)
        {
            ReadOnlySpan<int> step = x.AsSpan(t * D, D);
            for (int k = 0; k < N; k++)
            {
                ReadOnlySpan<double> pairs = (logs ? _logPairs : _pairs).AsSpan(2 * k * D);
                double value = logs ? 0 : 1;
                for (int d = 0; d < step.Length; d++)
                {
                    value = logs ? value + pairs[(2 * d) + step[d]] : value * pairs[(2 * d) + step[d]];
                }

                table[(t * N) + k] = value;
            }
        }
    }
}
