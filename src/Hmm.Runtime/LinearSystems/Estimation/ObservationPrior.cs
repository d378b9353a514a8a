using Hmm.Core;
using Hmm.Rules;

namespace Hmm.LinearSystems;

/// <summary>
/// The priors that apply to a system. The offset d takes the prior of a Gaussian's mean, if the system has that offset, and the
/// covariance R that of a Gaussian's covariance. The other priors are ignored.
/// </summary>
internal readonly unsafe struct ObservationPrior
{
    private readonly SystemParameters _model;
    private readonly Priors _priors;

    public ObservationPrior(SystemParameters model, Priors priors)
    {
        (_model, _priors, int size) = (model, priors, model.Shape.Dimensions);
        priors.Covariance.RequireFit(nameof(priors.Covariance), size, size);
        if (priors.CovarianceWeight > 0)
        {
            using Scratch scratch = Scratch.Of<double>(2 * size * size);
            Span<double> both = new(scratch.Pointer, 2 * size * size), scatter = both[..(size * size)];
            scatter.Clear();
            AddScatter(scatter);
            bool isValid = Cholesky.Factor(scatter, both[scatter.Length..], size) < 0;
            ParameterRules.Require(isValid ? null : "Priors.Covariance is not positive definite.", "options");
        }

        if (MeanWeight > 0)
        {
            priors.Mean.RequireFit(nameof(priors.Mean), 1, size);
            ParameterRules.Require(
                model.HasExactObservations
                    ? "Priors.Mean is as uncertain as an observation, so it needs an observation covariance of full rank. "
                        + "Set MeanWeight to 0."
                    : null,
                "options");
        }
    }

    private double MeanWeight => _model.Shape.HasObservationOffset ? _priors.MeanWeight : 0;

    /// <summary>Adds an imaginary step to the root of (1, z, x), with a state of 0 and the prior mean as its values.</summary>
    public void AddStep(Span<double> root)
    {
        if (MeanWeight == 0)
        {
            return;
        }

        (int size, int d) = (SystemStatistics.Sizes(_model.Shape).Observation, _model.Shape.Dimensions);
        using Scratch scratch = Scratch.Of<double>(root.Length);
        var step = new Span<double>(scratch.Pointer, root.Length);
        step.Clear();
        step[0] = 1;
        for (int i = 0; i < d; i++)
        {
            step[size - d + i] = _priors.Mean[i];
        }

        ScatterRoot.Add(root, step, size, MeanWeight);
    }

    /// <summary>Adds the scatter of the covariance's imaginary data to a D×D one.</summary>
    public void AddScatter(Span<double> scatter)
    {
        (PriorValues prior, int size) = (_priors.Covariance, _model.Shape.Dimensions);
        for (int cell = 0; cell < size * size; cell++)
        {
            (int i, int j) = Math.DivRem(cell, size);
            double diagonal = prior.Count <= size && i == j ? prior[i] : 0;
            scatter[cell] += _priors.CovarianceWeight * (prior.Count > size ? prior[cell] : diagonal);
        }
    }

    /// <summary>The log-density of the priors, but for a constant.</summary>
    public double LogDensity()
    {
        if (_priors.CovarianceWeight == 0 && MeanWeight == 0)
        {
            return 0;
        }

        double[] scatter = new double[_model.ObservationCovariance.Length], offset = _model.ObservationOffset;
        if (MeanWeight > 0)
        {
            for (int cell = 0; cell < scatter.Length; cell++)
            {
                (int i, int j) = Math.DivRem(cell, offset.Length);
                scatter[cell] = MeanWeight * (_priors.Mean[i] - offset[i]) * (_priors.Mean[j] - offset[j]);
            }
        }

        AddScatter(scatter);
        return NoiseEstimator.LogDensity(_model.System.ObservationRoot, scatter, _priors.CovarianceWeight);
    }
}
