using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>Exactness must not send everyday work to the log domain.</summary>
public sealed class FastPathTests
{
    public static IEnumerable<object[]> Everyday =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from family in (ModelKind[])[ModelKind.Dense, ModelKind.Zeros, ModelKind.Sticky, ModelKind.LeftToRight]
        from size in ((int States, int Symbols)[])[(5, 8), (32, 4)]
        select new object[] { origin, family, size.States, size.Symbols };

    [Theory]
    [MemberData(nameof(Everyday))]
    public void A_model_stays_in_scaled_arithmetic_on_its_own_samples(Origin origin, ModelKind family, int states, int symbols)
    {
        var random = new Random(3);
        var parameters = random.Model(family, states, symbols);
        int[] lengths = [.. Enumerable.Repeat(200, 16), 1000, 20_000];

        Agree.StaysScaled(parameters.Build(origin), [.. lengths.Select(length => random.Sample(parameters, length))]);
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_model_stays_in_scaled_arithmetic_through_500_iterations(Origin origin)
    {
        var random = new Random(4);
        var source = random.Model(ModelKind.Zeros, 5, 5);
        int[][] sequences = [.. Enumerable.Range(0, 16).Select(_ => random.Sample(source, 200))];
        var model = random.Model(ModelKind.Dense, 5, 5).Build(origin);

        model.Fit(sequences, new FitOptions { MaxIterations = 500, Tolerance = 0 });

        Agree.StaysScaled(model, sequences);
        Agree.UnderEveryPlan(Parameters.Of(model), origin, sequences);
    }
}
