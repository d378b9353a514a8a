using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

/// <summary>Jumps along the path of EM save updates, and change nothing else.</summary>
public sealed class AccelerationTests
{
    [Theory]
    [EverySpecimen(Custom = true)]
    public void The_objective_never_falls_and_zeros_and_frozen_groups_stay<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var random = new Random(3);
        foreach (ModelKind kind in Enum.GetValues<ModelKind>())
        {
            Parameters<T> parameters = specimen.On(kind, random);
            T[][] data = [.. Enumerable.Range(0, 4).Select(_ => random.Sample(parameters, 60, 0.1))];
            HiddenMarkovModel<T> before = specimen.Build(parameters), model = specimen.Build(parameters);

            FitResult fit = model.Fit(data, new FitOptions { Frozen = ParameterGroups.Initial, MaxIterations = 60 });

            Assert.All(fit.Objectives.Zip(fit.Objectives.Skip(1)), pair => Assert.True(pair.Second >= pair.First - 1e-8));
            Agree.Log(data.Sum(sequence => model.LogLikelihood(sequence)), fit.LogLikelihood);
            Assert.Equal(before.Initial, model.Initial);
            Assert.All(
                before.Transitions.ToArray().Zip(model.Transitions.ToArray()),
                pair => Assert.True(pair.First > 0 || pair.Second == 0));
        }
    }

    [Fact]
    public void A_slow_fit_takes_a_fraction_of_the_expectation_steps()
    {
        var (plain, fast) = (new Creeping(), new Creeping());

        plain.Fit(new FitOptions { Tolerance = 0, MaxIterations = 1000 });
        FitResult fit = fast.Fit(new FitOptions());

        Assert.Equal(1 - Math.Pow(Creeping.Rate, 1000), plain.Value, 1e-12);
        Assert.Equal(StopReason.Converged, fit.StopReason);
        Assert.Equal(1, fast.Value, 1e-3);
        Assert.InRange(fast.Steps.Count, 1, 50);
    }

    [Fact]
    public void A_model_that_cannot_be_copied_is_trained_by_plain_updates()
    {
        var model = new Creeping { CanCopy = false };

        FitResult fit = model.Fit(new FitOptions { MaxIterations = 200 });

        Assert.Equal(StopReason.MaxIterations, fit.StopReason);
        Assert.Equal(1 - Math.Pow(Creeping.Rate, 200), model.Value, 1e-12);
    }

    [Fact]
    public void A_linear_system_reaches_in_few_updates_what_takes_plain_ones_many()
    {
        var random = new Random(1);
        double level = 0;
        double[] data =
            [.. Enumerable.Range(0, 500).Select(_ => (level += 0.1 * (random.NextDouble() - 0.5)) + random.NextDouble())];

        FitResult fast = new LinearDynamicalSystem(1, 1).Fit(data, new FitOptions { MaxIterations = 60 });

        FitResult plain = new LinearDynamicalSystem(1, 1).Fit(data, new FitOptions { MaxIterations = 180, Tolerance = 0 });
        Assert.InRange(fast.LogLikelihood, plain.LogLikelihood, double.MaxValue);
    }

    /// <summary>One parameter, which each update takes a little of the way from 0 to 1.</summary>
    private sealed class Creeping : IEmModel<int>
    {
        public const double Rate = 0.995;

        public double Value { get; private set; }

        public bool CanCopy { get; init; } = true;

        /// <summary>The value at each expectation step of the model and its copies.</summary>
        public List<double> Steps { get; } = [];

        public bool HasParameters => true;

        public FitResult Fit(FitOptions options) => Em.Fit(this, 0, options);

        public void Initialize(int data, FitOptions options, int start, Random random) => Value = 0;

        public SufficientStatistics CreateStatistics() => new("creeping", 1);

        public void Expect(int data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken)
        {
            Steps.Add(Value);
            statistics.Sums[0] += 1 - (Rate * (1 - Value));
            statistics.LogLikelihood -= 1000 * Math.Pow(1 - Value, 2);
            statistics.Observations++;
        }

        public void Maximize(SufficientStatistics statistics, FitOptions options) => Value = statistics.Sums[0];

        public long CountFreeParameters(ParameterGroups frozen) => 1;

        public double[] GetParameters() => [Value];

        public IEmModel<int> Copy() => CanCopy ? (Creeping)MemberwiseClone() : throw new NotSupportedException();

        public void CopyFrom(IEmModel<int> other) => Value = ((Creeping)other).Value;
    }
}
