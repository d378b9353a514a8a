using Hmm.CompilerServices;
using Hmm.Memory;
using Hmm.Shared;

namespace Hmm.LinearSystems;

/// <summary>The M step: three regressions, each with the covariance of its residuals.</summary>
internal static unsafe class SystemEstimator
{
    /// <summary>Sums with less weight than this have lost their digits to underflow, and count as no data.</summary>
    private const double NoWeight = 1e-250;

    /// <summary>
    /// Changes from step to step below this share of the mean square are rounding, and the variable is a constant.
    /// </summary>
    private const double Constant = 1e-24;

    public static void Maximize(SystemParameters model, SystemStatistics statistics, FitOptions options)
    {
        (int n, int d, int largest) =
            (model.Shape.States, model.Shape.Dimensions, Math.Max(model.Shape.States, model.Shape.Dimensions));
        using Scratch scratch = Scratch.Of<double>((largest * largest) + (d * d) + n + d);
        Span<double> prior = new(scratch.Pointer, d * d), stateFloors = new((double*)scratch.Pointer + prior.Length, n);
        Span<double> floors = new((double*)scratch.Pointer + prior.Length + n, d);
        Span<double> scatter = new((double*)scratch.Pointer + prior.Length + n + d, largest * largest);
        PriorScatter(options.Priors, d, prior);
        FindFloors(model.Shape, statistics, options.CovarianceFloor, stateFloors, floors);

        bool learns = options.Updates(ParameterGroups.Initial);
        double weight = new Regression(n, model.InitialMean, [], []).Fit(statistics.Initial, learns, scatter);
        UpdateNoise(learns, model.InitialCovariance, model.InitialRoot, scatter, weight, stateFloors);

        weight = new Regression(n, model.TransitionOffset, model.Transition, model.Control)
            .Fit(statistics.Transition, options.Updates(ParameterGroups.Transitions), scatter);
        learns = options.Updates(ParameterGroups.TransitionNoise);
        UpdateNoise(learns, model.TransitionCovariance, model.System.TransitionRoot, scatter, weight, stateFloors);

        weight = options.Priors.CovarianceWeight + new Regression(d, model.ObservationOffset, model.Observation, [])
            .Fit(statistics.Observation, options.Updates(ParameterGroups.Emissions), scatter);
        for (int cell = 0; cell < prior.Length; cell++)
        {
            scatter[cell] += prior[cell];
        }

        learns = options.Updates(ParameterGroups.EmissionNoise);
        UpdateNoise(learns, model.ObservationCovariance, model.System.ObservationRoot, scatter, weight, floors);
        model.Refresh();
    }

    public static double LogPrior(SystemParameters model, FitOptions options)
    {
        if (options.Priors.CovarianceWeight == 0)
        {
            return 0;
        }

        double[] scatter = new double[model.ObservationCovariance.Length];
        PriorScatter(options.Priors, model.Shape.Dimensions, scatter);
        return NoiseEstimator.LogDensity(model.System.ObservationRoot, scatter, options.Priors.CovarianceWeight);
    }

    /// <summary>Checks the prior on the observation covariance, and writes the scatter of its imaginary data.</summary>
    private static void PriorScatter(Priors priors, int size, Span<double> scatter)
    {
        PriorValues prior = priors.Covariance;
        prior.RequireFit(nameof(priors.Covariance), size, size);
        for (int cell = 0; cell < scatter.Length; cell++)
        {
            (int i, int j) = Math.DivRem(cell, size);
            scatter[cell] = priors.CovarianceWeight * (prior.Count > size ? prior[cell] : i == j ? prior[i] : 0);
        }

        using Scratch scratch = Scratch.Of<double>(scatter.Length);
        bool isValid = priors.CovarianceWeight == 0 || Cholesky.Factor(scatter, new(scratch.Pointer, scatter.Length), size) < 0;
        ParameterRules.Require(isValid ? null : "Priors.Covariance is not positive definite.", "options");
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

    /// <summary>
    /// A variable's floor is a share of its mean squared change from step to step, which no offset or trend inflates.
    /// </summary>
    private static void FindFloors(
        in SystemShape shape, SystemStatistics statistics, double share, Span<double> stateFloors, Span<double> floors)
    {
        (int initialSize, int transitionSize, int observationSize) = SystemStatistics.Sizes(shape);
        fixed (double* initialRoot = statistics.Initial, transitionRoot = statistics.Transition,
            observationRoot = statistics.Observation)
        {
            Panel initial = new(initialRoot, initialSize, initialSize, initialSize);
            Panel transition = new(transitionRoot, transitionSize, transitionSize, transitionSize);
            Panel observation = new(observationRoot, observationSize, observationSize, observationSize);
            for (int i = 0; i < shape.States; i++)
            {
                double changes = 0;
                for (int j = 0; j < transitionSize; j++)
                {
                    double change = transition[transitionSize - shape.States + i, j] - transition[1 + i, j];
                    changes += change * change;
                }

                stateFloors[i] = share * Scale(changes / transition.Squares(0), initial.Squares(1 + i) / initial.Squares(0));
            }

            for (int i = 0; i < shape.Dimensions; i++)
            {
                double meanSquare = observation.Squares(1 + shape.States + i) / observation.Squares(0);
                floors[i] = share * Scale(statistics.Changes[i] / statistics.Pairs[i], meanSquare);
            }
        }

        // Either is NaN if there was no data for it.
        static double Scale(double change, double meanSquare) =>
            change > Constant * meanSquare ? change : meanSquare > 0 ? meanSquare : 1;
    }
}
