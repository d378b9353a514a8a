using Hmm;

namespace StreamMonitor;

/// <summary>The simulated power draw of a machine that idles, warms up, runs, and idles again.</summary>
internal static class Machine
{
    private const int Idle = 0;

    /// <summary>Readings with three faults, of which only the first is outside the normal range, and a gap.</summary>
    public static double[] Readings(out int[] faults)
    {
        var machine = new Modes(
            initial: [1, 0, 0],
            transitions: [[0.97, 0.03, 0], [0, 0.9, 0.1], [0.02, 0, 0.98]],
            means: [[5], [40], [100]],
            CovarianceType.Full,
            covariances: [[1], [9], [16]]);
        (double[] readings, int[] modes) = machine.Sample(steps: 5000, seed: 1);
        faults = [2600, modes.AsSpan(3300).IndexOf([Idle, Idle, Idle]) + 3301, 4500];

        // A surge; full power without warming up; and a level between two modes.
        (readings[faults[0]], readings[faults[1]], readings[faults[2]]) = (160, 100, 68);
        readings.AsSpan(4000, 20).Fill(double.NaN);
        return readings;
    }
}
