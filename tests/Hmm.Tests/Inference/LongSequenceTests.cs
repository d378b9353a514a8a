using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class LongSequenceTests
{
    /// <summary>A run of 1s sinks state 0 by 1e-30 a step, and nothing leads back to it; a run of 0s then needs it.</summary>
    private static readonly Parameters Returning = new([1, 0], [[0.99, 0.01], [0, 1]], [[1, 1e-30], [1e-30, 1]]);

    [Theory]
    [InlineData(ModelKind.Dense)]
    [InlineData(ModelKind.Sticky)]
    [InlineData(ModelKind.NeverMixing)]
    [InlineData(ModelKind.LeftToRight)]
    public void The_usual_plan_is_exact_on_200000_steps(ModelKind family)
    {
        var random = new Random(1);
        var parameters = random.Model(family, 3, 7);
        int[][] sequences = [random.Sample(parameters, 200_000, missing: 0.05)];
        var trellis = Trellis.Of(parameters, sequences[0]);
        var counts = ExpectedCounts.Of(parameters, [trellis]);

        Assert.All([parameters.Build(Origin.Dynamic), parameters.Build(Origin.Generated)], model =>
        {
            Agree.OnSequence(parameters, trellis, model);
            model.Fit(sequences, new FitOptions { MaxIterations = 1, Tolerance = 0 });
            Agree.OnUpdate(parameters, counts, model);
        });
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_state_that_returns_in_one_lane_is_not_lost(Origin origin)
    {
        for (int lane = 0; lane < 9; lane++)
        {
            int[][] sequences = [.. Enumerable.Range(0, 9).Select(_ => new int[38])];
            sequences[lane].AsSpan(2, 14).Fill(1);
            Agree.UnderEveryPlan(Returning, origin, sequences);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_state_that_returns_in_one_piece_is_not_lost(Origin origin)
    {
        foreach (var (start, length) in ((int, int)[])[(1, 12), (10, 11), (60, 14), (250, 100), (500, 40), (1060, 19)])
        {
            var sequence = new int[1100];
            sequence.AsSpan(start, length).Fill(1);
            Agree.UnderEveryPlan(Returning, origin, [sequence]);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Passed_states_of_a_left_to_right_model_may_return_any_part_of_the_way(Origin origin)
    {
        // Each 3 sinks states 0 and 1 by about 1e-10, and each 0 lifts them as much. A 2 rules out state 2.
        double[][] transitions = [[0.9, 0.1, 0], [0, 0.9, 0.1], [0, 0, 1]];
        double[][] emissions = [[0.5, 0.2, 0.3, 1e-10, 0, 0, 0], [0.5, 0, 0.5, 2e-10, 0, 0, 0], [1e-10, 0.5, 0, 0.5, 0, 0, 0]];
        var parameters = new Parameters([1, 0, 0], transitions, emissions);
        foreach (int[] rise in ((int[])[0, 5, 12, 16, 27, 33, 45, 70]).Select(steps => new int[steps]).Append([2]))
        {
            int[] sequence = [0, 0, .. Enumerable.Repeat(3, 45), .. rise, .. Enumerable.Repeat(3, 800), 1];
            Agree.UnderEveryPlan(parameters, origin, [sequence, sequence[..100], [.. sequence[..400], .. new int[500]]]);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void What_is_known_of_a_passed_state_never_counts_as_its_probability(Origin origin)
    {
        // State 0 is ruled out at step 1, and it alone could explain the last step.
        var parameters = new Parameters([1, 0], [[0.5, 0.5], [0, 1]], [[0.5, 0, 0.5], [0.5, 0.5, 0]]);
        int[] sequence = [0, 1, .. new int[3000], 2];

        Strategies.ForEach(() => parameters.Build(origin), model =>
        {
            Agree.Log(3003 * Math.Log(0.5), model.LogLikelihood(sequence.AsSpan(..^1)));
            Assert.Equal(double.NegativeInfinity, model.LogLikelihood(sequence));
        });
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void The_state_that_fits_best_may_be_unreachable(Origin origin)
    {
        var parameters = new Parameters([1, 0], [[1, 0], [0.5, 0.5]], [[1, 1e-300], [1e-300, 1]]);

        Agree.UnderEveryPlan(parameters, origin, [[1], [1, 1, 1, 0, 1], [.. Enumerable.Repeat(1, 300)]]);
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_state_that_returns_only_part_of_the_way_is_updated_from_all_its_steps(Origin origin)
    {
        var parameters = new Parameters([0.5, 0.5], [[1, 0], [0, 1]], [[0.9, 0.1], [0.1, 0.9]]);
        Agree.UnderEveryPlan(parameters, origin, [[.. Enumerable.Repeat(0, 310), .. Enumerable.Repeat(1, 280)]]);
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Beta_is_exact_for_a_state_that_returns_in_the_first_piece_and_cannot_be_reached(Origin origin)
    {
        var parameters = new Parameters([1, 0], [[1, 0], [0, 1]], [[1e-21, 1e-10, 1], [1, 1e-30, 0]]);
        int[] sequence =
            [.. Enumerable.Repeat(0, 12), .. Enumerable.Repeat(Observation.Missing, 1000), .. Enumerable.Repeat(1, 10)];
        Agree.UnderEveryPlan(parameters, origin, [sequence]);
    }

    [Theory]
    [MemberData(nameof(ExactnessTests.Families), MemberType = typeof(ExactnessTests))]
    public void Windows_cover_the_posterior_once_and_in_order(Origin origin, ModelKind family)
    {
        var random = new Random(2);
        var parameters = random.Model(family, 3, 7);
        foreach (int[] sequence in random.Mixed(parameters, 1, 41, 40, 5000, 600))
        {
            var expected = Trellis.Of(parameters, sequence);
            Strategies.ForEach(() => parameters.Build(origin), model =>
            {
                List<double> seen = [];
                Agree.Log(expected.LogLikelihood, model.Smooth(sequence, (start, rows) =>
                {
                    Assert.Equal(seen.Count, start * 3);
                    seen.AddRange(rows);
                }));
                Agree.Probabilities(expected.Smoothed, [.. seen], "windows");
            });
        }
    }
}
