using System.Runtime.CompilerServices;

namespace Hmm.Benchmarks;

/// <summary>The scaled recurrences as a textbook gives them: nested loops, with a division and a logarithm each step.</summary>
/// <remarks>
/// A table <c>b</c> has a row for each state, and a column for each symbol. The loops are optimised at once, because a few long
/// calls would not reach the JIT's last tier.
/// </remarks>
internal sealed class TextbookChain
{
    private readonly int _n;
    private readonly double[] _initial, _a, _logInitial, _logA, _alpha, _scales, _row, _next, _starts;
    private readonly int[] _back, _path;

    public TextbookChain(ReadOnlySpan<double> initial, ReadOnlySpan<double> transitions, int longest)
    {
        (_n, _initial, _a) = (initial.Length, initial.ToArray(), transitions.ToArray());
        (_logInitial, _logA) = (Array.ConvertAll(_initial, Math.Log), Array.ConvertAll(_a, Math.Log));
        (_alpha, _scales, _row, _next) = (new double[longest * _n], new double[longest], new double[_n], new double[_n]);
        (_back, _path, _starts) = (new int[longest * _n], new int[longest], new double[_n]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Viterbi(ReadOnlySpan<int> x, double[] logB)
    {
        int m = logB.Length / _n;
        (double[] delta, double[] next, int n) = (_row, _next, _n);
        for (int t = 0; t < x.Length; t++, (delta, next) = (next, delta))
        {
            for (int j = 0; j < n; j++)
            {
                (double best, int from) = (t == 0 ? _logInitial[j] : double.NegativeInfinity, 0);
                for (int i = 0; i < n && t > 0; i++)
                {
                    double score = delta[i] + _logA[(i * n) + j];
                    if (score > best)
                    {
                        (best, from) = (score, i);
                    }
                }

                (next[j], _back[(t * n) + j]) = (best + logB[(j * m) + x[t]], from);
            }
        }

        double top = delta.Max();
        for (int t = x.Length - 1, state = Array.IndexOf(delta, top); t >= 0; state = _back[(t-- * n) + state])
        {
            _path[t] = state;
        }

        return top;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expect(ReadOnlySpan<int> x, double[] b, double[] xi, double[] emitted)
    {
        (int n, int m, double[] beta, double[] weighted, double[] starts) = (_n, b.Length / _n, _row, _next, _starts);
        Forward(x, b, keep: true);
        Array.Fill(beta, 1);
        for (int t = x.Length - 1; t >= 0; t--)
        {
            for (int j = 0; j < n; j++)
            {
                double gamma = _alpha[(t * n) + j] * beta[j];
                emitted[(j * m) + x[t]] += gamma;
                starts[j] += t == 0 ? gamma : 0;
                weighted[j] = beta[j] * b[(j * m) + x[t]] * _scales[t];
            }

            for (int i = 0; i < n && t > 0; i++)
            {
                (double sum, double before) = (0, _alpha[((t - 1) * n) + i]);
                for (int j = 0; j < n; j++)
                {
                    double term = _a[(i * n) + j] * weighted[j];
                    sum += term;
                    xi[(i * n) + j] += before * term;
                }

                beta[i] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Forward(ReadOnlySpan<int> x, double[] b, bool keep)
    {
        int m = b.Length / _n;
        (double total, int n, double[] alpha) = (0, _n, _alpha);
        for (int t = 0, before = 0; t < x.Length; t++)
        {
            (double sum, int row) = (0, (keep ? t : t & 1) * n);
            for (int j = 0; j < n; j++)
            {
                double predicted = t == 0 ? _initial[j] : 0;
                for (int i = 0; i < n && t > 0; i++)
                {
                    predicted += alpha[before + i] * _a[(i * n) + j];
                }

                sum += alpha[row + j] = predicted * b[(j * m) + x[t]];
            }

            double scale = _scales[t] = 1 / sum;
            for (int j = 0; j < n; j++)
            {
                alpha[row + j] *= scale;
            }

            (total, before) = (total + Math.Log(sum), row);
        }

        return total;
    }
}
