namespace Hmm.Tests.Oracles;

/// <summary>The textbook recurrences with no scaling and no logarithms, on numbers that cannot underflow.</summary>
internal sealed class UnboundedTrellis
{
    private readonly int _states;
    private readonly Unbounded[] _initial, _exit;
    private readonly Unbounded[][] _emissions, _alpha, _beta;
    private readonly Func<int, double[][]> _into;
    private readonly Unbounded _likelihood, _best;

    private UnboundedTrellis(double[] initial, Func<int, double[][]> into, double[]? final, double[][] logEmissions)
    {
        _states = initial.Length;
        _initial = Row(j => initial[j]);
        _exit = Row(j => final?[j] ?? 1);
        _into = into;
        _emissions = Array.ConvertAll(logEmissions, row => Row(j => Unbounded.Exp(row[j])));
        (_alpha, _beta) = (new Unbounded[Steps][], new Unbounded[Steps][]);
        Unbounded[] delta = [];
        for (int t = 0; t < Steps; t++)
        {
            _alpha[t] = Row(j => _emissions[t][j] * (t == 0 ? _initial[j] : Sum(i => _alpha[t - 1][i] * _into(t)[i][j])));
            delta = Row(j => _emissions[t][j] * (t == 0 ? _initial[j] : Max(i => delta[i] * _into(t)[i][j])));
        }

        _beta[^1] = _exit;
        for (int t = Steps - 1; t > 0; t--)
        {
            _beta[t - 1] = Row(i => Sum(j => _into(t)[i][j] * _emissions[t][j] * _beta[t][j]));
        }

        _likelihood = Sum(j => _alpha[^1][j] * _exit[j]);
        _best = Max(j => delta[j] * _exit[j]);
        Filtered = Shares(_alpha);
        Beta = Shares(_beta);
        Smoothed = Shares(_alpha.Zip(_beta, (alpha, beta) => Row(j => alpha[j] * beta[j])));
    }

    public int Steps => _emissions.Length;

    public double LogLikelihood => _likelihood.Log;

    public double BestScore => _best.Log;

    public double[] Filtered { get; }

    public double[] Beta { get; }

    public double[] Smoothed { get; }

    /// <summary>The expected number of moves from each state to each.</summary>
    public double[][] TransitionCounts => field ??=
        [.. Pairs.Chunk(_states * _states).Aggregate((sum, step) => [.. sum.Zip(step, (a, b) => a + b)]).Chunk(_states)];

    /// <param name="model">The model.</param>
    /// <param name="sequence">The observations.</param>
    /// <param name="into">The transitions into each step, in place of the model's.</param>
    public static UnboundedTrellis Of<T>(Parameters<T> model, T[] sequence, Func<int, double[][]>? into = null)
        where T : unmanaged => new(model.Initial, into ?? (_ => model.Transitions), model.Final, model.LogEmissions(sequence));

    /// <summary>How many nats less probable a path is than the best, however improbable both are.</summary>
    public double Shortfall(int[] path)
    {
        Unbounded probability = _initial[path[0]] * _exit[path[^1]];
        for (int t = 0; t < Steps; t++)
        {
            probability *= _emissions[t][path[t]] * (t == 0 ? 1 : _into(t)[path[t - 1]][path[t]]);
        }

        return -(probability / _best).Log;
    }

    /// <summary>p(z_t = i, z_t+1 = j | all steps), for each t, i and j.</summary>
    public double[] Pairs => field ??=
    [
        .. from t in Enumerable.Range(1, Steps - 1)
           from i in Enumerable.Range(0, _states)
           from j in Enumerable.Range(0, _states)
           select (_alpha[t - 1][i] * _into(t)[i][j] * _emissions[t][j] * _beta[t][j] / _likelihood).Value,
    ];

    private double[] Shares(IEnumerable<Unbounded[]> rows) => [.. rows.SelectMany(row =>
    {
        Unbounded total = Sum(j => row[j]);
        return row.Select(value => (value / total).Value);
    })];

    private Unbounded[] Row(Func<int, Unbounded> value) => [.. Enumerable.Range(0, _states).Select(value)];

    private Unbounded Sum(Func<int, Unbounded> term) => Enumerable.Range(0, _states).Select(term).Aggregate((a, b) => a + b);

    private Unbounded Max(Func<int, Unbounded> term) => Enumerable.Range(0, _states).Select(term).Aggregate(Unbounded.Max);
}
