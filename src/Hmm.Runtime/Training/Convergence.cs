namespace Hmm.Training;

/// <summary>
/// The stopping rule. A small gain is not enough, since gains are small on a plateau too. They must also be shrinking, at a rate
/// r for which all that are still to come, gain × r / (1 − r), add up to less than the tolerance, several times in a row.
/// </summary>
internal struct Convergence(double tolerance)
{
    private const int Streak = 4;
    private const double Rounding = 1e-14;
    private const double Accuracy = 1e-9;

    private double _objective = double.NaN;
    private double _gain = double.NaN;
    private int _streak;

    /// <summary>Takes the objective of the next iteration, and returns the reason to stop, if there is one.</summary>
    public StopReason? Observe(double objective)
    {
        double gain = objective - _objective, rate = gain / _gain, size = Math.Max(1, Math.Abs(objective));
        (_objective, _gain) = (objective, gain);
        bool settled = gain <= Rounding * size || (rate is >= 0 and < 1 && gain / (1 - rate) < tolerance);
        _streak = settled ? _streak + 1 : 0;
        return tolerance == 0 ? null
            : gain < -Accuracy * size ? StopReason.ObjectiveFell
            : _streak == Streak ? StopReason.Converged
            : null;
    }
}
