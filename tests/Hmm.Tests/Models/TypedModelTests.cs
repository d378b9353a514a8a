namespace Hmm.Tests.Models;

public sealed partial class TypedModelTests
{
    private static readonly Pastime[][] Diaries =
        [[Pastime.Swim, Pastime.Read, Pastime.Read], [Pastime.Shop, (Pastime)Observation.Missing]];
    private static readonly int[][] Numbers = [[0, 2, 2], [1, Observation.Missing]];

    internal enum Sky
    {
        Sunny,
        Rainy,
    }

    internal enum Pastime
    {
        Swim,
        Shop,
        Read,
    }

    [Fact]
    public void Enums_give_the_names_and_the_results_of_their_numbers()
    {
        Holiday model = Create();
        CategoricalHmm dynamic = CategoricalHmm.Parse(model.ToJson());
        Assert.Equal(["Sunny", "Rainy"], dynamic.StateNames!);
        Assert.Equal(["Swim", "Shop", "Read"], dynamic.SymbolNames!);
        Assert.Equal([Sky.Sunny, Sky.Rainy, Sky.Rainy], model.Viterbi(Diaries[0]).Path);
        Assert.Equal(dynamic.Smooth(Numbers[1]).Smoothed[0], model.Smooth(Diaries[1]).Smoothed[0], 1e-12);
        var options = new FitOptions { MaxIterations = 2 };
        Assert.Equal(dynamic.Fit(Numbers, options).LogLikelihood, model.Fit(Diaries, options).LogLikelihood, 1e-12);
    }

    [Fact]
    public void Methods_that_return_paths_or_samples_return_enums()
    {
        Holiday model = Create();
        CategoricalHmm plain = model;
        (Pastime[] observations, Sky[] states) = model.Sample(steps: 20, seed: 1);
        Assert.Equal(plain.Sample(20, 1).Observations, observations.Select(each => (int)each));
        AssertStates(plain.Sample(20, 1).States, states);
        AssertStates(plain.DecodePosterior(Numbers[0]).Path, model.DecodePosterior(Diaries[0]).Path);
        AssertStates(plain.BestPaths(Numbers[0], 2)[1].Path, model.BestPaths(Diaries[0], count: 2)[1].Path);
        AssertStates(plain.SamplePaths(Numbers[0], 2, 1)[1], model.SamplePaths(Diaries[0], count: 2, seed: 1)[1]);
        Assert.Equal(plain.SmoothPairs(Numbers[0]).Pairs, model.SmoothPairs(Diaries[0]).Pairs);
        Assert.Equal(3, model.CreateFilterAfter(history: Diaries[0]).Steps);

        static void AssertStates(int[] expected, Sky[] actual) => Assert.Equal(expected, actual.Select(each => (int)each));
    }

    [Fact]
    public void Every_kind_of_batch_is_read_in_place()
    {
        Holiday model = Create();
        Pastime[] flat = [Pastime.Read, .. Diaries[0], .. Diaries[1]];
        SequenceBatch<Pastime>[] batches =
        [
            Diaries,
            Diaries.ToList(),
            new([.. Diaries.Select(diary => (ReadOnlyMemory<Pastime>)diary)]),
            new(flat.AsMemory(1), new[] { 3, 2 }),
        ];
        double[] expected = model.LogLikelihood(Numbers), results = new double[2];
        foreach (SequenceBatch<Pastime> batch in batches)
        {
            Assert.Equal(0, Allocations.Of(() => model.LogLikelihood(batch, results)));
            Assert.Equal(expected, results);
        }
    }

    private static Holiday Create() => new([0.7, 0.3], [[0.8, 0.2], [0.3, 0.7]], [[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]]);

    [HiddenMarkovModel<Sky, Pastime>]
    internal sealed partial class Holiday;
}
