namespace Hmm.Emissions;

/// <summary>
/// Tells a narrow Gaussian from one that is collapsing. A Gaussian of variance v takes about exp(−g² / 2v) of each point at
/// distance g. Even if its own points are all equal, that leak gives it a tiny new variance, which is no scale of the data.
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
    /// The variance at which a neighbour is 19 deviations away. It then leaks next to nothing, so the next update shows whether
    /// the Gaussian has a spread of its own. Holding a Gaussian any wider could keep a sound one from narrowing.
    /// </summary>
    public static double SealedVariance(double squaredGap) => squaredGap / 360;
}
