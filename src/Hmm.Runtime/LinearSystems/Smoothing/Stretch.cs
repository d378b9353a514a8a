using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.LinearSystems;

/// <summary>Consecutive steps whose smoothed covariances are the same.</summary>
internal unsafe struct Stretch
{
    public int Start;
    public int Steps;

    /// <summary>N for each step, and for the step after them if the sequence has one.</summary>
    public double* Means;

    public KalmanStep Step;

    /// <summary>B and B′ of <see cref="KalmanKernels.Retreat"/>.</summary>
    public Panel Root, LaterRoot;

    /// <summary>Fills the parts of this state and of the next that come from the sources they share: S H B′ and S′ B′.</summary>
    public readonly void Link(Panel earlier, Panel later)
    {
        PanelMath.Multiply(Step.SourceLink, LaterRoot, later);
        PanelMath.Multiply(Step.Root, later, earlier);
        PanelMath.Multiply(Step.NextRoot, LaterRoot, later);
    }
}

/// <summary>Receives the smoothed steps, from the last to the first.</summary>
internal interface IStretchReader
{
    /// <summary>If not, a stretch has only its means.</summary>
    bool NeedsCovariances { get; }

    void Read(in Stretch stretch);
}
