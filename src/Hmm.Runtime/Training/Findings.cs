using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Hmm.Training;

/// <summary>What a warning is about: its name in the message, and the state or component that the warning gives.</summary>
internal readonly record struct Subject(string Name, int? State)
{
    public static Subject Component(int index) => new(Invariant($"component {index}"), index);
}

/// <summary>The wording of warnings about a fit, and the rules that all models share.</summary>
/// <remarks>This file is also compiled into Hmm.Latent.</remarks>
internal static class Findings
{
    /// <summary>Two distributions are alike up to this ∫(√p − √q)². For Gaussians, it is a shift of 0.02 deviations.</summary>
    public const double Alike = 1e-4;

    /// <summary>Rounded readings of a value that varies are hardly ever the same this many times in a row.</summary>
    private const int LongRun = 16;

    /// <summary>
    /// The weight that counts as one observation: 1, or the least of the data's weights, which may have been scaled down.
    /// </summary>
    public static double Unit(ReadOnlySpan<double> weights)
    {
        double least = 1;
        foreach (double weight in weights)
        {
            least = weight > 0 ? Math.Min(least, weight) : least;
        }

        return least;
    }

    /// <summary>Without the data its weights are unknown, so only a negligible share of them all counts as little.</summary>
    public static double UnitWithoutData(SufficientStatistics statistics) => Math.Min(1, 1e-9 * statistics.Observations);

    public static bool IsUnused(double weight, double unit) => weight < 0.1 * unit;

    /// <summary>Whether nothing but the data and the floor holds a covariance up.</summary>
    public static bool CanCollapse(FitOptions options) =>
        (options.Frozen & ParameterGroups.EmissionNoise) == 0 && options.Priors.CovarianceWeight == 0;

    public static bool IsCollapsed(IReadOnlyList<FitWarning> warnings) =>
        warnings.Any(warning => warning.Kind == FitWarningKind.CollapsedState);

    /// <summary>Whether real values hold what marks a gap in integer data.</summary>
    public static bool HasMissingMarker<T>(ReadOnlySpan<T> values)
        where T : unmanaged =>
        typeof(T) == typeof(double) && MemoryMarshal.Cast<T, long>(values).Contains(BitConverter.DoubleToInt64Bits(int.MinValue));

