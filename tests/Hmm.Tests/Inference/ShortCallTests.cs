using System.Runtime.InteropServices;
using Hmm.Core;
using Hmm.Inference;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>The whole methods for short calls, and the calls that they leave to the passes.</summary>
public sealed class ShortCallTests
{
    /// <summary>Every number of steps that the two ends can leave between them, and a few hundred.</summary>
    private static readonly int[] Lengths = [.. Enumerable.Range(1, 13), 34, 251];

    /// <summary>Rows of each width, full and not, with words of one symbol and of two.</summary>
    public static IEnumerable<object[]> Models =>
        from size in ((int States, int Symbols)[])[(1, 3), (2, 4), (3, 7), (5, 8), (5, 5), (6, 4)]
        from kind in (ModelKind[])[ModelKind.Dense, ModelKind.Zeros, ModelKind.LeftToRight, ModelKind.EndState]
        where kind != ModelKind.EndState || size is not ((5, 5) or (6, 4))
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        select new object[] { origin, kind, size.States, size.Symbols };

    [Theory]
    [MemberData(nameof(Models))]
    [InlineData(Origin.Dynamic, ModelKind.Zeros, 4, 9)]
    [InlineData(Origin.Dynamic, ModelKind.Periodic, 7, 3)]
    [InlineData(Origin.Dynamic, ModelKind.Sticky, 8, 62)]
    public void Everyday_calls_are_done_and_exact(Origin origin, ModelKind kind, int states, int symbols)
    {
        var random = new Random(states);
        Parameters parameters = random.Model(kind, states, symbols);
        CategoricalHmm model = parameters.Build(origin);

        foreach (int[] sequence in Lengths.Select(length => random.Sample(parameters, length, missing: 0.1)))
        {
            var expected = Trellis.Of(parameters, sequence);
            bool isPossible = double.IsFinite(expected.LogLikelihood);
            AssertDone(model, sequence, sums: isPossible, viterbi: isPossible);
            if (isPossible)
            {
                Agree.OnSequence(parameters, expected, model);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void The_longest_call_and_the_next_are_exact(Origin origin)
    {
        var random = new Random(1);
        Parameters parameters = random.Model(ModelKind.LeftToRight, 6, 4);
        CategoricalHmm model = parameters.Build(origin);
        int[] tooLong = random.Sample(parameters, ShortCalls.MostSteps + 1), longest = tooLong[..^1];

        Assert.Equal((true, false), (model.Plan.IsShortCall(longest.Length), model.Plan.IsShortCall(tooLong.Length)));
        AssertDone(model, longest, sums: true, viterbi: true);
        Agree.OnSequence(parameters, Trellis.Of(parameters, longest), model);
        Agree.OnSequence(parameters, Trellis.Of(parameters, tooLong), model);
    }

    /// <summary>The second state falls 1e-10 behind at each of the first steps, and then comes back to win.</summary>
    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_call_that_underflow_could_change_is_left_to_the_passes(Origin origin)
    {
        (int Fall, double Tiny, bool IsDone)[] cases =
            [(20, 0, true), (44, 0, true), (45, 0, false), (70, 0, false), (27, 1e-200, true), (29, 1e-200, false)];
        foreach ((int fall, double tiny, bool isDone) in cases)
        {
            var parameters = new Parameters([0.5, 0.5], [[1, 0], [0, 1]], [[1 - 1e-10, 1e-10, tiny], [1e-10, 1 - 1e-10, 0]]);
            CategoricalHmm model = parameters.Build(origin);
            int[] sequence = [.. new int[fall], .. Enumerable.Repeat(1, (2 * fall) + 1)];

            AssertDone(model, sequence, sums: isDone, viterbi: true);
            Agree.OnSequence(parameters, Trellis.Of(parameters, sequence), model);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_path_that_underflows_in_the_table_is_not_lost(Origin origin)
    {
        var parameters = new Parameters([1, 0], [[1, 1e-200], [0, 1]], [[1 - 1e-10, 1e-10, 0], [0, 1e-200, 1]]);
        CategoricalHmm model = parameters.Build(origin);
        foreach (int[] sequence in (int[][])[[0, 2, 1, 2, 2], [0, 1, 2, 1, 1, 2], [0, 1, 1, 2]])
        {
            Agree.OnSequence(parameters, Trellis.Of(parameters, sequence), model);
        }
    }

    [Theory]
    [InlineData(Origin.Dynamic, 5)]
    [InlineData(Origin.Generated, 5)]
    [InlineData(Origin.Generated, 8)]
    public void A_bad_symbol_at_any_step_is_refused_before_anything_is_written(Origin origin, int symbols)
    {
        CategoricalHmm model = new Random(2).Model(ModelKind.Dense, 5, symbols).Build(origin);
        foreach (int bad in (int[])[-1, symbols, symbols + 1, int.MaxValue, int.MinValue + 1])
        {
            for (int step = 0; step < 12; step++)
            {
                int[] sequence = new int[12];
                sequence[step] = bad;
                AssertDone(model, sequence, sums: false, viterbi: false);

                double[] rows = new double[12 * 5], logScales = new double[12];
                int[] path = [.. Enumerable.Repeat(-1, 12)];
                Action[] calls =
                [
                    () => model.Forward(sequence, rows, logScales),
                    () => model.Backward(sequence, rows, logScales),
                    () => model.Smooth(sequence, rows),
                    () => model.Viterbi(sequence, path),
                    () => model.DecodePosterior(sequence, path),
                ];
                Assert.All(calls, call => Agree.Refuses<ArgumentException>(call, $"position {step} "));
                Assert.Equal([0.0], rows.Concat(logScales).Distinct());
                Assert.Equal([-1], path.Distinct());
            }
        }
    }

    [Fact]
    public void Only_the_part_of_a_path_that_is_written_matters()
    {
        CategoricalHmm model = new Random(4).Model(ModelKind.Dense, 2, 4).Build(Origin.Dynamic);
        int[] sequence = [0, 3, 1], path = new int[3];

        // This stands for a genome's buffer, whose length in bytes does not fit an integer.
        model.DecodePosterior(sequence, MemoryMarshal.CreateSpan(ref path[0], 1 << 30));

        Assert.Equal(model.DecodePosterior(sequence).Path, path);
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Calls_follow_the_parameters_and_a_clone_keeps_its_own(Origin origin)
    {
        var random = new Random(3);
        Parameters before = random.Model(ModelKind.Dense, 5, 5);
        CategoricalHmm model = before.Build(origin), clone = model.Clone();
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
            Assert.True(Lanes.Widest < (model.IsSpecialized ? 4 : model.States) || (model.States == 1 && !model.IsSpecialized));
            return;
        }

        double[] rows = [.. new double[sequence.Length * model.States], -1];
        int[] path = [.. new int[sequence.Length], -1];
        Check(sums, calls.LogLikelihood<int>(sequence), () => model.LogLikelihood(sequence));
        Check(sums, calls.WriteRows<int>(RowKind.Filtered, sequence, rows, default), () => model.Forward(sequence, rows));
        Check(sums, calls.WriteRows<int>(RowKind.Beta, sequence, rows, default), () => model.Backward(sequence, rows));
        Check(sums, calls.WriteRows<int>(RowKind.Smoothed, sequence, rows, default), () => model.Smooth(sequence, rows));
        Check(sums, calls.DecodePosterior<int>(sequence, path), () => model.DecodePosterior(sequence, path));
        Check(viterbi, calls.Viterbi<int>(sequence, path), () => model.Viterbi(sequence, path));
        Assert.Equal((-1, -1), (rows[^1], path[^1]));

        static void Check(bool isDone, double result, Func<double> call)
        {
            Assert.Equal(isDone, !double.IsNaN(result));
            Assert.True(!isDone || result == call());
        }
    }
}
