using CsCheck;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class ExactnessTests
{
    private static readonly (int States, int Symbols)[] Sizes =
        [(1, 1), (1, 3), (2, 4), (3, 7), (5, 8), (9, 16), (9, 1000), (16, 17), (17, 30), (32, 4)];

    private static readonly (int States, int Symbols)[] EndingSizes = [(1, 3), (2, 4), (3, 7), (5, 8), (9, 16), (17, 30)];

    public static IEnumerable<object[]> Families =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from family in Enum.GetValues<ModelKind>()
        select new object[] { origin, family };

    public static IEnumerable<object[]> FamiliesAndSizes =>
        from row in Families
        from size in row[1] is ModelKind.EndState ? EndingSizes : Sizes
        select (object[])[.. row, size.States, size.Symbols];

    [Theory]
    [MemberData(nameof(Families))]
    public void Short_sequences_agree_with_the_enumeration_of_all_paths(Origin origin, ModelKind family)
    {
        // CsCheck seeds only its first trial, so each trial is given a generator of its own.
        var trials = Gen.Select(Gen.Int[2, 4].Select(i => Sizes[i]), Gen.Int[1, 5], Gen.Int);
        for (uint stream = 1; stream <= 25; stream++)
        {
            var ((states, symbols), length, seed) = trials.Generate(new PCG(stream, (ulong)family), null, out _);
            var random = new Random(seed);
            var parameters = random.Model(family, states, symbols);
            int[] sequence = random.Unlikely(parameters, length, missing: 0.15);
            var (expected, trellis) = (Enumeration.Of(parameters, sequence), Trellis.Of(parameters, sequence));

            Agree.Logs([expected.LogLikelihood, expected.BestScore], [trellis.LogLikelihood, trellis.BestScore], "the oracles");
            Agree.Probabilities(expected.Smoothed, trellis.Smoothed, "the oracles");
            Agree.OnSequence(parameters, trellis, parameters.Build(origin));
        }
    }

    [Theory]
    [MemberData(nameof(FamiliesAndSizes))]
    public void Ragged_weighted_batches_agree_with_the_log_domain(Origin origin, ModelKind family, int states, int symbols)
    {
        var random = new Random((1000 * (int)family) + states + symbols);
        var parameters = random.Model(family, states, symbols);
        int[] lengths = states <= 9 ? [.. Strategies.Lengths] : [1, 2, 4, 5, 16, 17, 39, 40, 41, 65, 150];
        random.Shuffle(lengths);
        double[] weights = [.. lengths.Select(_ => 0.1 + (3 * random.NextDouble()))];

        Agree.UnderEveryPlan(parameters, origin, random.Mixed(parameters, lengths), weights);
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Sequences_of_many_chains_agree_with_the_log_domain(Origin origin, ModelKind family)
    {
        var random = new Random((int)family);
        var parameters = random.Model(family, 3, 7);

        Agree.UnderEveryPlan(parameters, origin, random.Mixed(parameters, 5000, 1023, 1025, 769));
    }

    [Theory]
    [InlineData(ModelKind.Dense, 64)]
    [InlineData(ModelKind.Zeros, 64)]
    [InlineData(ModelKind.Tiniest, 64)]
    [InlineData(ModelKind.EndState, 33)]
    [InlineData(ModelKind.LeftToRight, 100)]
    [InlineData(ModelKind.Periodic, 100)]
    [InlineData(ModelKind.LeftToRight, 300)]
    [InlineData(ModelKind.Periodic, 300)]
    public void Large_dynamic_models_agree_with_the_log_domain(ModelKind family, int states)
    {
        var random = new Random(states);
        var parameters = random.Model(family, states, 7);

        Agree.UnderEveryPlan(parameters, Origin.Dynamic, random.Mixed(parameters, 1, 5, 17, 30, 33, 39, 40, 41, 130));
    }
}
