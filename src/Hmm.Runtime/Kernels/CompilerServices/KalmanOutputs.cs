using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>What <see cref="KalmanKernels.Advance"/> writes besides the roots and the gain. Applications do not use it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public enum KalmanOutputs
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>The filtered covariance.</summary>
    Covariance,

    /// <summary>G, H and E, for the smoother.</summary>
    Sources,

    /// <summary>Nothing, but the roots must be the same, bit for bit, as with <see cref="Sources"/>.</summary>
    Checkpoints,
}
