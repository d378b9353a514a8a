namespace Hmm.Tests.Oracles;

/// <summary>One step's values, and how much the step counts for each state.</summary>
internal sealed record WeightedStep<T>(T[] Values, double[] Shares);

/// <summary>The parameters of a model of any family, in plain arrays that share no code with the library.</summary>
internal abstract record Parameters<T>(double[] Initial, double[][] Transitions, double[]? Final)
    where T : unmanaged
{
    /// <summary>An estimate from a smaller expected count rests on posteriors far below the promised precision.</summary>
    public const double NegligibleCount = 1e-100;

    public int States => Initial.Length;

    public abstract int Dimensions { get; }

    /// <summary>Whether a step must have all of its values or none.</summary>
    public virtual bool IsMissingByStep => false;

    /// <summary>ln p(step | state), with the missing values marginalised.</summary>
    public abstract double LogEmission(int state, T[] step);

    /// <summary>One step's values from a state.</summary>
    public abstract T[] Draw(int state, Random random);

    /// <summary>The emission parameters after one update, in the model file's order; NaN where too little decides them.</summary>
    public abstract double[] Reestimate(IReadOnlyList<WeightedStep<T>> steps);

    public double LogExit(int state) => Final is null ? 0 : Math.Log(Final[state]);

    /// <summary>All the ways out of a state: its transitions, and then its stop if there is an end state.</summary>
    public double[] Departures(int state) => Final is null ? Transitions[state] : [.. Transitions[state], Final[state]];

    /// <summary>ln p(step | state), for each step and state.</summary>
    public double[][] LogEmissions(T[] sequence) =>
        [.. sequence.Chunk(Dimensions).Select(step => Enumerable.Range(0, States).Select(i => LogEmission(i, step)).ToArray())];

    /// <summary>ln p(sequence, path).</summary>
    public double Score(ReadOnlySpan<T> sequence, ReadOnlySpan<int> path) => Score(LogEmissions(sequence.ToArray()), path);

    /// <summary>ln p(sequence, path), from the sequence's <see cref="LogEmissions"/>.</summary>
    public double Score(double[][] emissions, ReadOnlySpan<int> path)
    {
        double score = LogExit(path[^1]);
        for (int t = 0; t < path.Length; t++)
        {
            score += Math.Log(t == 0 ? Initial[path[0]] : Transitions[path[t - 1]][path[t]]) + emissions[t][path[t]];
        }

        return score;
    }

    /// <summary>An estimate, or the old value if it had no data.</summary>
    protected static double Ratio(double sum, double count, double old) =>
        count == 0 ? old : count > NegligibleCount ? sum / count : double.NaN;
}
