using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.LinearSystems;

/// <summary>The M step: three regressions, each with the covariance of its residuals.</summary>
internal static unsafe class SystemEstimator
{
    /// <summary>Sums with less weight than this have lost their digits to underflow, and count as no data.</summary>
    private const double NoWeight = 1e-250;

    /// <exception cref="ArgumentException">A parameter would overflow. The model is as it was.</exception>
    public static void Maximize(SystemParameters model, SystemStatistics statistics, FitOptions options)
    {
        using Scratch scratch = Scratch.Of<double>(2 * model.Length);
        var both = new Span<double>(scratch.Pointer, 2 * model.Length);
        Span<double> before = both[..model.Length], after = both[model.Length..];
        model.CopyTo(before);
        Regress(model, statistics, options);
        model.CopyTo(after);
        foreach (double value in after)
        {
            if (!double.IsFinite(value))
            {
                model.CopyFrom(before);
                throw new ArgumentException("The update has overflowed. Scale down the data or its weights.", nameof(statistics));
            }
        }

        model.Refresh();
    }

    private static void Regress(SystemParameters model, SystemStatistics statistics, FitOptions options)
    {
        (int n, int d) = (model.Shape.States, model.Shape.Dimensions);
        var prior = new ObservationPrior(model, options.Priors);
        int cells = Math.Max(n * n, d * d), length = n + d + cells + statistics.Observation.Length;
        using Scratch scratch = Scratch.Of<double>(length);
        Span<double> memory = new(scratch.Pointer, length), stateFloors = memory[..n], floors = memory.Slice(n, d);
        Span<double> scatter = memory.Slice(n + d, cells), observations = memory[(n + d + cells)..];
        NoiseFloors.Find(model.Shape, statistics, options.CovarianceFloor, stateFloors, floors);

        bool learns = options.Updates(ParameterGroups.Initial);
        new Regression(n, model.InitialMean, [], []).Fit(statistics.Initial, learns, scatter);
        double weight = SystemStatistics.WeightOf(statistics.Initial);
        UpdateNoise(learns, model.InitialCovariance, model.InitialRoot, scatter, weight, stateFloors);

        new Regression(n, model.TransitionOffset, model.Transition, model.Control)
            .Fit(statistics.Transition, options.Updates(ParameterGroups.Transitions), scatter);
        weight = SystemStatistics.WeightOf(statistics.Transition);
        learns = options.Updates(ParameterGroups.TransitionNoise);
        UpdateNoise(learns, model.TransitionCovariance, model.System.TransitionRoot, scatter, weight, stateFloors);

        statistics.Observation.CopyTo(observations);
        prior.AddStep(observations);
        new Regression(d, model.ObservationOffset, model.Observation, [])
            .Fit(observations, options.Updates(ParameterGroups.Emissions), scatter);
        weight = SystemStatistics.WeightOf(statistics.Observation) + options.Priors.CovarianceWeight;
        prior.AddScatter(scatter);
        learns = options.Updates(ParameterGroups.EmissionNoise);
        UpdateNoise(learns, model.ObservationCovariance, model.System.ObservationRoot, scatter, weight, floors);
    }

    private static void UpdateNoise(
        bool learns, Span<double> covariance, Panel root, Span<double> scatter, double weight, ReadOnlySpan<double> floors)
    {
        if (learns && weight > NoWeight)
        {
            foreach (ref double cell in scatter[..covariance.Length])
            {
                cell /= weight;
            }

            NoiseEstimator.Update(covariance, root, scatter, floors);
        }
    }
}
