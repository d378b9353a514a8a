using System.ComponentModel;
using Hmm.Emissions;
using Hmm.Rules;

namespace Hmm;

/// <summary>Creates each kind of <see cref="ComponentSet{T}"/>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ComponentSet
{
    /// <summary>Creates Gaussian components without parameters.</summary>
    /// <param name="components">The number of components, at most 65,536.</param>
    /// <param name="dimensions">The values of a row.</param>
    /// <param name="covarianceType">The form of the covariances.</param>
    /// <returns>The set.</returns>
    public static ComponentSet<double> Gaussian(int components, int dimensions, CovarianceType covarianceType)
    {
        ParameterRules.RequireInRange(
            Enum.IsDefined(covarianceType) ? null : $"{covarianceType} is not a covariance type.", nameof(covarianceType));
        return new(Create(new(EmissionType.Gaussian, dimensions) { Components = components, Covariance = covarianceType }));
    }

    /// <summary>Creates Gaussian components from the members weights, means, covarianceType and covariances.</summary>
    /// <param name="parameters">The members, which are checked and copied.</param>
    /// <returns>The set.</returns>
    public static ComponentSet<double> Gaussian(ModelDocument parameters) => Read<double>(parameters, EmissionType.Gaussian, 1);

    /// <summary>Creates components of independent binomial counts, without parameters.</summary>
    /// <param name="components">The number of components, at most 65,536.</param>
    /// <param name="dimensions">The values of a row.</param>
    /// <param name="trials">The draws whose successes each value counts; 1 for Bernoulli values.</param>
    /// <returns>The set.</returns>
    public static ComponentSet<int> Binomial(int components, int dimensions, int trials) =>
        new(Create(new(EmissionType.Bernoulli, dimensions) { Components = components, Trials = trials }));

    /// <summary>Creates components of independent binomial counts from the members weights and probabilities.</summary>
    /// <param name="parameters">The members, which are checked and copied.</param>
    /// <param name="trials">The draws whose successes each value counts; 1 for Bernoulli values.</param>
    /// <returns>The set.</returns>
    public static ComponentSet<int> Binomial(ModelDocument parameters, int trials) =>
        Read<int>(parameters, EmissionType.Bernoulli, trials);

    private static ComponentSet<T> Read<T>(ModelDocument parameters, EmissionType type, int trials)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(parameters);
        return parameters.Build(parameters.Model, document =>
        {
            double[] weights = document.Vector(nameof(weights));
            ParameterRules.RequireInRange(ModelLimits.CheckComponents(1, weights.Length), nameof(weights));
            ParameterRules.RequireDistribution(weights, nameof(weights));
            EmissionShape shape = FamilyList.Of(type).Check(document.Members, weights.Length, "component");
            Density mixture = Create(shape with { Components = weights.Length, Trials = trials });
            mixture.Read(member => member == nameof(weights) ? [weights] : document.Matrix(member));
            return new ComponentSet<T>(mixture, hasParameters: true);
        });
    }

    private static Density Create(EmissionShape shape)
    {
        ParameterRules.RequireInRange(ModelLimits.CheckComponents(1, shape.Components), "components");
        ParameterRules.RequireInRange(shape.CheckSize(states: 1), "dimensions");
        ParameterRules.RequireInRange(
            shape.Trials >= 1 ? null : FormattableString.Invariant($"trials is {shape.Trials}; it must be at least 1."),
            "trials");
        return (Density)new FamilyRecipe(shape, Count: 1) { IsMixture = true }.Create();
    }
}
