using System.Reflection;
using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

/// <summary>The parameters of a system, for the oracles to read and for building it on each path.</summary>
internal sealed partial record Equations(Matrix Mean, Matrix P, Matrix A, Matrix Q, Matrix C, Matrix R)
{
    /// <summary>
    /// The shapes that have a generated class: all unrolled, partly unrolled, and with rows that fill whole vectors or not.
    /// </summary>
    public static readonly (int States, int Dimensions)[] Shapes = [(1, 1), (2, 1), (2, 3), (3, 5), (4, 2), (5, 2), (9, 4)];

    /// <summary>Constant velocity in the plane, driven by one random acceleration for each axis, so Q has rank 2.</summary>
    public static readonly Equations Tracker = new(
        Matrix.Zero(4, 1),
        10 * Matrix.Identity(4),
        new double[][] { [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1] },
        0.1 * (Matrix)new double[][] { [0.25, 0, 0.5, 0], [0, 0.25, 0, 0.5], [0.5, 0, 1, 0], [0, 0.5, 0, 1] },
        new double[][] { [1, 0, 0, 0], [0, 1, 0, 0] },
        new double[][] { [1, 0.3], [0.3, 2] });

    public Matrix? Drift { get; init; }

    public Matrix? Shift { get; init; }

    public Matrix? B { get; init; }

    public int N => A.Rows;

    public int D => C.Rows;

    public int U => B?.Columns ?? 0;

    public double[] Flat => [.. new[] { Mean, P, A, Q, C, R, Drift, Shift, B }.SelectMany(matrix => matrix?.Cells ?? [])];

    public static Equations Scalar(double mean, double p, double a, double q, double c, double r) =>
        new(Matrix.Vector(mean), Matrix.Vector(p), Matrix.Vector(a), Matrix.Vector(q), Matrix.Vector(c), Matrix.Vector(r));

    /// <summary>A stable system, with offsets and two controls if it is to have <paramref name="extras"/>.</summary>
    public static Equations Random(int n, int d, Random random, bool extras = false)
    {
        Matrix transition = Matrix.Random(n, n, random);
        transition = 0.95 / transition.ToRows().Max(row => row.Sum(Math.Abs)) * transition;
        return new(
            Matrix.Random(n, 1, random), Covariance(n), transition, Covariance(n), Matrix.Random(d, n, random), Covariance(d))
        {
            Drift = extras ? Matrix.Random(n, 1, random) : null,
            Shift = extras ? Matrix.Random(d, 1, random) : null,
            B = extras ? Matrix.Random(n, 2, random) : null,
        };

        Matrix Covariance(int size) => Square(Matrix.Random(size, size, random)) + (0.1 * Matrix.Identity(size));
    }

    public static Matrix Square(Matrix root) => root * root.T;

    public static Equations Of(LinearDynamicalSystem model)
    {
        (int n, int d) = (model.States, model.Dimensions);
        return new(
            Copy(model.InitialMean, n)!, Copy(model.InitialCovariance, n)!, Copy(model.Transition, n)!,
            Copy(model.TransitionCovariance, n)!, Copy(model.Observation, d)!, Copy(model.ObservationCovariance, d)!)
        {
            Drift = Copy(model.TransitionOffset, n),
            Shift = Copy(model.ObservationOffset, d),
            B = Copy(model.Control, n),
        };

        static Matrix? Copy(ReadOnlySpan<double> cells, int rows) =>
            cells.IsEmpty ? null : new(rows, cells.Length / rows, cells.ToArray());
    }

    public static LinearDynamicalSystem BySize(Origin origin, int n, int d) => origin == Origin.Dynamic
        ? new LinearDynamicalSystem(n, d)
        : (LinearDynamicalSystem)Activator.CreateInstance(ClassOf(Origin.Generated, n, d))!;

    /// <summary>On the model file's path, a 4×2 system gets a class that was compiled for the tracker's zeros.</summary>
    public LinearDynamicalSystem Build(Origin origin)
    {
        object?[] arguments =
            [Mean.Cells, P.ToRows(), A.ToRows(), Q.ToRows(), C.ToRows(), R.ToRows(), Drift?.Cells, Shift?.Cells, B?.ToRows()];
        var model = (LinearDynamicalSystem)Activator.CreateInstance(
            ClassOf(origin, N, D), BindingFlags.DoNotWrapExceptions | BindingFlags.Public | BindingFlags.Instance, null,
            arguments, null)!;
        Assert.Equal(origin != Origin.Dynamic, model.IsSpecialized);
        return model;
    }

    /// <summary>Draws a sequence with random controls, and then loses whole steps and single values, each at this rate.</summary>
    public double[] Sample(int steps, Random random, double missing = 0)
    {
        double[] sequence =
            Build(Origin.Dynamic).Sample(steps, random.Next(), Matrix.Random(steps, U, random).Cells).Observations;
        for (int t = 0; t < steps; t++)
        {
            bool isLost = random.NextDouble() < missing;
            for (int j = 0; j < D; j++)
            {
                sequence[(t * (D + U)) + j] += isLost || random.NextDouble() < missing ? double.NaN : 0;
            }
        }

        return sequence;
    }

    /// <summary>b + B u, for a step of a sequence.</summary>
    public Matrix Push(double[] step) => (Drift ?? Matrix.Zero(N, 1)) + ((B ?? Matrix.Zero(N, 0)) * Matrix.Vector(step[D..]));

    private static Type ClassOf(Origin origin, int n, int d) => (n, d) switch
    {
        _ when origin == Origin.Dynamic => typeof(LinearDynamicalSystem),
        (1, 1) => typeof(Size1x1),
        (2, 1) => typeof(Size2x1),
        (2, 3) => typeof(Size2x3),
        (3, 5) => typeof(Size3x5),
        (4, 2) => origin == Origin.ModelFile ? typeof(CompiledTracker) : typeof(Size4x2),
        (5, 2) => typeof(Size5x2),
        (9, 4) => typeof(Size9x4),
        _ => throw new ArgumentException($"No class is declared for {n}×{d}."),
    };

    [LinearDynamicalSystem(States = 1, Dimensions = 1)]
    internal sealed partial class Size1x1;

    [LinearDynamicalSystem(States = 2, Dimensions = 1)]
    internal sealed partial class Size2x1;

    [LinearDynamicalSystem(States = 2, Dimensions = 3)]
    internal sealed partial class Size2x3;

    [LinearDynamicalSystem(States = 3, Dimensions = 5)]
    internal sealed partial class Size3x5;

    [LinearDynamicalSystem(States = 4, Dimensions = 2)]
    internal sealed partial class Size4x2;

    [LinearDynamicalSystem(States = 5, Dimensions = 2)]
    internal sealed partial class Size5x2;

    [LinearDynamicalSystem(States = 9, Dimensions = 4)]
    internal sealed partial class Size9x4;

    [LinearDynamicalSystem(ModelFile = "tracker.hmm.json")]
    internal sealed partial class CompiledTracker;
}
