namespace Hmm.Inference;

/// <summary>The thresholds that make scaled arithmetic exact. docs/numerics.md gives the argument.</summary>
/// <remarks>
/// No probability is above 1, so an absolute error never grows within a block. All underflow in a block therefore costs less than
/// <see cref="Underflow"/>, and one look at the row that leaves the block shows whether that could matter.
/// </remarks>
internal static class Guard
{
    /// <summary>The bits that a plan lets a typical block lose, well short of <see cref="DeepestFall"/>.</summary>
    public const double BlockBits = 320;

    /// <summary>A bound on all that underflow can take from a row in one block.</summary>
    public const double Underflow = 1e-304;

    /// <summary>An error this many times smaller than a value is part of that value's rounding.</summary>
    public const double Margin = 1e18;

    /// <summary>
    /// The same for a likelihood whose posteriors are counted. An update divides a state's counts by their sum, which can be
    /// tiny.
    /// </summary>
    public const double CountingMargin = 1e60;

    /// <summary>A state below this is dropped from its row, and only a bound on it, its doubt, is carried on.</summary>
    public const double Faint = Underflow * Margin;

    /// <summary>A block whose total falls below this is run again in halves.</summary>
    public const double DeepestFall = 1e-120;

    /// <summary>After a block whose total stays above this, a shortened block may double.</summary>
    public const double ShallowFall = 1e-45;

    /// <summary>
    /// Doubt below this is bounded by its total, which is free. Above it, the kernel carries it state by state.
    /// </summary>
    public const double TrackedDoubt = 1e-190;

    /// <summary>
    /// Doubt rides in a row whose other states are this many times larger: <see cref="Margin"/>, and a typical block's loss.
    /// </summary>
    public const double RidingMargin = 1e114;

    /// <summary>A checkpoint rounds any doubt up to this, so that two runs which differ only in their doubts can agree.</summary>
    public const double CheckpointDoubt = 1e-150;

    /// <summary>Where beta is capped. Only a state that was dropped as faint, or cannot be reached, would go higher.</summary>
    public const double LargestBeta = 1e293;

    /// <summary>The relative difference within which two checkpoints are the same.</summary>
    public const double Agreement = 2e-13;

    /// <summary>The difference, in nats, within which two of Viterbi's checkpoints are the same.</summary>
    public const double ScoreAgreement = 1e-11;

    /// <summary>
    /// If Viterbi's best score falls below this in a block, rounding has cost it 1e-10 nats or more at each step.
    /// </summary>
    public const double DeepestScore = -1e6;

    /// <summary>A state this many nats behind the best is taken to be off the best path, which is then checked.</summary>
    public const double FarBehind = -50;
}
