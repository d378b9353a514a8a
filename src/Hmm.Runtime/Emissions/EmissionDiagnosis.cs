using Hmm.Training;
using static System.FormattableString;

namespace Hmm.Emissions;

/// <summary>Finds what is wrong with the fitted distributions of a family.</summary>
/// <param name="warnings">The list to add to.</param>
/// <param name="options">How they were trained.</param>
/// <param name="unit">The weight of one observation.</param>
internal readonly struct EmissionDiagnosis(List<FitWarning> warnings, FitOptions options, double unit)
{
    /// <summary>Checks what the states of an HMM emit, given the weight of each.</summary>
    public void OfStates(Family family, Span<double> statistics, ReadOnlySpan<double> weights, Func<int, Subject> state)
    {
        int each = family.Recipe.Shape.Components;
        for (int k = 0; k < family.Count; k++)
        {
            if (Findings.IsUnused(weights[k], unit))
            {
                warnings.Add(Findings.Unused(state(k)));
            }
            else if (family is IMixture mixture)
            {
                OfComponents(mixture.Components, statistics, k * each, each, Component);
            }
        }

        if (family is IMixture { Components: var components })
        {
            OfCovariances(components, statistics[components.Count..], statistics[..components.Count], Component);
        }
        else
        {
            OfCovariances(family, statistics, weights, state);
        }

        Subject Component(int c) => new(Invariant($"component {c % each} of {state(c / each).Name}"), c / each);
    }

    /// <summary>Checks a mixture on its own.</summary>
    public void OfMixture(IMixture mixture, Span<double> statistics)
    {
        Density components = mixture.Components;
        OfComponents(components, statistics, 0, components.Count, Subject.Component);
        OfCovariances(components, statistics[components.Count..], statistics[..components.Count], Subject.Component);
    }

    /// <summary>Finds the unused and the twins among the consecutive components of one mixture.</summary>
    private void OfComponents(Family components, ReadOnlySpan<double> weights, int first, int count, Func<int, Subject> subject)
    {
        bool[] unused = new bool[count];
        for (int c = 0; c < count; c++)
        {
            unused[c] = Findings.IsUnused(weights[first + c], unit);
        }

        int[] groups = Likeness.Group(count, (a, b) => !unused[a] && !unused[b] && components.AreAlike(first + a, first + b));
        for (int c = 0; c < count; c++)
        {
            if (unused[c])
            {
                warnings.Add(Findings.Unused(subject(first + c)));
            }
            else if (groups[c] != c)
            {
                warnings.Add(Findings.Twins(subject(first + c), subject(first + groups[c])));
            }
        }
    }

    private void OfCovariances(Family family, Span<double> statistics, ReadOnlySpan<double> weights, Func<int, Subject> subject)
    {
        EmissionShape shape = family.Recipe.Shape;
        if (!shape.Description.HasCovariances || !Findings.CanCollapse(options))
        {
            return;
        }

        if (shape.Covariance == CovarianceType.Tied)
        {
            OfCovariance(family, statistics, 0, Distribution.Total(weights), _ => new Subject("the tied covariance", null));
            return;
        }

        for (int k = 0; k < family.Count; k++)
        {
            if (!Findings.IsUnused(weights[k], unit))
            {
                OfCovariance(family, statistics, k, weights[k], subject);
            }
        }
    }

    private void OfCovariance(Family family, Span<double> statistics, int index, double weight, Func<int, Subject> subject)
    {
        // From n points, an estimated precision is about n / (n − D) times too large: by half, at three points a dimension.
        int dimensions = family.Dimensions;
        if (family.Recipe.Shape.HasCorrelations && dimensions > 1 && weight / unit < (3 * dimensions) - 2.5)
        {
            warnings.Add(Findings.FewObservations(subject(index), weight / unit, dimensions));
        }

        if (family.HasCollapsed(index, statistics))
        {
            warnings.Add(Findings.Collapsed(subject(index)));
        }
    }
}
