using System.Reflection;
using Hmm.Tests.Families;
using Hmm.Tests.Oracles;

namespace Hmm.Tests.Support;

/// <summary>Builds a model of any family on either path. FamilyShapes.Declared.cs has the generated classes.</summary>
internal static partial class FamilyShapes
{
    private const BindingFlags Unwrapped = BindingFlags.DoNotWrapExceptions;

    public static HiddenMarkovModel<T> Build<T>(this Parameters<T> p, Origin origin)
        where T : unmanaged
    {
        if (p is Parameters categorical)
        {
            return (HiddenMarkovModel<T>)(object)categorical.Build(origin);
        }

        var (type, family, _, emissions) = Describe(p);
        object?[] arguments = [p.Initial, p.Transitions, .. emissions, p.Final, null];
        return origin == Origin.Dynamic ? Create<T>(type, [.. family, .. arguments]) : Create<T>(Declared(p), arguments);
    }

    /// <summary>A model of the same shape, built by size.</summary>
    public static HiddenMarkovModel<T> Blank<T>(this Parameters<T> p, Origin origin)
        where T : unmanaged
    {
        var (type, family, sizes, _) = Describe(p);
        var declared = Declared(p);
        return origin == Origin.Dynamic
            ? Create<T>(type, [.. family, p.States, .. sizes, ShapeOf(declared).Topology, 1, p.Final is not null])
            : Create<T>(declared, []);
    }

    /// <summary>Reads a file with the <c>Parse</c> of a model's own class.</summary>
    public static HiddenMarkovModel<T> ParseLike<T>(this HiddenMarkovModel<T> model, string json)
        where T : unmanaged => model is CustomHmm<T> { IsSpecialized: false } custom
            ? CustomHmm.Parse(custom.Family, json)
            : (HiddenMarkovModel<T>)model.GetType().GetMethod("Parse")!.Invoke(null, Unwrapped, null, [json], null)!;

    /// <summary>The dynamic class, and the arguments by which its constructors differ from the other families'.</summary>
    private static (Type Type, object[] Family, object[] Sizes, object[] Emissions) Describe<T>(Parameters<T> parameters)
        where T : unmanaged => parameters switch
        {
            GaussianParameters { Weights: { } weights } p => (typeof(GaussianMixtureHmm), [],
                [p.Dimensions, p.Components, p.CovarianceType], [weights, p.Means, p.CovarianceType, p.Covariances]),
            GaussianParameters p =>
                (typeof(GaussianHmm), [], [p.Dimensions, p.CovarianceType], [p.Means, p.CovarianceType, p.Covariances]),
            PoissonParameters p => (typeof(PoissonHmm), [], [p.Dimensions], [p.Means]),
            BernoulliParameters p => (typeof(BernoulliHmm), [], [p.Dimensions], [p.Means]),
            GeometricParameters p => (typeof(CustomHmm<int>), [new GeometricPair()], [], [p.Means]),
            WaitingParameters p => (typeof(CustomHmm<double>), [new WaitingTime()], [], [p.Means]),
            TableParameters => (typeof(LogDensityHmm), [], [], []),
            _ => throw new ArgumentException("The family is unknown.", nameof(parameters)),
        };

    private static HiddenMarkovModel<T> Create<T>(Type type, object?[] arguments)
        where T : unmanaged
    {
        const BindingFlags Constructors = BindingFlags.Public | BindingFlags.Instance | Unwrapped;
        var model = (HiddenMarkovModel<T>)Activator.CreateInstance(type, Constructors, null, arguments, null)!;
        Assert.Equal(type.IsNested, model.IsSpecialized);
        return model;
    }

    private static HiddenMarkovModelAttribute ShapeOf(Type type) => type.GetCustomAttribute<HiddenMarkovModelAttribute>()!;

    /// <summary>The generated class that the parameters fit: a left-to-right one, if there is such.</summary>
    private static Type Declared<T>(Parameters<T> p)
        where T : unmanaged
    {
        bool banded = p.Transitions.Index().All(row => row.Item.Index().All(x => x.Item == 0 || x.Index - row.Index is 0 or 1));
        var family = Describe(p).Type;
        var fitting =
            from type in typeof(FamilyShapes).GetNestedTypes(BindingFlags.NonPublic)
            where type.BaseType == family
            let shape = ShapeOf(type)
            where shape.States == p.States && shape.EndState == p.Final is not null
            where shape.Dimensions == 0 || shape.Dimensions == p.Dimensions
            where p is not GaussianParameters g
                || (g.CovarianceType, g.Components) == (shape.Covariance, Math.Max(1, shape.Components))
            where shape.Topology == Topology.Dense || (banded && p.Initial[0] == 1)
            orderby shape.Topology == Topology.Dense
            select type;
        return fitting.FirstOrDefault()
            ?? throw new ArgumentException($"No {family.Name} is declared for {p.States}×{p.Dimensions} like this.", nameof(p));
    }
}
