using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.LinearSystems;

/// <summary>Consecutive steps whose smoothed covariances are the same.</summary>
internal unsafe struct SmoothedSteps
{
    public int Start;
    public int Steps;

    /// <summary>N means for each step, and for the step after them if the sequence has one.</summary>
    public double* Means;

    public KalmanStep Step;

    /// <summary>B and B′ of <see cref="KalmanKernels.Retreat"/>.</summary>
    public Panel Root, LaterRoot;

    /// <summary>
    /// Fills the weights of this state and of the next on the sources that they share: S H B′ and S′ B′. The product of the first
    /// with the second's transpose is their cross-covariance.
    /// </summary>
    public readonly void SharedRoots(Panel earlier, Panel later)
    {
        PanelMath.Multiply(Step.SourceLink, LaterRoot, later);
        PanelMath.Multiply(Step.Root, later, earlier);
        PanelMath.Multiply(Step.NextRoot, LaterRoot, later);
    }
}

/// <summary>Receives the smoothed steps, from the last to the first.</summary>
internal interface ISmoothedReader
{
    /// <summary>If not, only the means are computed.</summary>
    bool NeedsCovariances { get; }

    void Read(in SmoothedSteps smoothed);
}
