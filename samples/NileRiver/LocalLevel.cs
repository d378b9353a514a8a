using Hmm;

namespace NileRiver;

/// <summary>A level that takes a random step each year, and is measured with noise.</summary>
[LinearDynamicalSystem(States = 1, Dimensions = 1)]
internal sealed partial class LocalLevel
{
    /// <summary>That the level persists, and is what is measured, is the model. Only the two variances are learnt.</summary>
    public static FitOptions Training { get; } = new()
    {
        Frozen = ParameterGroups.Initial | ParameterGroups.Transitions | ParameterGroups.Emissions,
        Tolerance = 1e-9,
        MaxIterations = 5000,
    };

    /// <summary>
    /// Starts with next to no knowledge of the first level, and with the data's variance shared between the noises.
    /// </summary>
    public static LocalLevel Start(double[] values)
    {
        double mean = values.Average(), variance = values.Average(value => (value - mean) * (value - mean));
        return new LocalLevel(
            initialMean: [mean],
            initialCovariance: [[1e8 * variance]],
            transition: [[1]],
            transitionCovariance: [[variance / 2]],
            observation: [[1]],
            observationCovariance: [[variance / 2]]);
    }
}
