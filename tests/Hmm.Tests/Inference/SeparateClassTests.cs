using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>Long sequences on chains that never forget which class of states they are in.</summary>
public sealed class SeparateClassTests
{
    /// <summary>The class of each state, the successor of each class, and how many classes a sequence may start in.</summary>
    public static TheoryData<Origin, int[], int[], int> Chains => new()
    {
        { Origin.Dynamic, [0, 1, 0, 1, 2, 2, 0, 1, 2], [0, 1, 2], 3 },
        { Origin.Generated, [0, 0, 0, 1, 1, 1, 2, 2, 2], [1, 2, 0], 3 },
        { Origin.Dynamic, [0, 0, 0, 1, 1, 1, 2, 2, 2], [1, 2, 0], 1 },
        { Origin.Generated, [0, 1, 2, 3, 4, 0, 1, 2, 3], [3, 2, 4, 0, 1], 4 },
        { Origin.Dynamic, [0, 1, 2, 3, 4, 5, 6, 7, 8], [0, 1, 2, 3, 4, 5, 6, 7, 8], 5 },
        { Origin.Dynamic, [0, 1, 2, 3, 4, 5, 6, 7, 8], [4, 7, 2, 0, 8, 1, 3, 5, 6], 7 },
    };

    [Theory]
    [MemberData(nameof(Chains))]
    public void Blocks_and_phases_are_swept_in_all_lanes(Origin origin, int[] classes, int[] next, int starts)
    {
        var random = new Random(1);
        Parameters parameters = Chain(random, classes, next, starts, contrast: 0.3);
        Assert.All(Check(parameters, origin, random.Mixed(parameters, 2501, 1303, 50)), inOrder => Assert.Equal(0, inOrder));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Classes_may_fall_out_of_range_and_return(int starts)
    {
        foreach (double contrast in (double[])[1, 3, 30])
        {
            var random = new Random(2);
            int[] classes = [0, 0, 0, 1, 1, 1, 2, 2, 2];
            Parameters parameters = Chain(random, classes, [0, 1, 2], starts, contrast);
            int[] From(int state, int steps) =>
                random.Sample(parameters with { Initial = [.. classes.Select((_, j) => j == state ? 1.0 : 0)] }, steps);

            Check(parameters, Origin.Dynamic, [[.. From(0, 700), .. From(3, 900), .. From(0, 300), .. From(6, 200)]]);
        }
    }

    [Fact]
    public void Several_sequences_of_a_slow_left_to_right_chain_are_swept_in_all_lanes()
    {
        var parameters = new Parameters([1, 0], [[0.9999, 0.0001], [0, 1]], [[0.5, 0.5], [0.51, 0.49]]);
        int[][] sequences = new Random(4).Mixed(parameters, Enumerable.Repeat(256, 8));
        CategoricalHmm model = parameters.Build(Origin.Dynamic).Cut(8).Replan(plan => plan with { SectionSteps = 256 });

        Agree.Log(Trellis.Of(parameters, sequences[7]).LogLikelihood, model.LogLikelihood(sequences)[7]);
        Assert.Equal(0, model.Plan.TablesInOrder.Value);
    }

    private static Parameters Chain(Random random, int[] classes, int[] next, int starts, double contrast)
    {
        static double[] Row(IEnumerable<double> weights)
        {
            double[] row = [.. weights];
            double sum = row.Sum();
            return Array.ConvertAll(row, weight => weight / sum);
        }

        return new(
            Row(classes.Select(own => own < starts ? 1 + random.NextDouble() : 0)),
            [.. classes.Select(from => Row(classes.Select(to => to == next[from] ? 1 + random.NextDouble() : 0)))],
            [.. classes.Select(_ => Row(Enumerable.Range(0, 16).Select(_ => Math.Exp(contrast * random.NextDouble()))))]);
    }

    /// <summary>Checks every result at each width, and returns how many tables each swept in order.</summary>
    private static List<long> Check(Parameters parameters, Origin origin, int[][] sequences)
    {
        Trellis<int>[] trellises = [.. sequences.Select(sequence => Trellis.Of(parameters, sequence))];
        var counts = ExpectedCounts.Of(parameters, trellises);
        List<long> inOrder = [];
        foreach (int lanes in (int[])[2, 4, 8])
        {
            CategoricalHmm model = parameters.Build(origin).Cut(lanes);
            Agree.OnSequence(parameters, trellises[0], model);
            var statistics = model.CreateStatistics();
            model.Expect(sequences, statistics);
            inOrder.Add(model.Plan.TablesInOrder.Value);
            Agree.Log(counts.LogLikelihood, statistics.LogLikelihood);
            model.Maximize(statistics);
            Agree.OnUpdate(parameters, counts, model);
        }

        return inOrder;
    }
}
