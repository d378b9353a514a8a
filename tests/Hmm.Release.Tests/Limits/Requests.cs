using Hmm.Release.Tests.Fixtures;
using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Limits;

/// <summary>Calls that are just past a limit, and calls whose sizes overflow when they are multiplied.</summary>
internal static class Requests
{
    private const int Most = int.MaxValue, Wraps = 1 << 16;

    /// <summary>Each must throw an <see cref="ArgumentException"/>.</summary>
    public static Request[] Calls =>
    [
        new(() => new CategoricalHmm(8193, 1)),
        new(() => new CategoricalHmm(Wraps, Wraps, Topology.LeftToRight, maxJump: Most)),
        new(() => new CategoricalHmm(Most, 1, successors: [[0]])),
        new(() => new CategoricalHmm(8192, 8193)),
        new(() => new CategoricalHmm(1, (1 << 23) + 1)),
        new(() => new CategoricalHmm(int.MinValue, int.MinValue)),
        new(() => new CategoricalHmm(Certain(8193), Square(8193), Square(8193))),
        new(() => new GaussianHmm(1, 4097)),
        new(() => new GaussianHmm(8192, 46, CovarianceType.Tied)),
        new(() => new GaussianHmm(1, Wraps)),
        new(() => new GaussianHmm(1, Wraps + 1, CovarianceType.Diagonal)),
        new(() => new GaussianHmm(8192, 2049, CovarianceType.Spherical)),
        new(() => new GaussianHmm([1], [[1]], [new double[Wraps]], CovarianceType.Full, [[]])),
        new(() => new GaussianMixtureHmm(8192, 1, 9)),
        new(() => new GaussianMixtureHmm(8192, 1, 1 << 19)),
        new(() => new GaussianMixtureHmm(256, 17, 256)),
        new(() => new PoissonHmm(8192, 2049)),
        new(() => new BernoulliHmm(1, Wraps + 1)),
        new(() => new LogDensityHmm(8193)),
        new(() => new CustomHmm<double>(new UnitNormal { ParameterCount = 2049 }, 8192)),
        new(() => new CustomHmm<double>(new UnitNormal { StatisticsCount = Most }, 2)),
        new(() => new CustomHmm<double>(new UnitNormal { Dimensions = Most }, 2)),
        new(() => new MarkovChain(8193)),
        new(() => new MarkovChain(2, order: 26)),
        new(() => new MarkovChain(Wraps, order: 3)),
        new(() => new MarkovChain(1, order: Most)),
        new(() => new LinearDynamicalSystem(1025, 1024)),
        new(() => new LinearDynamicalSystem(1024, Wraps)),
        new(() => new LinearDynamicalSystem(1024, 1024, controls: 1025)),
        new(() => new GaussianMixture(Wraps + 1, 1)),
        new(() => new GaussianMixture(Wraps, 17)),
        new(() => new BernoulliMixture(Wraps, Wraps)),
        new(() => new BinomialMixture(Wraps, 257, trials: Most)),
        new(() => new BinomialMixture(Wraps, 256, trials: 0)),
        new(() => new ProbabilisticPca(1 << 24, 1)),
        new(() => new ProbabilisticPca(Wraps, 256)),
        new(() => new ProbabilisticPca(Most, Most)),
        new(() => new PpcaMixture(Wraps + 1, 2, 1)),
        new(() => new PpcaMixture(2, Wraps + 1, 1)),
        new(() => new PpcaMixture(Wraps, 32, 7)),
        new(() => new SufficientStatistics("s", (1 << 28) + 1)),
        new(() => new SufficientStatistics("s", 1 << 28, blocks: 1, dimensions: 1, rows: 1)),
        new(() => new SufficientStatistics("s", 0, blocks: Wraps, dimensions: Wraps, rows: Wraps)),
        new(() => new SufficientStatistics(new string('s', 257), 1 << 28)),
        new(() => new Symbols().CreateFilter(lag: 1 << 24)),
        new(() => new Symbols().CreateFilter(lag: Most)),
        new(() => new Symbols().BestPaths(new int[1024], ((1 << 28) / 3 / 1024) + 1)),
        new(() => new Symbols().BestPaths(new int[64], Most)),
        new(() => new Symbols().SamplePaths(new int[Wraps], Wraps, seed: 0)),
        new(() => new Symbols().SamplePaths([], Most, seed: 0)),
        new(() => new Symbols().Sample(Most, seed: 0)),
        new(() => new FullGaussians().Sample(1 << 30, seed: 0)),
        new(() => Uniform(256).SmoothPairs(new int[Wraps + 1])),
        new(() => Uniform(256).Smooth(new int[1 << 23])),
        new(() => Wide().CreateFilter().PredictObservation(1)),
        new(() => Load<MarkovChain>("markov-chain").Sample(Most, seed: 0)),
        new(() => new FreeSystem().Forecast([], Most)),
        new(() => new FreeSystem().Forecast([], 1 << 28)),
        new(() => new FreeSystem().Sample(1_000_000_000, seed: 0)),
        new(() => new DrivenSystem().Forecast([], 1 << 26)),
        new(() => System(states: 128, dimensions: 1).Filter(new double[1 << 17])),
        new(() => System(states: 128, dimensions: 1).SmoothPairs(new double[1 << 17])),
        new(() => System(states: 1, dimensions: 128).Forecast([], 1 << 24)),
        new(() => Load<GaussianMixture>("gaussian-mixture-full").Sample(1 << 30, seed: 0)),
        new(() => Load<ProbabilisticPca>("ppca").Sample(1 << 30, seed: 0)),
    ];

