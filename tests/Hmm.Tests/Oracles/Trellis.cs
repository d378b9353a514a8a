namespace Hmm.Tests.Oracles;

internal static class Trellis
{
    public static Trellis<T> Of<T>(Parameters<T> model, T[] sequence)
        where T : unmanaged => new(model, sequence);
}

/// <summary>The textbook recurrences on one sequence that is not empty, wholly in logarithms.</summary>
/// <remarks>Each row is shifted to sum to 1, so that a long sequence costs the rows no digits.</remarks>
internal sealed class Trellis<T>
    where T : unmanaged
{
    private readonly (int From, int To, double Log)[] _edges;
    private readonly double[][] _alpha;
    private readonly double[][] _beta;

    public Trellis(Parameters<T> model, T[] sequence)
    {
        (Sequence, Emissions) = (sequence, model.LogEmissions(sequence));
        var states = Enumerable.Range(0, model.States).ToArray();
        _edges = [.. from i in states from j in states where model.Transitions[i][j] > 0
                     select (i, j, Math.Log(model.Transitions[i][j]))];
        _alpha = new double[Steps][];
        _beta = new double[Steps][];
        ForwardScales = new double[Steps];
        BackwardScales = new double[Steps];
        double[] exit = [.. states.Select(model.LogExit)];

        double[] predicted = [.. model.Initial.Select(p => Math.Log(p))], best = predicted;
        for (int t = 0; t < Steps; t++)
        {
            _alpha[t] = Emit(t == 0 ? predicted : Move(_alpha[t - 1], Add, forward: true), t);
            best = Emit(t == 0 ? best : Move(best, Math.Max, forward: true), t);
            ForwardScales[t] = LogMath.Normalize(_alpha[t]);
        }

        for (int t = Steps - 1; t >= 0; t--)
        {
            bool last = t == Steps - 1;
            _beta[t] = last ? [.. exit] : Move(Emit(_beta[t + 1], t + 1), Add, forward: false);
            BackwardScales[t] = LogMath.Normalize(_beta[t]) + (last ? 0 : BackwardScales[t + 1]);
        }

        LogLikelihood = ForwardScales.Sum() + LogMath.Sum(Product(_alpha[^1], exit));
        BestScore = Product(best, exit).Max();
        Filtered = [.. _alpha.SelectMany(row => row).Select(Math.Exp)];
        Beta = [.. _beta.SelectMany(row => row).Select(Math.Exp)];
        Smoothed = [.. _alpha.Zip(_beta, Product).SelectMany(Probabilities)];
    }

    public T[] Sequence { get; }

    public double[][] Emissions { get; }

    public int Steps => Emissions.Length;

    public double LogLikelihood { get; }

    public double BestScore { get; }

    public double[] Filtered { get; }

    public double[] Beta { get; }

    public double[] Smoothed { get; }

    public double[] ForwardScales { get; }

    public double[] BackwardScales { get; }

    /// <summary>Adds weight × p(z_t = i, z_t+1 = j | all) to counts[i][j], for every t.</summary>
    public void CountTransitions(double[][] counts, double weight)
    {
        for (int t = 0; t + 1 < Steps; t++)
        {
            double[] behind = _alpha[t], ahead = Emit(_beta[t + 1], t + 1);
            double[] shares = Probabilities(Array.ConvertAll(_edges, edge => behind[edge.From] + edge.Log + ahead[edge.To]));
            for (int e = 0; e < _edges.Length; e++)
            {
                counts[_edges[e].From][_edges[e].To] += weight * shares[e];
            }
        }
    }

    private static double Add(double a, double b) =>
        double.IsNegativeInfinity(a) ? b : Math.Max(a, b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b)));

    private static double[] Product(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x + y)];

    private static double[] Probabilities(double[] logs)
    {
        LogMath.Normalize(logs);
        return Array.ConvertAll(logs, Math.Exp);
    }

    private double[] Emit(double[] row, int t) => Product(row, Emissions[t]);

    private double[] Move(double[] row, Func<double, double, double> combine, bool forward)
    {
        var next = new double[row.Length];
        Array.Fill(next, double.NegativeInfinity);
        foreach (var (from, to, log) in _edges)
        {
            var (source, target) = forward ? (from, to) : (to, from);
            next[target] = combine(next[target], row[source] + log);
        }

        return next;
    }
}
