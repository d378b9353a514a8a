using System.Runtime.CompilerServices;

namespace Hmm.Benchmarks;

/// <summary>The scaled recurrences as a textbook gives them: nested loops, with a division and a logarithm each step.</summary>
/// <remarks>
/// A table <c>b</c> has a row for each symbol, and a column for each state. The inner loops read consecutive values, with no
/// checks of bounds. They are optimised at once, because a few long calls would not reach the JIT's last tier.
/// </remarks>
internal sealed unsafe class TextbookChain
{
    private readonly int _n;
    private readonly double[] _initial, _a, _into, _logInitial, _logInto, _alpha, _scales, _rows;
    private readonly int[] _back, _path;

    public TextbookChain(ReadOnlySpan<double> initial, ReadOnlySpan<double> transitions, int longest)
    {
        (_n, _initial, _a) = (initial.Length, initial.ToArray(), transitions.ToArray());
        _into = Transposed(_a, _n);
        (_logInitial, _logInto) = (Array.ConvertAll(_initial, Math.Log), Array.ConvertAll(_into, Math.Log));
        (_alpha, _scales, _rows) = (new double[longest * _n], new double[longest], new double[2 * _n]);
        (_back, _path) = (new int[longest * _n], new int[longest]);
    }

    public static double[] Transposed(double[] table, int rows) =>
        [.. table.Select((_, cell) => table[(cell % rows * (table.Length / rows)) + (cell / rows)])];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Forward(ReadOnlySpan<int> x, double[] b, bool keep)
    {
        (double total, nint n) = (0, _n);
        fixed (double* alpha = _alpha, into = _into, table = b)
        {
            double* before = null;
            for (int t = 0; t < x.Length; t++)
            {
                double* row = alpha + ((keep ? t : t & 1) * n), emitted = table + (x[t] * n), sources = into;
                double sum = 0;
                for (nint j = 0; j < n; j++, sources += n)
                {
                    sum += row[j] = (t == 0 ? _initial[j] : Dot(before, sources, n)) * emitted[j];
                }

                double scale = _scales[t] = 1 / sum;
                for (nint j = 0; j < n; j++)
                {
                    row[j] *= scale;
                }

                total += Math.Log(sum);
                before = row;
            }
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Viterbi(ReadOnlySpan<int> x, double[] logB)
    {
        nint n = _n;
        fixed (double* rows = _rows, into = _logInto, table = logB)
        fixed (int* back = _back)
        {
            for (nint j = 0; j < n; j++)
            {
                rows[j] = _logInitial[j] + table[(x[0] * n) + j];
            }

            for (int t = 1; t < x.Length; t++)
            {
                BestSteps(n, rows + ((~t & 1) * n), into, table + (x[t] * n), rows + ((t & 1) * n), back + (t * n));
            }

            double* last = rows + ((~x.Length & 1) * n);
            int winner = 0;
            for (int j = 1; j < n; j++)
            {
                winner = last[j] > last[winner] ? j : winner;
            }

            for (int t = x.Length - 1, state = winner; t >= 0; t--)
            {
                _path[t] = state;
                state = back[(t * n) + state];
            }

            return last[winner];
        }
    }

    /// <summary>Returns the T×N posteriors, and adds the expected transitions to <paramref name="xi"/> if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Smooth(ReadOnlySpan<int> x, double[] b, double[]? xi)
    {
        nint n = _n;
        Forward(x, b, keep: true);
        Array.Fill(_rows, 1);
        fixed (double* alpha = _alpha, a = _a, table = b, beta = _rows, counts = xi)
        {
            double* weighted = beta + n;
            for (int t = x.Length - 1; t > 0; t--)
            {
                double* before = alpha + ((t - 1) * n), emitted = table + (x[t] * n), targets = a;
                double scale = _scales[t];
                for (nint j = 0; j < n; j++)
                {
                    weighted[j] = beta[j] * emitted[j] * scale;
                }

                for (nint i = 0; i < n; i++, targets += n)
                {
                    beta[i] = counts is null
                        ? Dot(targets, weighted, n)
                        : DotAndCount(targets, weighted, n, before[i], counts + (i * n));
                    before[i] *= beta[i];
                }
            }
        }

        return _alpha.AsSpan(0, x.Length * _n);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(double* left, double* right, nint n)
    {
        double sum = 0;
        for (nint i = 0; i < n; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double DotAndCount(double* left, double* right, nint n, double weight, double* counts)
    {
        double sum = 0;
        for (nint j = 0; j < n; j++)
        {
            double term = left[j] * right[j];
            sum += term;
            counts[j] += weight * term;
        }

        return sum;
    }

    /// <summary>One step of Viterbi. In a method of its own, the inner loop has the registers to itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void BestSteps(nint n, double* delta, double* sources, double* emitted, double* next, int* back)
    {
        for (nint j = 0; j < n; j++, sources += n)
        {
            (double best, nint from) = (delta[0] + sources[0], 0);
            for (nint i = 1; i < n; i++)
            {
                double score = delta[i] + sources[i];
                if (score > best)
                {
                    (best, from) = (score, i);
                }
            }

            next[j] = best + emitted[j];
            back[j] = (int)from;
        }
    }
}
