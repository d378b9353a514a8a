namespace Hmm.Tests.Oracles;

/// <summary>A model whose observations are indices into steps of another's, at some of which the state is known.</summary>
internal sealed record Labelled<T>(Parameters<T> Model, T[][] Steps, int[] Labels)
    : Parameters<int>(Model.Initial, Model.Transitions, Model.Final)
    where T : unmanaged
{
    public override int Dimensions => 1;

    public override double LogEmission(int state, int[] step) =>
        Labels[step[0]] is var label && (label == state || label == Observation.Missing)
            ? Model.LogEmission(state, Steps[step[0]])
            : double.NegativeInfinity;

    public override int[] Draw(int state, Random random) => throw new NotSupportedException();

    public override double[] Reestimate(IReadOnlyList<WeightedStep<int>> steps) =>
        Model.Reestimate([.. steps.Select(step => new WeightedStep<T>(Steps[step.Values[0]], step.Shares))]);
}

internal static class Labelled
{
    /// <summary>The expectation step, over the paths that agree with the labels.</summary>
    public static ExpectedCounts Expect<T>(Parameters<T> model, T[][] sequences, int[][] labels, double[]? weights = null)
        where T : unmanaged
    {
        var labelled = new Labelled<T>(
            model, [.. sequences.SelectMany(sequence => sequence.Chunk(model.Dimensions))], [.. labels.SelectMany(path => path)]);
        var trellises = labels.Select((path, s) =>
            Trellis.Of(labelled, [.. Enumerable.Range(labels[..s].Sum(earlier => earlier.Length), path.Length)]));
        return ExpectedCounts.Of(labelled, [.. trellises], weights);
    }
}
