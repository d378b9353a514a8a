using Hmm.Rules;

namespace Hmm.Generator.LinearSystems;

/// <summary>The sizes of a system, and the cells of its matrices that can differ from 0.</summary>
internal sealed record SystemPattern(int States, int Dimensions)
{
    public Func<int, int, bool> Transition { get; private init; } = (_, _) => true;

    public Func<int, int, bool> Observation { get; private init; } = (_, _) => true;

    public Func<int, int, bool> TransitionRoot { get; private init; } = MatrixAlgebra.IsLower;

    public Func<int, int, bool> ObservationRoot { get; private init; } = MatrixAlgebra.IsLower;

    /// <summary>The pattern of a model file that has been checked.</summary>
    public static SystemPattern Of(ModelMembers file)
    {
        int states = file.Matrix(SystemRules.Transition).Length, dimensions = file.Matrix(SystemRules.Observation).Length;
        return new SystemPattern(states, dimensions)
        {
            Transition = Cells(SystemRules.Transition),
            Observation = Cells(SystemRules.Observation),
            TransitionRoot = RootOf(Cells(SystemRules.TransitionCovariance), states),
            ObservationRoot = RootOf(Cells(SystemRules.ObservationCovariance), dimensions),
        };

        Func<int, int, bool> Cells(string member)
        {
            bool[][] exists = [.. file.Source(member)!.Items.Select(row => row.Items.Select(cell => !cell.IsZero).ToArray())];
            return (i, j) => exists[i][j];
        }
    }

    /// <summary>For each panel of a <c>KalmanSystem</c>, the offsets of the zeros that a dense system does not have.</summary>
    public IEnumerable<(string Panel, int[] Offsets)> Zeros()
    {
        var dense = new SystemPattern(States, Dimensions);
        (string Panel, int[] Offsets)[] all =
        [
            (nameof(Transition), Missing(States, States, dense.Transition, Transition)),
            (nameof(TransitionRoot), Missing(States, States, dense.TransitionRoot, TransitionRoot)),
            (nameof(Observation), Missing(Dimensions, States, dense.Observation, Observation)),
            (nameof(ObservationRoot), Missing(Dimensions, Dimensions, dense.ObservationRoot, ObservationRoot)),
        ];
        return all.Where(zeros => zeros.Offsets.Length > 0);

        static int[] Missing(int rows, int columns, Func<int, int, bool> possible, Func<int, int, bool> exists) =>
        [
            .. from j in Enumerable.Range(0, columns)
               from i in Enumerable.Range(0, rows)
               where possible(i, j) && !exists(i, j)
               select (j * SystemShape.Pad(rows)) + i,
        ];
    }

    /// <summary>
    /// The cells of a covariance's triangular root that can differ from 0: those whose two dimensions are in one connected
    /// component of the graph of nonzero covariances.
    /// </summary>
    private static Func<int, int, bool> RootOf(Func<int, int, bool> covariance, int size)
    {
        int[] component = [.. Enumerable.Range(0, size)];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if (covariance(i, j))
                {
                    (int from, int to) = (component[i], component[j]);
                    component = [.. component.Select(label => label == from ? to : label)];
                }
            }
        }

        return (i, j) => j <= i && component[i] == component[j] && covariance(i, i);
    }
}
