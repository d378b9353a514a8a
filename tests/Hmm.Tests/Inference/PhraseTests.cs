using System.Numerics;
using Hmm.Inference;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>Several steps at once: k-grams for small models, and runs for larger ones.</summary>
public sealed class PhraseTests
{
    [Theory]
    [MemberData(nameof(ExactnessTests.Families), MemberType = typeof(ExactnessTests))]
    public void Every_kind_of_model_is_exact_or_falls_back(Origin origin, ModelKind kind)
    {
        var random = new Random((int)kind);
        Parameters parameters = random.Model(kind, 3, 7);
        int[][] sequences = random.Mixed(parameters, 1, 2, 3, 4, 5, 12, 13, 25, 26, 39, 40, 41, 65, 600);

        Check(parameters, origin, sequences, Grams(3), Grams(4), Runs);
    }

    [Theory]
    [InlineData(2, 4)]
    [InlineData(4, 3)]
    [InlineData(5, 5)]
    [InlineData(6, 4)]
    [InlineData(7, 2)]
    [InlineData(8, 3)]
    [InlineData(9, 2)]
    [InlineData(19, 3)]
    public void Each_number_of_states_and_each_k_needs_no_fall_back(int states, int symbols)
    {
        var random = new Random(states);
        Parameters parameters = random.Model(ModelKind.Dense, states, symbols);
        int[][] sequences = random.Mixed(parameters, 1, 7, 17, 18, 19, 20, 21, 22, 23, 24, 40, 530);

        Assert.Equal(0, Check(parameters, Origin.Dynamic, sequences, Grams(1), Grams(2), Grams(3), Grams(4), Runs));
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Runs_of_every_length_are_exact(Origin origin)
    {
        Parameters parameters = new Random(1).Model(ModelKind.Dense, 9, 16);
        int[] lengths = [1, 2, 6, 7, 8, 9, 15, 16, 17, 55, 56, 63, 64, 65, 71, 72, 73, 130];
        int[] Alternating(int value, int end) => [.. lengths.SelectMany(length => Enumerable.Repeat(value, length).Append(end))];
        int[][] sequences = [Alternating(0, 3), Alternating(Observation.Missing, 0), new int[200]];

        Assert.Equal(0, Check(
            parameters, origin, sequences, plan => Runs(plan) with { MostWholeSteps = 700, PhraseBlockSteps = 150 }));
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_state_that_underflows_and_returns_is_left_to_the_guard(Origin origin)
    {
        var parameters = new Parameters([0.5, 0.5], [[1, 0], [0, 1]], [[1 - 1e-9, 1e-9], [1e-9, 1 - 1e-9]]);
        int[][] sequences = [[.. new int[60], .. Enumerable.Repeat(1, 70)], [.. new int[36], .. Enumerable.Repeat(1, 4)]];

        Assert.NotEqual(0, Check(parameters, origin, sequences, Grams(4), Runs));
    }

    [Fact]
    public void A_refusal_gives_up_enough_sequences_to_fill_the_lanes_and_then_twice_as_many()
    {
        // Nothing enters state 0, so every sequence would be refused.
        var parameters = new Parameters([0.5, 0.5], [[0, 1], [0, 1]], [[0.9, 0.1], [0.8, 0.2]]);
        CategoricalHmm model = parameters.Build(Origin.Dynamic).Replan(Runs);
        int[][] sequences = [.. Enumerable.Repeat(new int[100], 8 + 16 + 9)];
        double expected = Trellis.Of(parameters, sequences[0]).LogLikelihood;
        SufficientStatistics statistics = model.CreateStatistics();

        Assert.All(model.LogLikelihood(sequences), result => Agree.Log(expected, result));
        Assert.Equal(3, model.Plan.RefusedByPhrases.Value);
        model.Expect(sequences, statistics);
        Agree.Log(sequences.Length * expected, statistics.LogLikelihood);
        Assert.Equal(6, model.Plan.RefusedByPhrases.Value);
    }

    [Theory]
    [InlineData(5, 5, 20, 0)]
    [InlineData(5, 5, 300, 2)]
    [InlineData(5, 5, 5000, 3)]
    [InlineData(5, 5, 50_000, 4)]
    [InlineData(5, 100, 50_000, 2)]
    [InlineData(5, 1000, 50_000, 0)]
    [InlineData(9, 4, 50_000, 0)]
    public void Longer_calls_and_smaller_tables_get_longer_grams(int states, int symbols, int steps, int expected)
    {
        CategoricalHmm model = new Random(1).Model(ModelKind.Dense, states, symbols).Build(Origin.Dynamic);

        Assert.Equal(Vector.IsHardwareAccelerated ? expected : 0, PhrasingOf(model, new int[steps]).Grams.Length);
    }

    [Theory]
    [InlineData(0.03, true)]
    [InlineData(0.5, false)]
    public void Runs_are_taken_where_they_are_long(double shareOfOthers, bool expected)
    {
        var random = new Random(1);
        CategoricalHmm model = random.Model(ModelKind.Dense, 24, 3).Build(Origin.Dynamic);
        int[] sequence = [.. Enumerable.Range(0, 20_000).Select(_ => random.NextDouble() < shareOfOthers ? random.Next(2) : 2)];
        expected &= Vector.IsHardwareAccelerated;

        Assert.Equal(expected ? new RunPhrases(3, Common: 2, HasGaps: false) : default, PhrasingOf(model, sequence).Runs);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(24)]
    public void Calls_allocate_nothing_and_do_not_depend_on_threads(int states)
    {
        var random = new Random(states);
        CategoricalHmm model = random.Model(ModelKind.Dense, states, 3).Build(Origin.Dynamic);
        int[] all = [.. Enumerable.Range(0, 400_000).Select(_ => random.Next(30) == 0 ? random.Next(3) : 0)];
        int[][] data = [all[..200_000], .. all[200_000..].Chunk(200)];
        (SufficientStatistics statistics, CategoricalHmm other) = (model.CreateStatistics(), model.Clone());

        Assert.Equal(Vector.IsHardwareAccelerated, !PhrasingOf(model, data[0]).IsNone);
        Assert.Equal(0, Allocations.Of(() => model.LogLikelihood(data[0]), calls: 2));
        Assert.Equal(0, Allocations.Of(() => model.Expect(data, statistics), calls: 2));
        model.Fit(data, new FitOptions { MaxIterations = 1, Tolerance = 0, MaxDegreeOfParallelism = 1 });
        other.Fit(data, new FitOptions { MaxIterations = 1, Tolerance = 0, MaxDegreeOfParallelism = 3 });
        Agree.Bits(model, other);
    }

    [Theory]
    [InlineData(5, 5)]
    [InlineData(2, 200)]
    [InlineData(12, 5)]
    public void A_bad_symbol_is_found_anywhere_in_a_long_sequence(int states, int symbols)
    {
        CategoricalHmm model = new Random(1).Model(ModelKind.Dense, states, symbols).Build(Origin.Dynamic);
        int[] sequence = new int[Phrasing.FewestUncheckedSteps + 3];
        double[] results = [7];
        foreach (int position in Enumerable.Range(0, 70).Concat(Enumerable.Range(1, 70).Select(k => sequence.Length - k)))
        {
            sequence[position] = position % 2 == 0 ? symbols : -1;
            Agree.Refuses<ArgumentException>(() => model.LogLikelihood(sequence), $"position {position} ");
            Agree.Refuses<ArgumentException>(() => model.LogLikelihood((int[][])[sequence], results), $"position {position} ");
            sequence[position] = 0;
        }

        Assert.Equal(7, results[0]);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(36)]
    [InlineData(125)]
    [InlineData(127)]
    public unsafe void Vectors_form_the_same_grams_as_single_steps(int symbols)
    {
        var random = new Random(symbols);
        byte[] bytes = [.. Enumerable.Range(0, 150).Select(_ => (byte)(random.Next(9) == 0 ? 255 : random.Next(symbols)))];
        int[] integers = Array.ConvertAll(bytes, value => value == 255 ? Observation.Missing : value);
        Phrase* fromBytes = stackalloc Phrase[150], fromIntegers = stackalloc Phrase[150], one = stackalloc Phrase[1];
        for (int k = 1; k <= (symbols > 36 ? 3 : 4); k++)
        {
            for (int steps = 28; steps <= 150; steps++)
            {
                fixed (byte* narrow = bytes)
                fixed (int* wide = integers)
                {
                    (var grams, bool hasOthers) = (new KGrams(symbols, k), false);
                    int count = grams.Parse(wide, steps, fromIntegers, ref hasOthers);
                    Assert.Equal(bytes.AsSpan(0, steps).Contains((byte)255), hasOthers);
                    Assert.Equal(((steps + k - 1) / k, count), (count, grams.Parse(narrow, steps, fromBytes, ref hasOthers)));
                    for (int index = 0; index < count; index++)
                    {
                        grams.Parse(wide + (index * k), Math.Min(k, steps - (index * k)), one, ref hasOthers);
                        Assert.True(*one == fromBytes[index] && *one == fromIntegers[index], $"Phrase {index} of {steps} steps.");
                    }
                }
            }
        }
    }

    private static Func<Plan, Plan> Grams(int length) => plan => plan with { GramLength = length, PhraseBlockSteps = 24 };

    private static Plan Runs(Plan plan) => plan with { ForcesRunPhrases = true, PhraseBlockSteps = 24 };

    private static unsafe Phrasing PhrasingOf(CategoricalHmm model, int[] sequence)
    {
        long* offsets = stackalloc long[2];
        return Phrasing.For(new InferenceContext<int>(model.Chain, model.Emission, model.Plan, (int[][])[sequence], offsets));
    }

    /// <summary>Checks every call under each plan, in full lanes and in fewer, and returns how many groups fell back.</summary>
    private static long Check(Parameters parameters, Origin origin, int[][] sequences, params Func<Plan, Plan>[] plans)
    {
        Trellis<int>[] trellises = [.. sequences.Select(sequence => Trellis.Of(parameters, sequence))];
        double[] weights = [.. sequences.Select((_, s) => 0.5 + (s % 3))];
        var counts = ExpectedCounts.Of(parameters, trellises, weights);
        long refused = 0;
        foreach ((Func<Plan, Plan> change, int lanes) in plans.SelectMany(plan => new[] { (plan, 8), (plan, 2) }))
        {
            CategoricalHmm model = parameters.Build(origin).Cut(lanes).Replan(change);
            Agree.OnEveryCall(parameters, trellises, counts, weights, model);
            refused += model.Plan.RefusedByPhrases.Value;
        }

        return refused;
    }
}