    /// <summary>Small files that claim much. Each must throw an <see cref="InvalidDataException"/>.</summary>
    public static Request[] Files =>
    [
        new(() => CategoricalHmm.Parse(Json("categorical-hmm", $"'initial': {Row(8192)}, 'transitions': {Ragged(8192, 8192)}"))),
        new(() => LogDensityHmm.Parse(Json("log-density-hmm", $"'initial': {Row(8193)}, 'transitions': []"))),
        new(() => Symbols.Parse(Json("categorical-hmm", $"'initial': {Row(8192)}, 'transitions': []"))),
        new(() => GaussianHmm.Parse(Json("gaussian-hmm", $"'initial': [1], 'transitions': [[1]], {Gaussians(4096)}"))),
        new(() => GaussianMixture.Parse(Json("gaussian-mixture", $"'weights': [1], {Gaussians(4096)}"))),
        new(() => BernoulliMixture.Parse(
            Json("bernoulli-mixture", $"'weights': {Row(4096)}, 'probabilities': {Ragged(4096, 4096)}"))),
        new(() => MarkovChain.Parse(Json("markov-chain", "'order': 25, 'initial': [1], 'transitions': [[1, 0]]"))),
        new(() => MarkovChain.Parse(Json("markov-chain", "'order': 1e18, 'initial': [1], 'transitions': [[1]]"))),
        new(() => LinearDynamicalSystem.Parse(
            Json("linear-dynamical-system", $"'initialMean': {Row(1024)}, 'initialCovariance': {Ragged(1024, 1024)}"))),
        new(() => ProbabilisticPca.Parse(
            Json("ppca", $"'mean': {Row(4096)}, 'loadings': {Ragged(4096, 2048)}, 'noiseVariance': 1"))),
        new(() => PpcaMixture.Parse(Json(
            "ppca-mixture", $"'weights': [1], 'means': [{Row(4096)}], 'loadings': [{Ragged(1, 2048)}], 'noiseVariances': [1]"))),
        new(() => CategoricalHmm.Parse(Json("categorical-hmm", $"'initial': {Row(1_000_000)}"))),
        new(() => ModelDocument.Parse(new string('[', 1_000_000))),
        new(() => ModelDocument.Load(new LongStream())),
        new(() => SufficientStatistics.Load(Statistics(1 << 28, 0, 0))),
        new(() => SufficientStatistics.Load(Statistics(0, Most, Most))),
        new(() => SufficientStatistics.Load(Statistics(0, 1, 0, Wraps, Wraps, 0))),
        new(() => SufficientStatistics.Load(Statistics(0, 0, 1, 1 << 14))),
        new(() => SufficientStatistics.Load(Statistics(0, 0, 1, Wraps))),
    ];

    /// <summary>A call that is allowed, and takes 128 MB of native scratch: the measurement must see it.</summary>
    public static Request Control => new(() => new Symbols().SamplePaths(new int[1 << 20], 1, seed: 0));

    private static T Load<T>(string name) => (T)Fixture.Named(name).Load()[0].Model;

    private static double[] Certain(int length) => [1, .. new double[length - 1]];

    private static double[][] Square(int size) => [.. Enumerable.Repeat(Certain(size), size)];

    private static double[][] Identity(int rows, int columns) =>
        [.. Enumerable.Range(0, rows).Select(i => Enumerable.Range(0, columns).Select(j => i == j ? 1.0 : 0).ToArray())];

    private static CategoricalHmm Uniform(int states) =>
        new(Certain(states), Square(states), [.. Enumerable.Repeat(Certain(1), states)]);

    private static PoissonHmm Wide() => new([1], [[1]], [Certain(Wraps)]);

    private static LinearDynamicalSystem System(int states, int dimensions) => new(
        new double[states], Identity(states, states), Identity(states, states), Identity(states, states),
        Identity(dimensions, states), Identity(dimensions, dimensions));

    private static string Json(string kind, string members) =>
        $"{{ 'format': 1, 'model': '{kind}', {members} }}".Replace('\'', '"');

    private static string Row(int length) => $"[1{string.Concat(Enumerable.Repeat(",0", length - 1))}]";

    /// <summary>A matrix that has its first row and no other.</summary>
    private static string Ragged(int rows, int columns) => $"[{Row(columns)}{string.Concat(Enumerable.Repeat(",[]", rows - 1))}]";

    private static string Gaussians(int dimensions) =>
        $"'means': [{Row(dimensions)}], 'covarianceType': 'full', 'covariances': [[1]]";

    private static Stream Statistics(params int[] sizes) => Streams.Trickle(
        [.. "HMMSTATS"u8, 1, 0, 0, 0, 1, 0, 0, 0, (byte)'s', .. sizes.SelectMany(BitConverter.GetBytes), .. new byte[100_000]]);

    private sealed class LongStream : MemoryStream
    {
        public override long Length => 1_000_000_001;
    }
}
