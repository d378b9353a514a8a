using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class BadInputTests
{
    /// <summary>No state emits symbol 2.</summary>
    private static readonly Parameters Model = new([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[0.3, 0.7, 0], [0.6, 0.4, 0]]);

    public static IEnumerable<object[]> Places =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from place in ((int Length, int Step)[])[(1, 0), (30, 0), (30, 17), (30, 29), (900, 0), (900, 448), (900, 899)]
        select new object[] { origin, place.Length, place.Step };

    [Fact]
    public void A_newcomers_mistake_is_told_what_to_do()
    {
        CategoricalHmm model = Model.Build(Origin.Generated);
        Agree.Refuses<ArgumentException>(() => model.LogLikelihood([1, 2, 3]), "subtract 1");
        Agree.Refuses<ArgumentException>(() => model.LogProbability([0, 1], [1, 2]), "subtract 1");
        Agree.Refuses<ArgumentException>(() => model.Smooth([0, 1], new double[2]), "4 are needed", "longer span");
        Agree.Refuses<ImpossibleSequenceException>(() => model.Viterbi([0, 2]), "FitOptions.Priors");
        Agree.Refuses<InvalidDataException>(() => CategoricalHmm.Parse("clicks.hmm.json"), "Call Load");
        Agree.Refuses<InvalidDataException>(() => GaussianHmm.Parse(model.ToJson()), "the class CategoricalHmm");
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void An_output_that_overlaps_another_argument_is_refused(Origin origin)
    {
        CategoricalHmm model = Model.Build(origin);
        (int[] symbols, double[] table) = ([0, 1, 1, 0], new double[12]);
        var densities = new LogDensityHmm(Model.Initial, Model.Transitions);
        Action[] calls =
        [
            () => model.Viterbi(symbols, symbols), () => model.DecodePosterior(symbols, symbols),
            () => model.SamplePaths(symbols, symbols, new Random(1)), () => model.Sample(symbols, symbols, new Random(1)),
            () => model.Forward(symbols, table, table.AsSpan(7)), () => densities.Smooth(table.AsSpan(2, 4), table),
            () => densities.SmoothPairs(table.AsSpan(2, 4), table),
        ];
        Assert.All(calls, call => Agree.Refuses<ArgumentException>(call, "overlaps"));
        Assert.Equal([0, 1, 1, 0], symbols);
        Agree.Log(model.LogLikelihood(symbols), model.Forward(symbols, table, table.AsSpan(8)));
    }

    [Fact]
    public void Parameters_are_not_invented_from_data_that_is_all_missing()
    {
        var model = new GaussianHmm(states: 2, dimensions: 1);
        Agree.Refuses<ArgumentException>(() => model.Fit([double.NaN, double.NaN]), "every value is missing");
        Agree.Refuses<ArgumentException>(() => new PoissonHmm(2).Initialize([Observation.Missing]), "every value is missing");
        Assert.False(model.HasParameters);
    }

    [Theory]
    [MemberData(nameof(Places))]
    public void A_bad_symbol_is_named_with_its_place(Origin origin, int length, int step) =>
        Strategies.ForEach(() => Model.Build(origin), model => Assert.All([-1, 3, 256, int.MaxValue, int.MinValue + 1], value =>
        {
            int[][] batch = Batch(length, step, value);
            foreach (var (sequence, call) in Calls(model, batch)
                .Append((0, () => model.LogLikelihood(batch[5]))).Append((5, () => model.LogLikelihood(batch))))
            {
                string place = FormattableString.Invariant($"position {step} of sequence {sequence} is {value};");
                Assert.Contains(place, Assert.Throws<ArgumentException>(call).Message, StringComparison.Ordinal);
            }
        }));

    [Theory]
    [MemberData(nameof(Places))]
    public void An_impossible_step_is_named_and_spares_the_other_lanes(Origin origin, int length, int step) =>
        Strategies.ForEach(() => Model.Build(origin), model =>
        {
            int[][] batch = Batch(length, step, 2);
            double other = Trellis.Of(Model, batch[0]).LogLikelihood;
            double[] expected = [.. batch.Select((_, s) => s == 5 ? double.NegativeInfinity : other)];
            Agree.Logs(expected, model.LogLikelihood(batch), "batch");
            Assert.Equal(double.NegativeInfinity, model.LogLikelihood(batch[5]));
            foreach (var (sequence, call) in Calls(model, batch))
            {
                var error = Assert.Throws<ImpossibleSequenceException>(call);
                Assert.Equal((sequence, step), (error.Sequence, error.Step));
            }

            Agree.Bits(Model.Build(origin), model);
        });

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_sequence_is_impossible_if_it_cannot_stop(Origin origin)
    {
        double[] even = [0.25, 0.25, 0.25, 0.25];
        var model = new Parameters([1, 0], [[0.5, 0.5], [0, 0.5]], [even, even], [0, 0.5]).Build(origin);

        Assert.Equal(0, Model.Build(origin).LogLikelihood(ReadOnlySpan<int>.Empty));
        Assert.Equal(double.NegativeInfinity, model.LogLikelihood(ReadOnlySpan<int>.Empty));
        Assert.Equal(1, Assert.Throws<ImpossibleSequenceException>(() => model.Fit(new int[][] { [0, 1], [0] })).Sequence);
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_short_output_is_refused(Origin origin)
    {
        var model = Model.Build(origin);
        int[][] batch = [[0, 1, 0], [1, 1]];
        Action[] calls =
        [
            () => model.Forward(batch[0], new double[5]),
            () => model.Forward(batch[0], new double[6], new double[2]),
            () => model.Backward(batch[0], new double[5]),
            () => model.Smooth(batch[0], new double[5]),
            () => model.Viterbi(batch[0], new int[2]),
            () => model.LogLikelihood(batch, new double[1]),
            () => model.Viterbi(batch, new int[4], new double[2]),
            () => model.Viterbi(batch, new int[5], new double[1]),
        ];

        Assert.All(calls, call => Assert.ThrowsAny<ArgumentException>(call));
    }

    private static int[][] Batch(int length, int step, int value)
    {
        int[][] batch = [.. Enumerable.Range(0, 9).Select(s => new int[s == 5 ? length : 31])];
        batch[5][step] = value;
        return batch;
    }

    private static (int Sequence, Action Call)[] Calls(CategoricalHmm model, int[][] batch) =>
    [
        (0, () => model.Forward(batch[5])),
        (0, () => model.Backward(batch[5])),
        (0, () => model.Smooth(batch[5])),
        (0, () => model.Viterbi(batch[5])),
        (5, () => model.Viterbi(batch)),
        (5, () => model.Expect(batch, model.CreateStatistics())),
        (5, () => model.Fit(batch)),
    ];
}
