using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>
/// Consecutive steps that share a <see cref="KalmanStep"/>, with a column for each. Applications do not use it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct KalmanRun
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
}
