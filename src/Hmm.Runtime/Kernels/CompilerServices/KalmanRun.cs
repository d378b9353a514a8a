using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hmm.CompilerServices;

/// <summary>
/// Consecutive steps that share a <see cref="KalmanStep"/>, with a column for each. Applications do not use it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly unsafe struct KalmanRun
{
    /// <summary>Gets the number of steps, which is at least 1.</summary>
    public int Steps { get; internal init; }

    /// <summary>Gets the N values that pass from step to step, and from run to run.</summary>
    public Panel Carry { get; internal init; }

    /// <summary>Gets the D observed values of each step.</summary>
    public Panel Observations { get; internal init; }

    /// <summary>Gets the N values that the offset and the controls add to the state at each step.</summary>
    public Panel Drifts { get; internal init; }

    /// <summary>Gets the N means of each step.</summary>
    public Panel Means { get; internal init; }

    /// <summary>Gets the D whitened innovations of each step.</summary>
    public Panel Innovations { get; internal init; }

    /// <summary>The N×N values of each step, of which the first step's are written; no rows if they are not wanted.</summary>
    internal Panel Covariances { get; init; }

    /// <summary>
    /// Copies the run's filtered covariance to one of its steps, if covariances are wanted. Kernels call it inside their loop, so
    /// that the stores overlap the arithmetic.
    /// </summary>
    /// <param name="index">The step's index in the run.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RepeatCovariance(nint index)
    {
        nint size = index == 0 ? 0 : Covariances.Rows, i = 0;
        double* first = Covariances.Values, target = first + (index * size);
        for (; i + 4 <= size; i += 4)
        {
            Vector256.Load(first + i).Store(target + i);
        }

        for (; i < size; i++)
        {
            target[i] = first[i];
        }
    }
}
