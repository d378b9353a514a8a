namespace Hmm.Emissions;

/// <summary>
/// Tells a narrow Gaussian from one that is collapsing onto equal points. A Gaussian of variance v gives a point at distance g
/// a posterior of about exp(−g² / 2v), which is called its leak here. So even if its own points are all equal, its next variance
/// is about g² exp(−g² / 2v) rather than 0, and that says nothing of the scale of the data.
/// </summary>
/// <remarks>This file is also compiled into Hmm.Latent.</remarks>
internal static class Leakage
{
    /// <summary>How much transitions, weights and the other columns may multiply a leak by.</summary>
    private const double Slack = 1e6;

    /// <summary>Whether an update takes a variance down fast enough for it to be collapsing.</summary>
    public static bool IsFalling(double variance, double oldVariance) => variance < oldVariance / 2;

    /// <summary>Whether the leak from a neighbour's points could be all of a new variance.</summary>
    public static bool Explains(double variance, double oldVariance, double squaredGap) =>
        variance < squaredGap && variance < Slack * squaredGap * Math.Exp(-squaredGap / (2 * oldVariance));

    /// <summary>
    /// The variance at which a neighbour is 19 deviations away. The leak is then negligible, so the next update shows whether
    /// the Gaussian's own points vary. A higher floor could keep a Gaussian that is merely narrow from reaching its variance.
    /// One that does collapse stays at or below this for good, since no floor raises a variance.
    /// </summary>
    public static double SealedVariance(double squaredGap) => squaredGap / 360;
}
