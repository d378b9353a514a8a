using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

public sealed class CustomFamilyTests
{
    private static readonly WaitingParameters Source = new([0.5, 0.5], [[0.95, 0.05], [0.05, 0.95]], [[0.2], [10]]);
    private static readonly double[] Gaps = new Random(8).Sample(Source, 3000);

    [Fact]
    public void The_example_finds_its_regimes_on_both_paths()
    {
        foreach (var model in new[] { new Traffic(), new CustomHmm<double>(new WaitingTime(), states: 2) })
        {
            Assert.Equal(StopReason.Converged, model.Fit(Gaps).StopReason);
            Agree.Within([0.2, 10], [.. model.Parameters.ToArray().Order()], "means", mean => 0.1 * mean);
            Assert.Equal(double.NegativeInfinity, model.LogLikelihood([1, -1]));
        }
    }

    [Fact]
    public void The_manuals_table_of_log_densities_has_its_path()
    {
        var model = new LogDensityHmm(initial: [0.5, 0.5], transitions: [[0.9, 0.1], [0.1, 0.9]]);
        var (path, _) = model.Viterbi([-0.1, -3.0, -1.2, -0.9, double.NegativeInfinity, -0.5]);
        Assert.Equal([0, 1, 1], path);
    }

    [Fact]
    public void A_family_with_only_a_density_trains_its_chain()
    {
        var model = new CustomHmm<double>(new DensityOnly(), [0.5, 0.5], [[0.5, 0.5], [0.5, 0.5]], Source.Means);

        model.Fit(Gaps, new FitOptions { Restarts = 1 });

        Assert.Equal([0.2, 10], model.Parameters.ToArray());
        Assert.Equal(0.95, model.Transitions[0], 0.02);
        Agree.Refuses<InvalidOperationException>(() => new CustomHmm<double>(new DensityOnly(), 2).Fit(Gaps), "needs parameters");
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void A_density_that_is_not_one_is_reported_from_any_thread(double log)
    {
        var model = new CustomHmm<double>(new Faulty(log, 1), Source.Initial, Source.Transitions, Source.Means).Cut(4);
        double[] data = [.. Gaps, 42, .. Gaps];
        string[] words = ["Faulty.LogDensity", "state 0", "[42]"];

        Agree.Refuses<InvalidOperationException>(() => model.LogLikelihood(data), words);
        Agree.Refuses<InvalidOperationException>(() => model.Fit(data, new FitOptions { MaxDegreeOfParallelism = 4 }), words);
        Assert.True(double.IsFinite(model.LogLikelihood(Gaps)));
    }

    [Fact]
    public void An_update_that_is_not_finite_is_reported_and_changes_nothing()
    {
        var model = new CustomHmm<double>(new Faulty(0, double.NaN), Source.Initial, Source.Transitions, Source.Means);

        Agree.Refuses<InvalidOperationException>(() => model.Fit(Gaps), "Faulty.Update", "NaN");

        Agree.Bits(Source.Build(Origin.Dynamic), model);
    }

    [Fact]
    public void A_state_whose_weight_has_lost_its_digits_is_not_updated()
    {
        // The second state's weight is 1e-305, and its product with the value underflows.
        var model = new CustomHmm<double>(new Rate(), [1, 1e-305], [[1, 0], [0, 1]], [[1], [1]]);

        model.Fit([1e-30, 1e-30], new FitOptions { MaxIterations = 1 });

        Agree.Logs([1e30, 1], model.Parameters, "rates");
    }

    [Fact]
    public void A_file_or_parameters_of_another_family_are_refused()
    {
        string json = Source.Build(Origin.Dynamic).ToJson();

        Agree.Refuses<InvalidDataException>(() => CustomHmm.Parse(new Rate(), json), "WaitingTime", "Rate", "line");
        Agree.Refuses<ArgumentException>(
            () => _ = new Traffic(Source.Initial, Source.Transitions, [[1, 2], [3, 4]]), "parameters");
        Agree.Refuses<ArgumentException>(
            () => _ = new Traffic(Source.Initial, Source.Transitions, [[1], [double.NaN]]), "parameters[1][0]");
    }

    private sealed class DensityOnly : IEmissionFamily<double>
    {
        public int ParameterCount => 1;

        public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
            new WaitingTime().LogDensity(parameters, observation);
    }

    /// <summary>Waiting times by their rate, with the update as a textbook gives it.</summary>
    private class Rate : IEmissionFamily<double>
    {
        public int ParameterCount => 1;

        public int StatisticsCount => 2;

        public virtual double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
            Math.Log(parameters[0]) - (parameters[0] * observation[0]);

        public void Accumulate(
            ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation, double weight, Span<double> statistics) =>
            new WaitingTime().Accumulate(parameters, observation, weight, statistics);

        public virtual void Update(ReadOnlySpan<double> statistics, Span<double> parameters) =>
            parameters[0] = statistics[0] / statistics[1];
    }

    private sealed class Faulty(double logAt42, double update) : Rate
    {
        public override double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
            observation[0] == 42 ? logAt42 : base.LogDensity(parameters, observation);

        public override void Update(ReadOnlySpan<double> statistics, Span<double> parameters) => parameters[0] = update;
    }
}
