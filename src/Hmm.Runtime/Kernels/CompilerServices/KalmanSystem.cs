using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>The parameters of a linear dynamical system, as kernels read them. Applications do not use it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct KalmanSystem
{
    /// <summary>Gets A, N×N.</summary>
    public Panel Transition { get; internal init; }

    /// <summary>Gets the lower-triangular root of the transition covariance, N×N.</summary>
    public Panel TransitionRoot { get; internal init; }

    /// <summary>Gets C, D×N.</summary>
    public Panel Observation { get; internal init; }

    /// <summary>Gets the lower-triangular root of the observation covariance, D×D.</summary>
    public Panel ObservationRoot { get; internal init; }

    /// <summary>Gets d, D×1, which is 0 in a model without an offset.</summary>
    public Panel ObservationOffset { get; internal init; }
}
