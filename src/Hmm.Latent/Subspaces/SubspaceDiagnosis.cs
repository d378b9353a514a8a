using System.Numerics.Tensors;
using Hmm.Training;

namespace Hmm.Latent.Subspaces;

/// <summary>Finds what is wrong with the components of a fitted mixture of subspaces.</summary>
internal static class SubspaceDiagnosis
{
    /// <summary>A floor above this share is there to keep components broad, so resting on it is no collapse.</summary>
    private const double HighestFloor = 1e-9;

    public static List<FitWarning> Of(SubspaceSet set, SufficientStatistics statistics, double unit, FitOptions options)
    {
        // A single subspace loses its noise only if all the data lies in it. With as many latents as dimensions, none needs any.
        bool canCollapse = set.Count > 1 && set.Latents < set.Dimensions && options.MaxIterations > 0
            && Findings.CanCollapse(options);
        double floor = canCollapse ? NoiseFloor.Of(set, statistics, Math.Min(options.CovarianceFloor, HighestFloor)) : 0;
        List<FitWarning> warnings = [];
        List<int> distinct = [];
        foreach (int k in Enumerable.Range(0, set.Count))
        {
            if (Findings.IsUnused(statistics.GetMoments(k).Weight, unit))
            {
                warnings.Add(Findings.Unused(Subject.Component(k)));
                continue;
            }

            if (set.NoiseVariances[k] <= 2 * floor)
            {
                warnings.Add(Findings.Collapsed(Subject.Component(k)));
            }

            int twin = distinct.FindIndex(earlier => AreAlike(set[earlier], set[k]));
            if (twin >= 0)
            {
                warnings.Add(Findings.Twins(Subject.Component(k), Subject.Component(distinct[twin])));
            }
            else
            {
                distinct.Add(k);
            }
        }

        return warnings;
    }

    /// <summary>Measures against the noise, which is the least variance of any direction.</summary>
    private static bool AreAlike(in Subspace a, in Subspace b)
    {
        double limit = Math.Sqrt(4 * Findings.Alike * a.NoiseVariance);
        return Math.Abs(a.NoiseVariance - b.NoiseVariance) <= 0.02 * a.NoiseVariance
            && TensorPrimitives.Distance<double>(a.Mean, b.Mean) <= limit
            && TensorPrimitives.Distance<double>(a.Axes.Values, b.Axes.Values) <= limit;
    }
}
