using Hmm.CompilerServices;
using Hmm.Kernels;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Kernels;

/// <summary>The kernels for large dense models: Viterbi in fixed point, the fused lookup, and the products' edges.</summary>
public sealed unsafe class DenseKernelTests
{
    private delegate void Kernel(in KernelBlock block);

    [Theory]
    [InlineData(11, 2)]
    [InlineData(16, 63)]
    [InlineData(29, 15)]
    [InlineData(75, 1)]
    [InlineData(256, 63)]
    public void Fixed_point_has_the_same_scores_and_breaks_ties_alike(int states, int spread)
    {
        // Whole numbers make both kernels exact, and ties common.
        Random random = new(states);
        PackedTransitions packed = new(states, sparse: null);
        packed.PackLogs([.. Enumerable.Range(0, states * states).Select(_ => (double)(random.Next(2) == 0 ? -spread : -1))]);
        foreach (int lanes in (int[])[1, 2, 4, 8])
        {
            foreach ((int steps, int impossibleStep) in ((int, int)[])[(1, -1), (2, -1), (6, -1), (5, 0), (5, 2), (5, 4)])
            {
                Assert.Equal(
                    Decode(packed.CreateKernels(lanes).Viterbi, states, lanes, steps, impossibleStep),
                    Decode(packed.FixedPoint!.Run, states, lanes, steps, impossibleStep));
            }
        }
    }

    [Theory]
    [InlineData(10, -1, false)]
    [InlineData(11, -1, true)]
    [InlineData(257, -1, false)]
    [InlineData(16, -63, true)]
    [InlineData(16, -63.01, false)]
    [InlineData(16, double.NegativeInfinity, false)]
    public void Fixed_point_takes_only_the_transitions_that_suit_it(int states, double leastLog, bool suits)
    {
        PackedTransitions packed = new(states, sparse: null);
        double[] logs = new double[states * states];
        packed.PackLogs(logs);
        logs[^2] = leastLog;
        packed.PackLogs(logs);

        Assert.Equal(suits, packed.FixedPoint is not null);
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void The_plan_chooses_fixed_point_and_that_changes_only_the_last_bits(Origin origin)
    {
        Random random = new(1);
        Parameters parameters = random.Model(ModelKind.Dense, 16, 17);
        int[][] sequences = random.Mixed(parameters, Enumerable.Range(3, 32));
        CategoricalHmm model = parameters.Build(origin);

        double[] actual = model.Viterbi(sequences).LogProbabilities;
        double[] expected = model.Replan(plan => plan with { AllowsFixedPoint = false }).Viterbi(sequences).LogProbabilities;

        Agree.Logs(expected, actual, "scores");
        Assert.NotEqual(expected, actual);
        Assert.Equal(0, model.Plan.ExtendedSteps.Value);
    }

    [Fact]
    public void The_plan_chooses_the_fused_lookup()
    {
        Random random = new(1);
        Parameters parameters = random.Model(ModelKind.Dense, 16, 17), other = random.Model(ModelKind.Dense, 16, 17);
        int[][] sequences = random.Mixed(parameters, Enumerable.Repeat(20, 8));
        CategoricalHmm model = parameters.Build(Origin.Generated).Replan(plan => plan with { Lanes = 8 });
        double[] results = new double[sequences.Length];

        // Generated kernels do not read the packed matrix, so only the fused one can see another model's there.
        model.Chain.Packed!.Pack(other.Build(Origin.Dynamic).Transitions);
        model.LogLikelihood(sequences, results);
        Agree.Log(Trellis.Of(parameters with { Transitions = other.Transitions }, sequences[0]).LogLikelihood, results[0]);
        model.Replan(plan => plan with { FusesLookup = false }).LogLikelihood(sequences, results);
        Agree.Log(Trellis.Of(parameters, sequences[0]).LogLikelihood, results[0]);
    }

    [Theory]
    [InlineData(ModelKind.Dense, 12)]
    [InlineData(ModelKind.EndState, 13)]
    [InlineData(ModelKind.Sticky, 19)]
    [InlineData(ModelKind.Tiny, 14)]
    [InlineData(ModelKind.Dense, 27)]
    [InlineData(ModelKind.Dense, 41)]
    public void Every_size_of_tile_agrees_with_the_oracle(ModelKind kind, int states)
    {
        Random random = new(states);
        Parameters parameters = random.Model(kind, states, symbols: 5);

        Agree.UnderEveryPlan(parameters, Origin.Dynamic, random.Mixed(parameters, 1, 2, 3, 9, 10, 11, 12, 70));
    }

    [Fact]
    public void A_single_sequence_agrees_with_the_oracle_when_the_matrix_is_out_of_the_cache()
    {
        Random random = new(1);
        Parameters parameters = random.Model(ModelKind.Dense, 77, 3);

        Agree.OnSequence(parameters, Trellis.Of(parameters, random.Sample(parameters, 6)), parameters.Build(Origin.Dynamic));
    }

    [Fact]
    public void Fixed_point_takes_log_densities_of_any_size()
    {
        Random random = new(1);
        Parameters chain = random.Model(ModelKind.Dense, 12, 2);
        var parameters = new TableParameters([1, .. new double[11]], chain.Transitions);
        double[][] sequences = random.Mixed(parameters, 30, 31, 32, 60);
        Agree.UnderEveryPlan(parameters, Origin.Dynamic, sequences);

        // The only state that can start is so far behind that its score is left to extended range.
        int[] expected = parameters.Build(Origin.Dynamic).Viterbi(sequences[0]).Path;
        sequences[0][0] = -1e17;
        Strategies.ForEach(
            () => parameters.Build(Origin.Dynamic), model => Assert.Equal(expected, model.Viterbi(sequences).Paths[..30]));
    }

    /// <summary>Runs a kernel on seeded rows, and returns the carry, the last row, and the winners on possible paths.</summary>
    private static List<double> Decode(Kernel kernel, int states, int lanes, int steps, int impossibleStep)
    {
        Random random = new(steps);
        int width = states * lanes, stride = (states + 7) / 8 * 8 * lanes;
        double[] carry = Rows(1), spare = Rows(1), rows = Rows(steps);
        for (int j = 0; j < states && impossibleStep >= 0; j++)
        {
            rows[(impossibleStep * stride) + (j * lanes)] = double.NegativeInfinity;
        }

        byte[] winners = new byte[(steps * width) + BackPointers.Slack];
        fixed (double* c = carry, s = spare, r = rows)
        fixed (byte* w = winners)
        {
            KernelBlock block = new() { Lanes = lanes, Steps = steps, Stride = stride, WinnerRows = w, CarryRow = c };
            block.SpareRow = s;
            block.EmissionRows = block.OutputRows = r;
            kernel(block);
        }

        Assert.All(winners[..(steps * width)], winner => Assert.True(winner < states));
        IEnumerable<byte> possible = winners.Take(steps * width).Where((_, at) => impossibleStep < 0 || at % lanes != 0);
        return [.. carry[..width], .. rows.AsSpan((steps - 1) * stride, width), .. possible.Select(winner => (double)winner)];

        double[] Rows(int count) =>
            [.. Enumerable.Range(0, count * stride).Select(at => at % stride < width ? Draw() : double.NaN)];

        double Draw() => random.Next(12) == 0 ? double.NegativeInfinity : 2 - random.Next(random.Next(2) == 0 ? 3 : 300);
    }
}
