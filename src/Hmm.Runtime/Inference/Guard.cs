namespace Hmm.Inference;

/// <summary>The thresholds that make scaled arithmetic exact. docs/numerics.md gives the argument.</summary>
/// <remarks>
/// No probability is above 1, so an absolute error never grows within a block. All underflow in a block therefore costs less than
/// <see cref="Underflow"/>, and one look at the row that leaves the block shows whether that could matter. The guard acts in
/// four places:
/// <list type="number">
/// <item><c>ScaledPass.CheckBlock</c> halves a block whose total fell too far, or fails a lane if one step is too much.</item>
/// <item><c>ScaledRow.RescaleAndDrop</c>, through <c>EndBlock</c>, drops tiny states and keeps a bound on each.</item>
/// <item><see cref="FinalRow{TLanes}"/> makes the last check: that the bound is negligible beside the result.</item>
/// <item><c>SweepRepair.LossIsNegligible</c> makes that check for a long sequence.</item>
/// </list>
/// A lane that fails goes idle, and its work is done again in extended range. NaN signals the failure: in place of a short
/// sequence's log-likelihood, and in the <see cref="Checkpoint.LogScale"/> of a long one's segment.
/// </remarks>
internal static class Guard
{
    /// <summary>The bits that a plan lets a typical block lose, well short of <see cref="DeepestFall"/>.</summary>
    public const double BlockBits = 320;

    /// <summary>The same for a block of phrases, which is given up, and not halved, if it falls too far.</summary>
    public const double PhraseBlockBits = 560;

    /// <summary>A bound on all that underflow can take from a row in one block.</summary>
    public const double Underflow = 1e-304;

    /// <summary>An error this many times smaller than a value is part of that value's rounding.</summary>
    public const double Margin = 1e18;

    /// <summary>
    /// The same for a likelihood whose posteriors are counted. An update divides a state's counts by their sum, which can be
    /// tiny.
    /// </summary>
    public const double CountingMargin = 1e60;

    /// <summary>A state below this is dropped from its row, and only an upper bound on it is carried on.</summary>
    public const double DropBelow = Underflow * Margin;

    /// <summary>A block whose total falls below this is run again in halves.</summary>
    public const double DeepestFall = 1e-120;

    /// <summary>After a block whose total stays above this, a shortened block may double.</summary>
    public const double ShallowFall = 1e-45;

    /// <summary>
    /// While the underflow bounds sum to less than this, their total serves for every state. Above it, the kernel carries each.
    /// </summary>
    public const double TrackedBound = 1e-190;

    /// <summary>
    /// Bounds are merged into a row whose other states are this many times larger: <see cref="Margin"/>, and a typical block's
    /// loss.
    /// </summary>
    public const double MergingMargin = 1e114;

    /// <summary>A checkpoint rounds any bound up to this, so that two runs which differ only in their bounds can agree.</summary>
    public const double CheckpointBound = 1e-150;

    /// <summary>Where beta is capped. Only a state that was dropped, or cannot be reached, would go higher.</summary>
    public const double LargestBeta = 1e293;

    /// <summary>The relative difference within which two checkpoints are the same.</summary>
    public const double Agreement = 2e-13;
}
