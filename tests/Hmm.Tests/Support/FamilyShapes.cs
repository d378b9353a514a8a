using System.Reflection;
using Hmm.Tests.Oracles;

namespace Hmm.Tests.Support;

/// <summary>Builds a model of any family on either path.</summary>
internal static partial class FamilyShapes
{
    public static HiddenMarkovModel<T> Build<T>(this Parameters<T> parameters, Origin origin)
        where T : unmanaged
    {
        if (parameters is Parameters categorical)
        {
            return (HiddenMarkovModel<T>)(object)categorical.Build(origin);
        }

        var (family, emissions) = parameters switch
        {
            GaussianParameters { Weights: null } p => (typeof(GaussianHmm), (object[])[p.Means, p.CovarianceType, p.Covariances]),
            GaussianParameters p => (typeof(GaussianMixtureHmm), [p.Weights!, p.Means, p.CovarianceType, p.Covariances]),
            PoissonParameters p => (typeof(PoissonHmm), [p.Means]),
            BernoulliParameters p => (typeof(BernoulliHmm), [p.Means]),
            _ => throw new ArgumentException("The family is unknown.", nameof(parameters)),
        };
        var type = origin == Origin.Dynamic ? family : Declared(family, parameters);
        var model = (HiddenMarkovModel<T>)Activator.CreateInstance(
            type, [parameters.Initial, parameters.Transitions, .. emissions, parameters.Final, null])!;
        Assert.Equal(origin != Origin.Dynamic, model.IsSpecialized);
        return model;
    }

    /// <summary>The first of the classes below that the parameters fit.</summary>
    private static Type Declared<T>(Type family, Parameters<T> p)
        where T : unmanaged
    {
        bool banded = p.Transitions.Index().All(row => row.Item.Index().All(x => x.Item == 0 || x.Index - row.Index is 0 or 1));
        return typeof(FamilyShapes).GetNestedTypes(BindingFlags.NonPublic).Where(type => type.BaseType == family)
            .Select(type => (Type: type, Shape: type.GetCustomAttribute<HiddenMarkovModelAttribute>()!))
            .Where(x => (x.Shape.States, x.Shape.Dimensions, x.Shape.EndState) == (p.States, p.Dimensions, p.Final is not null))
            .Where(x => p is not GaussianParameters g
                || (g.CovarianceType, g.Components) == (x.Shape.Covariance, Math.Max(1, x.Shape.Components)))
            .Where(x => x.Shape.Topology == Topology.Dense || (banded && p.Initial[0] == 1))
            .OrderBy(x => x.Shape.Topology == Topology.Dense)
            .FirstOrDefault().Type
            ?? throw new ArgumentException($"No {family.Name} is declared for {p.States}×{p.Dimensions} of this form.", nameof(p));
    }

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Full)]
    internal sealed partial class Full3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class Diagonal3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Spherical)]
    internal sealed partial class Spherical3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Tied)]
    internal sealed partial class Tied3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, EndState = true)]
    internal sealed partial class Full3x2Ending;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2)]
    internal sealed partial class Mixture3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Emission = EmissionType.Poisson)]
    internal sealed partial class Poisson3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Emission = EmissionType.Bernoulli)]
    internal sealed partial class Bernoulli3x2;
}
