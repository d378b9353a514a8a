using System.Collections.Concurrent;
using System.Globalization;
using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests;

/// <summary>A user's code sees the caller's culture and async-local values on every thread of a fit.</summary>
public sealed class CallerContextTests
{
    private static readonly AsyncLocal<string> Tenant = new();
    private static readonly FitOptions TwoThreads = new() { MaxIterations = 2, MaxDegreeOfParallelism = 2 };

    private readonly Witness _witness = new();

    [Fact]
    public void An_emission_family_sees_the_context_of_the_caller()
    {
        var model = new CustomHmm<double>(new WatchedFamily(_witness), [0.5, 0.5], [[0.9, 0.1], [0.1, 0.9]], [[0], [1]]);
        double[][] data = [.. Values(200_000).Chunk(500)];
        AssertContextFlows(() => model.Fit(data, TwoThreads));
    }

    [Fact]
    public void A_latent_model_sees_the_context_of_the_caller() =>
        AssertContextFlows(() => new WatchedModel(_witness).Fit(Values(200_000), TwoThreads));

    private static double[] Values(int count) => [.. Enumerable.Range(0, count).Select(i => Math.Sin(i))];

    /// <summary>A busy thread pool may leave a whole fit to the caller, so it is repeated until another thread helps.</summary>
    private void AssertContextFlows(Action fit)
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = culture;
        Tenant.Value = "caller";

        // Other tests may hold every thread of the pool, which is slow to add more while the cores are busy.
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, ThreadPool.ThreadCount + 2), ports);
        for (int fits = 0; fits < 1000 && _witness.Threads < 2; fits++)
        {
            fit();
        }

        Assert.True(_witness.Threads >= 2, "No second thread took part.");
        Assert.Equal([("caller", ",")], _witness.Contexts);
    }

    private sealed class Witness
    {
        private readonly ConcurrentDictionary<(int Thread, string? Tenant, string Point), bool> _seen = [];

        public int Threads => _seen.Keys.DistinctBy(seen => seen.Thread).Count();

        public IEnumerable<(string?, string)> Contexts => _seen.Keys.Select(seen => (seen.Tenant, seen.Point)).Distinct();

        public double LogDensity(double mean, double value)
        {
            string point = CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator;
            _seen.GetOrAdd((Environment.CurrentManagedThreadId, Tenant.Value, point), true);
            return new UnitNormal().LogDensity([mean], [value]);
        }
    }

    private sealed class WatchedFamily(Witness witness) : IEmissionFamily<double>
    {
        public int ParameterCount => 1;

        public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
            witness.LogDensity(parameters[0], observation[0]);
    }

    private sealed class WatchedModel(Witness witness) : CustomLatentModel<double>("watched", 1, [0.0], sums: 2)
    {
        protected override void Start(RowBatch<double> data, Span<double> parameters, FitOptions options, Random random) =>
            parameters.Clear();

        protected override double ExpectRow(ReadOnlySpan<double> row, double weight, Span<double> sums)
        {
            sums[0] += weight;
            sums[1] += weight * row[0];
            return witness.LogDensity(Parameters[0], row[0]);
        }

        protected override void Update(ReadOnlySpan<double> sums, Span<double> parameters, FitOptions options) =>
            parameters[0] = sums[1] / sums[0];
    }
}
