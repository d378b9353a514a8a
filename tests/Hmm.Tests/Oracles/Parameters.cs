namespace Hmm.Tests.Oracles;

/// <summary>The parameters of a categorical model.</summary>
internal sealed record Parameters(double[] Initial, double[][] Transitions, double[][] Emissions, double[]? Final = null)
    : Parameters<int>(Initial, Transitions, Final)
{
    public int Symbols => Emissions[0].Length;

    public override int Dimensions => 1;

    public static Parameters Of(CategoricalHmm model) => new(
        model.Initial.ToArray(),
        [.. model.Transitions.ToArray().Chunk(model.States)],
        [.. model.Emissions.ToArray().Chunk(model.Emissions.Length / model.States)],
        model.Final.IsEmpty ? null : model.Final.ToArray());

    public override double LogEmission(int state, int[] step) =>
        step[0] == Observation.Missing ? 0 : Math.Log(Emissions[state][step[0]]);

    public override int[] Draw(int state, Random random) => [random.Pick(Emissions[state])];

    public override double[] Reestimate(IReadOnlyList<WeightedStep<int>> steps) =>
    [
        .. Emissions.SelectMany((row, i) =>
        {
            var counts = new double[Symbols];
            foreach (var (values, shares) in steps.Where(step => step.Values[0] != Observation.Missing))
            {
                counts[values[0]] += shares[i];
            }

            double total = counts.Sum();
            return counts.Zip(row, (count, old) => Ratio(count, total, old));
        }),
    ];
}