    /// <summary>Whether a sequence that has a weight holds that marker.</summary>
    public static bool HasMissingMarker<T>(SequenceBatch<T> sequences)
        where T : unmanaged
    {
        if (typeof(T) != typeof(double))
        {
            return false;
        }

        int index = 0;
        foreach (ReadOnlySpan<T> sequence in sequences)
        {
            if ((sequences.Weights.IsEmpty || sequences.Weights.Span[index++] > 0) && HasMissingMarker(sequence))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Without the data, the marker M shows in its moments. Beside M ordinary values are 0, and then Σx² = M Σx, however many
    /// there are of each.
    /// </summary>
    public static bool HasMissingMarker(SufficientStatistics statistics, (int Count, int Dimensions) blocks)
    {
        for (int block = 0; block < blocks.Count; block++)
        {
            Moments moments = statistics.GetMoments(block);
            for (int i = 0; i < blocks.Dimensions; i++)
            {
                double mean = moments.MeanFrom(i, 0), square = (mean * mean) + (moments.Scatter(i, i) / moments.Weight);
                if (mean < -1 && Math.Abs(square - (Observation.Missing * mean)) < 1e-4 * square)
                {
                    return true;
                }
            }
        }

        return false;
    }

    public static FitWarning MissingMarker() => new(
        FitWarningKind.MissingMarker,
        null,
        "The data holds -2147483648, which is Observation.Missing. That marks a gap only in integer data, so here it was fitted "
        + "as a number. Replace it with double.NaN, and fit a new model.");

    /// <summary>Counts the values that lie in long runs of one value, other than a column that is constant throughout.</summary>
    public static long CountStuck(ReadOnlySpan<double> values, int dimensions)
    {
        // Steps half a long run apart are compared first, since every long run holds two of them.
        long stuck = 0, gap = LongRun / 2 * dimensions;
        for (int column = 0; column < dimensions; column++)
        {
            for (int probe = column; probe + gap < values.Length;)
            {
                if (values[probe] != values[(int)(probe + gap)])
                {
                    probe += (int)gap;
                    continue;
                }

                (int start, int end) = (probe, probe + dimensions);
                while (start > column && values[start - dimensions] == values[probe])
                {
                    start -= dimensions;
                }

                while (end < values.Length && values[end] == values[probe])
                {
                    end += dimensions;
                }

                stuck += end - start >= LongRun * dimensions && end - start < values.Length ? (end - start) / dimensions : 0;
                probe = end;
            }
        }

        return stuck;
    }

    public static FitWarning ConstantStretch() => new(
        FitWarningKind.ConstantStretch,
        null,
        "The data holds long runs of exactly one value. A state for them would collapse, so they share a state with other "
        + "values. If they are a regime, such as a machine that is off, set Priors.Covariance and Priors.CovarianceWeight. If a "
        + "sensor was stuck, replace them with double.NaN.");

    public static FitWarning Collapsed(Subject subject) => About(
        FitWarningKind.CollapsedState,
        subject,
        "has collapsed onto a few values, such as an outlier or a rounded reading, so the log-likelihood, AIC and BIC are too "
        + "good. Use fewer states or components, mark outliers as missing, or set Priors.Covariance and "
        + "Priors.CovarianceWeight.");

    public static FitWarning Unused(Subject subject) => About(
        FitWarningKind.UnusedState,
        subject,
        "explains next to none of the data, so training cannot improve it. Use fewer states or components, add data that shows "
        + "it, or start afresh with Initialize or FitOptions.Restarts.");

    public static FitWarning Twins(Subject subject, Subject earlier) => About(
        FitWarningKind.TwinStates,
        subject,
        $"is all but the same as {earlier.Name}, so the two act as one. Start them further apart, as Initialize and "
        + "FitOptions.Restarts do, or use fewer states or components.");

    public static FitWarning FewObservations(Subject subject, double count, int dimensions) => About(
        FitWarningKind.FewObservations,
        subject,
        Invariant($"has about {count:F0} observations for a full covariance in {dimensions} dimensions, so it will fit new data ")
        + "badly. Use CovarianceType.Diagonal, set Priors.Covariance and Priors.CovarianceWeight, or add data.");

    public static FitWarning PinnedStart(Subject ruledOut) => new(
        FitWarningKind.PinnedStart,
        null,
        $"Initial was learnt from one sequence, and all but rules out starting in {ruledOut.Name}, which the chain does visit. "
        + "New data that starts there will be scored and decoded wrongly. "
        + "Set FitOptions.Initial = InitialDistribution.Stationary, or train on several sequences.");

    /// <summary>Warns of a stop short of convergence, unless the options asked for just that many updates.</summary>
    public static IEnumerable<FitWarning> OfStop(StopReason stop, FitOptions options)
    {
        if (stop == StopReason.ObjectiveFell)
        {
            yield return new(
                FitWarningKind.NotConverged,
                null,
                "An update lowered the objective, so the fit may be short of an optimum. Check any update of your own; "
                + "otherwise, centre and scale the data, or set a prior.");
        }
        else if (stop == StopReason.MaxIterations
            && options.MaxIterations > 0 && (options.Tolerance > 0 || options.ParameterTolerance > 0))
        {
            yield return new(
                FitWarningKind.NotConverged,
                null,
                Invariant($"Training had not converged after {options.MaxIterations} iterations. ")
                + "Call Fit again to go on from here, or raise FitOptions.MaxIterations.");
        }
    }

    private static FitWarning About(FitWarningKind kind, Subject subject, string predicate) =>
        new(kind, subject.State, $"{char.ToUpperInvariant(subject.Name[0])}{subject.Name[1..]} {predicate}");
}
