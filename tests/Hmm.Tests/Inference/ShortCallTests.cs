using Hmm.Core;
using Hmm.Inference;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>The whole methods that are generated for short calls, and the calls that they leave to the passes.</summary>
public sealed class ShortCallTests
{
    /// <summary>Every number of steps that the two ends can leave between them, and a few hundred.</summary>
    private static readonly int[] Lengths = [.. Enumerable.Range(1, 13), 34, 251];

    /// <summary>Rows of each width, full and not, with words of one symbol and of two.</summary>
    public static IEnumerable<object[]> Models =>
        from size in ((int States, int Symbols)[])[(1, 3), (2, 4), (3, 7), (5, 8), (5, 5), (6, 4)]
        from kind in (ModelKind[])[ModelKind.Dense, ModelKind.Zeros, ModelKind.LeftToRight, ModelKind.EndState]
        where kind != ModelKind.EndState || size is not ((5, 5) or (6, 4))
        select new object[] { kind, size.States, size.Symbols };

    [Theory]
    [MemberData(nameof(Models))]
    public void Everyday_calls_are_done_and_exact(ModelKind kind, int states, int symbols)
    {
        var random = new Random(states);
        Parameters parameters = random.Model(kind, states, symbols);
        CategoricalHmm model = parameters.Build(Origin.Generated), dynamic = parameters.Build(Origin.Dynamic);

        foreach (int[] sequence in Lengths.Select(length => random.Sample(parameters, length, missing: 0.1)))
        {
            var expected = Trellis.Of(parameters, sequence);
            bool isPossible = double.IsFinite(expected.LogLikelihood);
            AssertDone(model, sequence, sums: isPossible, viterbi: isPossible);
            if (isPossible)
            {
                Agree.OnSequence(parameters, expected, model);
                Agree.OnSequence(parameters, expected, dynamic);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_longest_call_and_the_next_are_exact(int beyond)
    {
        var random = new Random(1);
        Parameters parameters = random.Model(ModelKind.LeftToRight, 6, 4);
        CategoricalHmm model = parameters.Build(Origin.Generated);
        int[] sequence = random.Sample(parameters, ShortCalls.MostSteps + beyond);

        Assert.Equal(beyond == 0, model.Plan.IsShortCall(sequence.Length));
        Agree.OnSequence(parameters, Trellis.Of(parameters, sequence), model);
        AssertDone(model, sequence[..ShortCalls.MostSteps], sums: true, viterbi: true);
    }

    /// <summary>The second state falls 1e-10 behind at each of the first steps, and then comes back to win.</summary>
    [Theory]
    [InlineData(20, 0, true)]
    [InlineData(44, 0, true)]
    [InlineData(45, 0, false)]
    [InlineData(70, 0, false)]
    [InlineData(27, 1e-200, true)]
    [InlineData(29, 1e-200, false)]
    public void A_call_that_underflow_could_change_is_left_to_the_passes(int fall, double tiny, bool isDone)
    {
        var parameters = new Parameters([0.5, 0.5], [[1, 0], [0, 1]], [[1 - 1e-10, 1e-10, tiny], [1e-10, 1 - 1e-10, 0]]);
        CategoricalHmm model = parameters.Build(Origin.Generated);
        int[] sequence = [.. new int[fall], .. Enumerable.Repeat(1, (2 * fall) + 1)];

        AssertDone(model, sequence, sums: isDone, viterbi: true);
        Agree.OnSequence(parameters, Trellis.Of(parameters, sequence), model);
    }

    [Fact]
    public void A_path_that_underflows_in_the_table_is_not_lost()
    {
        var parameters = new Parameters([1, 0], [[1, 1e-200], [0, 1]], [[1 - 1e-10, 1e-10, 0], [0, 1e-200, 1]]);
        CategoricalHmm model = parameters.Build(Origin.Generated);
        foreach (int[] sequence in (int[][])[[0, 2, 1, 2, 2], [0, 1, 2, 1, 1, 2], [0, 1, 1, 2]])
        {
            Agree.OnSequence(parameters, Trellis.Of(parameters, sequence), model);
        }
    }

    [Theory]
    [InlineData(5)]
    [InlineData(8)]
    public void A_bad_symbol_at_any_step_is_left_to_the_passes(int symbols)
    {
        CategoricalHmm model = new Random(2).Model(ModelKind.Dense, 5, symbols).Build(Origin.Generated);
        foreach (int bad in (int[])[-1, symbols, symbols + 1, int.MaxValue, int.MinValue + 1])
        {
            for (int step = 0; step < 12; step++)
            {
                int[] sequence = new int[12];
                sequence[step] = bad;
                AssertDone(model, sequence, sums: false, viterbi: false);
                Agree.Refuses<ArgumentException>(() => model.Smooth(sequence), $"position {step} ");
            }
        }
    }

    [Fact]
    public void Calls_follow_the_parameters_and_a_clone_keeps_its_own()
    {
        var random = new Random(3);
        Parameters before = random.Model(ModelKind.Dense, 5, 5);
        CategoricalHmm model = before.Build(Origin.Generated), clone = model.Clone();
        int[] sequence = random.Sample(before, 40);
        Agree.OnSequence(before, Trellis.Of(before, sequence), model);

        foreach (ParameterGroups frozen in (ParameterGroups[])[ParameterGroups.Emissions, ParameterGroups.Transitions])
        {
            model.Fit(sequence, new FitOptions { MaxIterations = 1, Frozen = frozen });
            Parameters after = Parameters.Of(model);
            Agree.OnSequence(after, Trellis.Of(after, sequence), model);
        }

        Agree.OnSequence(before, Trellis.Of(before, sequence), clone);
        AssertDone(clone, sequence, sums: true, viterbi: true);
    }

    /// <summary>Checks which methods finish, that the model returns their bits, and that they stay in their outputs.</summary>
    private static void AssertDone(CategoricalHmm model, int[] sequence, bool sums, bool viterbi)
    {
        if (model.ShortCalls is not { } calls)
        {
            Assert.True(Lanes.Widest < 4);
            return;
        }

        double[] rows = [.. new double[sequence.Length * model.States], -1];
        int[] path = [.. new int[sequence.Length], -1];
        Check(sums, calls.LogLikelihood<int>(sequence), () => model.LogLikelihood(sequence));
        Check(sums, calls.WriteRows<int>(RowKind.Filtered, sequence, rows, default), () => model.Forward(sequence, rows));
        Check(sums, calls.WriteRows<int>(RowKind.Beta, sequence, rows, default), () => model.Backward(sequence, rows));
        Check(sums, calls.WriteRows<int>(RowKind.Smoothed, sequence, rows, default), () => model.Smooth(sequence, rows));
        Check(viterbi, calls.Viterbi<int>(sequence, path), () => model.Viterbi(sequence, path));
        Assert.Equal((-1, -1), (rows[^1], path[^1]));

        static void Check(bool isDone, double result, Func<double> call)
        {
            Assert.Equal(isDone, !double.IsNaN(result));
            Assert.True(!isDone || result == call());
        }
    }
}
