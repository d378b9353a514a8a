namespace Hmm.Tests.Oracles;

/// <summary>The parameters of a categorical model, in plain arrays that share no code with the library.</summary>
internal sealed record Parameters(double[] Initial, double[][] Transitions, double[][] Emissions, double[]? Final = null)
{
    public int States => Initial.Length;

    public int Symbols => Emissions[0].Length;

    public static Parameters Of(CategoricalHmm model) => new(
        model.Initial.ToArray(),
        [.. model.Transitions.ToArray().Chunk(model.States)],
        [.. model.Emissions.ToArray().Chunk(model.Emissions.Length / model.States)],
        model.Final.IsEmpty ? null : model.Final.ToArray());

    public double LogEmission(int state, int symbol) => symbol == Observation.Missing ? 0 : Math.Log(Emissions[state][symbol]);

    public double LogExit(int state) => Final is null ? 0 : Math.Log(Final[state]);

    /// <summary>All the ways out of a state: its transitions, and then its stop if there is an end state.</summary>
    public double[] Departures(int state) => Final is null ? Transitions[state] : [.. Transitions[state], Final[state]];

    /// <summary>ln p(sequence, path).</summary>
    public double Score(ReadOnlySpan<int> sequence, ReadOnlySpan<int> path)
    {
        double score = LogExit(path[^1]);
        for (int t = 0; t < sequence.Length; t++)
        {
            score += Math.Log(t == 0 ? Initial[path[0]] : Transitions[path[t - 1]][path[t]]) + LogEmission(path[t], sequence[t]);
        }

        return score;
    }
}
