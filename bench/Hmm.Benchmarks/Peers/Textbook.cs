namespace Hmm.Benchmarks;

/// <summary>The scaled recurrences as a textbook gives them: nested loops, with a division and a logarithm each step.</summary>
internal sealed class Textbook : Peer
{
    private readonly int _n, _m;
    private readonly double[] _initial, _a, _b, _logInitial, _logA, _logB, _alpha, _scales, _row, _next;
    private readonly int[] _back, _path;

    public Textbook(CategoricalHmm model, int[][] data)
        : base(model, data)
    {
        (_n, _m, _initial, _a, _b) =
            (model.States, model.Symbols, model.Initial.ToArray(), model.Transitions.ToArray(), model.Emissions.ToArray());
        (_logInitial, _logA, _logB) =
            (Array.ConvertAll(_initial, Math.Log), Array.ConvertAll(_a, Math.Log), Array.ConvertAll(_b, Math.Log));
        int longest = data.Max(sequence => sequence.Length);
        (_alpha, _scales, _row, _next) = (new double[longest * _n], new double[longest], new double[_n], new double[_n]);
        (_back, _path) = (new int[longest * _n], new int[longest]);
    }

    public override double Likelihood()
    {
        double total = 0;
        foreach (int[] sequence in Data)
        {
            total += Forward(sequence, keep: false);
        }

        return total;
    }

    public override double Viterbi()
    {
        double total = 0;
        foreach (int[] x in Data)
        {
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

                    (next[j], _back[(t * n) + j]) = (best + _logB[(j * _m) + x[t]], from);
                }
            }

            double top = delta.Max();
            total += top;
            for (int t = x.Length - 1, state = Array.IndexOf(delta, top); t >= 0; state = _back[(t-- * n) + state])
            {
                _path[t] = state;
            }
        }

        return total;
    }

    public override double BaumWelch()
    {
        int n = _n;
        double[] starts = new double[n], xi = new double[n * n], emitted = new double[n * _m], beta = _row, weighted = _next;
        foreach (int[] x in Data)
        {
            Forward(x, keep: true);
            Array.Fill(beta, 1);
            for (int t = x.Length - 1; t >= 0; t--)
            {
                for (int j = 0; j < n; j++)
                {
                    double gamma = _alpha[(t * n) + j] * beta[j];
                    emitted[(j * _m) + x[t]] += gamma;
                    starts[j] += t == 0 ? gamma : 0;
                    weighted[j] = beta[j] * _b[(j * _m) + x[t]] * _scales[t];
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

        return xi[0] / xi.Take(n).Sum();
    }

    private double Forward(int[] x, bool keep)
    {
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

                sum += alpha[row + j] = predicted * _b[(j * _m) + x[t]];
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
