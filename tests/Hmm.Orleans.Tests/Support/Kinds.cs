namespace Hmm.Orleans.Tests.Support;

/// <summary>Every kind of model, generated and dynamic, without parameters and with data that suits it.</summary>
internal static class Kinds
{
    private static readonly Dictionary<string, IKind> All = new()
    {
        ["categorical"] = Of(() => new CategoricalHmm(states: 3, symbols: 4), Seeded.Symbols),
        ["categorical, generated"] = Of(() => new Dice(), Seeded.Symbols),
        ["left to right with an end, generated"] = Of(() => new Stages(), Seeded.Symbols),
        ["listed transitions"] = Of(() => new CategoricalHmm(3, 4, successors: [[0, 1], [1, 2], [2, 0]]), Seeded.Symbols),
        ["Gaussian"] = Of(() => new GaussianHmm(states: 3, dimensions: 2), Seeded.Points),
        ["Gaussian, tied"] = Of(() => new GaussianHmm(3, 2, CovarianceType.Tied), Seeded.Points),
        ["Gaussian, spherical"] = Of(() => new GaussianHmm(3, 2, CovarianceType.Spherical), Seeded.Points),
        ["Gaussian, generated"] = Of(() => new Regimes(), Seeded.Points),
        ["Gaussian mixture"] = Of(() => new GaussianMixtureHmm(states: 2, dimensions: 2, components: 2), Seeded.Points),
        ["Gaussian mixture, generated"] = Of(() => new Blends(), Seeded.Points),
        ["Poisson"] = Of(() => new PoissonHmm(states: 3), Seeded.Counts),
        ["Poisson, generated"] = Of(() => new Arrivals(), Seeded.Counts),
        ["Bernoulli"] = Of(() => new BernoulliHmm(states: 3, dimensions: 4), Seeded.Bits),
        ["Bernoulli, generated"] = Of(() => new Switches(), Seeded.Bits),
        ["custom"] = Of(() => new CustomHmm<double>(new LogNormal(), states: 3), Seeded.Positives),
        ["custom, generated"] = Of(() => new Durations(), Seeded.Positives),
        ["given log-densities"] = Of(() => new LogDensityHmm(states: 3), Seeded.Triples),
        ["table"] = Of(
            () => new TabularHmm(2, [Column.Gamma("size", lags: 1), Column.Gaussian("level", lags: 1, lagsAboutMean: true)]),
            Seeded.Points),
        ["table on an input, generated"] = Of(() => new Responses(), Seeded.Triples),
        ["linear system"] = Of(() => new LinearDynamicalSystem(states: 2, dimensions: 2, observationOffset: true), Seeded.Points),
        ["linear system, generated"] = Of(() => new Drift(), Seeded.Points),
        ["linear system with controls"] = Of(() => new LinearDynamicalSystem(1, dimensions: 1, controls: 2), Seeded.Triples),
    };

    /// <summary>A test body that runs on any type of value.</summary>
    public interface ICheck
    {
        Task RunAsync<T>(Func<IEmModel<SequenceBatch<T>>> create, T[][][] shards)
            where T : unmanaged;
    }

    private interface IKind
    {
        Task RunAsync(ICheck check);
    }

    public static TheoryData<string> Names => [.. All.Keys];

    public static HmmSiloOptions Register(HmmSiloOptions hmm) => hmm
        .AddModel<CategoricalHmm>().AddModel<Dice>().AddModel<Stages>().AddModel<Witness>()
        .AddModel<GaussianHmm>().AddModel<Regimes>().AddModel<GaussianMixtureHmm>().AddModel<Blends>()
        .AddModel<PoissonHmm>().AddModel<Arrivals>().AddModel<BernoulliHmm>().AddModel<Switches>()
        .AddModel(new LogNormal()).AddModel<Durations>().AddModel<LogDensityHmm>()
        .AddModel<TabularHmm>().AddModel<Responses>()
        .AddModel<LinearDynamicalSystem>().AddModel<Drift>().AddModel<Rate>();

    public static Task RunAsync(string name, ICheck check) => All[name].RunAsync(check);

    private static Kind<T> Of<T>(Func<IEmModel<SequenceBatch<T>>> create, Func<int, T[][]> shard)
        where T : unmanaged => new(create, shard);

    private sealed class Kind<T>(Func<IEmModel<SequenceBatch<T>>> create, Func<int, T[][]> shard) : IKind
        where T : unmanaged
    {
        public Task RunAsync(ICheck check) => check.RunAsync(create, [.. Enumerable.Range(0, 5).Select(shard)]);
    }
}
