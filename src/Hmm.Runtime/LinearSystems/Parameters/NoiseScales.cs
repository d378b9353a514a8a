using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.LinearSystems;

/// <summary>
/// The size of the noise in each observed value and in each state, in its own units. The filter compares its rounding errors with
/// these.
/// </summary>
internal readonly unsafe struct NoiseScales
{
    /// <summary>
    /// A state is diffuse if its deviation is this many times the noise that it is observed with. Gram-Schmidt loses a digit for
    /// each factor of 10 in that ratio.
    /// </summary>
    private const double DiffuseRatio = 1e6;

    /// <summary>The share of a value's deviation below which its own noise does not keep the filter stable.</summary>
    private const double Exact = 1e-7;

    /// <summary>For each state, the largest weight in a root that the fast kernels may be given.</summary>
    private readonly Panel _limits;

    public NoiseScales(int states, int dimensions, ref BufferLayout layout)
    {
        Values = Panel.Take(ref layout, dimensions);
        (States, _limits) = (Panel.Take(ref layout, states), Panel.Take(ref layout, states));
    }

    /// <summary>
    /// The deviation of each observed value given the previous state. If that is 0, it is given the nearest earlier state for
    /// which it is not, if there is one.
    /// </summary>
    public Panel Values { get; }

    /// <summary>The change in each state that moves an observed value by that much, or ∞ if none depends on it.</summary>
    public Panel States { get; }

    public void Measure(in KalmanSystem system)
    {
        using Scratch scratch = Scratch.Of<double>((2 * States.Rows) + Values.Rows);
        double* work = (double*)scratch.Pointer, finest = work + (2 * States.Rows);
        MeasureValues(system, work, work + States.Rows);
        MeasureStates(system, Values.Values, States);
        for (int j = 0; j < Values.Rows; j++)
        {
            finest[j] = DiffuseRatio * (system.ObservationRoot[j, j] > 0 ? system.ObservationRoot[j, j] : Values[j, 0]);
        }

        MeasureStates(system, finest, _limits);
        foreach (ref double limit in _limits.ColumnSpan())
        {
            // The squares of the weights must not overflow.
            limit = Math.Min(limit, 1e150);
        }
    }

    /// <summary>Whether some value is observed with next to no noise of its own.</summary>
    public bool IsNearlyExact(in KalmanSystem system)
    {
        bool isExact = false;
        for (int j = 0; j < Values.Rows; j++)
        {
            isExact |= system.ObservationRoot[j, j] <= Exact * Values[j, 0];
        }

        return isExact;
    }

    /// <summary>Whether a root is that of a diffuse state, or has a weight that is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsDiffuse(Panel root)
    {
        for (int i = 0; i < root.Rows; i += 4)
        {
            Vector256<double> sum = Vector256.Abs(Vector256.Load(root.Values + i));
            for (int j = Math.Min(i + 4, root.Columns) - 1; j > 0; j--)
            {
                sum += Vector256.Abs(Vector256.Load(root.Column(j) + i));
            }

            if (!Vector256.LessThanOrEqualAll(sum, Vector256.Load(_limits.Values + i)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The variance that a row of a matrix times the state would have, if the states were independent.</summary>
    public static double Uncancelled(Panel matrix, int row, double* variances)
    {
        double sum = 0;
        for (int j = 0; j < matrix.Columns; j++)
        {
            sum += matrix[row, j] * matrix[row, j] * variances[j];
        }

        return sum;
    }

    /// <summary>Follows the values back through C, and then through A to the states that only act on others.</summary>
    private static void MeasureStates(in KalmanSystem system, double* values, Panel scales)
    {
        scales.Clear();
        for (int i = 0; i < scales.Rows; i++)
        {
            scales[i, 0] = LeastToMove(system.Observation, i, values);
        }

        for (bool isGrowing = true; isGrowing;)
        {
            isGrowing = false;
            for (int i = 0; i < scales.Rows; i++)
            {
                if (double.IsInfinity(scales[i, 0]))
                {
                    scales[i, 0] = LeastToMove(system.Transition, i, scales.Values);
                    isGrowing |= double.IsFinite(scales[i, 0]);
                }
            }
        }
    }

    /// <summary>The least change in one input of a matrix that moves some output by its scale.</summary>
    private static double LeastToMove(Panel matrix, int column, double* scales)
    {
        double least = double.PositiveInfinity;
        for (int i = 0; i < matrix.Rows; i++)
        {
            if (scales[i] > 0)
            {
                least = Math.Min(least, scales[i] / Math.Abs(matrix[i, column]));
            }
        }

        return least;
    }

    /// <summary>Follows the transition noise forward through A, until it has reached every value that it can.</summary>
    private void MeasureValues(in KalmanSystem system, double* variances, double* next)
    {
        Roots.Variances(system.TransitionRoot, variances);
        Values.Clear();
        while (Values.ColumnSpan().Contains(0))
        {
            for (int j = 0; j < Values.Rows; j++)
            {
                if (!(Values[j, 0] > 0))
                {
                    Values[j, 0] = Math.Sqrt(system.ObservationRoot.Squares(j) + Uncancelled(system.Observation, j, variances));
                }
            }

            bool isGrowing = false;
            for (int i = 0; i < States.Rows; i++)
            {
                next[i] = variances[i] > 0 ? variances[i] : Uncancelled(system.Transition, i, variances);
                isGrowing |= next[i] > variances[i];
            }

            new Span<double>(next, States.Rows).CopyTo(new Span<double>(variances, States.Rows));
            if (!isGrowing)
            {
                break;
            }
        }
    }
}
