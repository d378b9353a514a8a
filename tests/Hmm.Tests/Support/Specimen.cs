using System.Reflection;
using Hmm.Tests.Oracles;
using Xunit.Sdk;

namespace Hmm.Tests.Support;

/// <summary>A three-state model of one emission family, on one path, for tests that hold for every family.</summary>
public sealed class Specimen<T>
    where T : unmanaged
{
    private readonly string _name;
    private readonly Origin _origin;

    internal Specimen(string name, Origin origin, Parameters<T> truth) => (_name, _origin, Truth) = (name, origin, truth);

    /// <summary>Parameters whose states are sticky, and distinct enough to be recovered.</summary>
    internal Parameters<T> Truth { get; }

    internal T Missing { get; } = (T)(typeof(T) == typeof(int) ? (object)Observation.Missing : double.NaN);

    public override string ToString() => $"{_name}, {_origin}";

    internal HiddenMarkovModel<T> Build(Parameters<T>? parameters = null) => (parameters ?? Truth).Build(_origin);

    internal HiddenMarkovModel<T> BySize() => Truth is not Parameters
        ? Truth.Blank(_origin)
        : (HiddenMarkovModel<T>)(object)(_origin == Origin.Dynamic ? new CategoricalHmm(3, 7) : new Shapes.Dense3x7());

    /// <summary>The same emissions on a random chain of some kind.</summary>
    internal Parameters<T> On(ModelKind family, Random random)
    {
        Parameters chain = random.Model(family, Truth.States, symbols: 1);
        return Truth with { Initial = chain.Initial, Transitions = chain.Transitions, Final = chain.Final };
    }

    /// <summary>For each kind of chain, a short sequence with gaps that is typical of it and one that is not.</summary>
    internal IEnumerable<(Parameters<T> Parameters, T[] Sequence)> Cases(int steps)
    {
        var random = new Random(steps);
        return from family in Enum.GetValues<ModelKind>()
               let parameters = On(family, random)
               from sequence in (T[][])[random.Sample(parameters, steps, 0.25), random.Unlikely(parameters, steps)]
               select (parameters, sequence);
    }

    /// <summary>Draws the observations of a given path.</summary>
    internal T[] Along(IEnumerable<int> path, Random random) => [.. path.SelectMany(state => Truth.Draw(state, random))];

    /// <summary>Draws a path of the true chain, and its observations.</summary>
    internal (T[] Sequence, int[] Path) Draw(int steps, Random random)
    {
        int[] path = new int[steps];
        for (int t = 0; t < steps; t++)
        {
            path[t] = random.Pick(t == 0 ? Truth.Initial : Truth.Transitions[path[t - 1]]);
        }

        return (Along(path, random), path);
    }

    /// <summary>A left-to-right model, and data on which its first state falls far below 1e-308 and then wins.</summary>
    internal Trellis<T> Comeback(out Parameters<T> parameters)
    {
        parameters = Truth with { Initial = [1, 0, 0], Transitions = [[0.999, 0.001, 0], [0, 0.99, 0.01], [0, 0, 1]] };
        var trellis = Trellis.Of(parameters, Along([0, .. Enumerable.Repeat(2, 700), .. Enumerable.Repeat(0, 1600)], new(1)));
        Assert.Equal(0, trellis.Filtered[700 * 3]);
        Assert.InRange(trellis.Filtered[^3], 0.5, 1);
        return trellis;
    }
}

/// <summary>Runs a generic theory on a <see cref="Specimen{T}"/> of each family, on both paths.</summary>
public sealed class EverySpecimenAttribute : DataAttribute
{
    private static readonly double[] Initial = [0.5, 0.3, 0.2];
    private static readonly double[][] Transitions = [[0.9, 0.07, 0.03], [0.04, 0.88, 0.08], [0.1, 0.05, 0.85]];
    private static readonly double[][] Means = [[0, 1], [3, -1], [-1, 4]];

    internal static Parameters Symbols { get; } = new(Initial, Transitions,
    [
        [0.5, 0.25, 0.1, 0.06, 0.04, 0.03, 0.02],
        [0.03, 0.07, 0.4, 0.3, 0.1, 0.06, 0.04],
        [0.02, 0.03, 0.05, 0.1, 0.1, 0.3, 0.4],
    ]);

    /// <summary>Whether to add a custom family and given log-densities, which neither draw nor predict observations.</summary>
    public bool Custom { get; set; }

    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from specimen in BuiltIn(origin).Concat(Custom ? Others(origin) : [])
        select new[] { specimen };

    private static object[] BuiltIn(Origin origin) =>
    [
        Of("categorical", origin, Symbols),
        Of("Poisson", origin, new PoissonParameters(Initial, Transitions, [[1, 2], [6, 0.5], [3, 8]])),
        Of("Bernoulli", origin, new BernoulliParameters(Initial, Transitions, [[0.1, 0.15], [0.9, 0.1], [0.85, 0.9]])),
        Gaussian(origin, CovarianceType.Full, [[1, 0.4, 0.4, 0.8], [0.7, -0.3, -0.3, 1.2], [1.1, 0, 0, 0.6]]),
        Gaussian(origin, CovarianceType.Diagonal, [[1, 0.8], [0.7, 1.2], [1.1, 0.6]]),
        Gaussian(origin, CovarianceType.Spherical, [[1], [0.7], [1.2]]),
        Gaussian(origin, CovarianceType.Tied, [[1, 0.4, 0.4, 0.8]]),
        Of("mixture", origin, Mixture()),
    ];

    private static object[] Others(Origin origin) =>
    [
        Of("custom", origin, new GeometricParameters(Initial, Transitions, [[0.2, 6], [0.2, 0.2], [6, 0.2]])),
        Of("log-densities", origin, new TableParameters(Initial, Transitions)),
    ];

    private static Specimen<T> Of<T>(string name, Origin origin, Parameters<T> truth)
        where T : unmanaged => new(name, origin, truth);

    private static Specimen<double> Gaussian(Origin origin, CovarianceType type, double[][] covariances) =>
        new($"{type}", origin, new GaussianParameters(Initial, Transitions, Means, type, covariances));

    private static GaussianParameters Mixture() => new(
        Initial,
        Transitions,
        [[0, 0], [0, 3], [5, -2], [8, -1], [-6, 5], [-4, 8]],
        CovarianceType.Full,
        [.. Enumerable.Range(0, 6).Select(g => (double[])[0.5 + (0.05 * g), 0.2 - (0.08 * g), 0.2 - (0.08 * g), 0.6])],
        Weights: [[0.3, 0.7], [0.6, 0.4], [0.5, 0.5]]);
}
