using System.Numerics.Tensors;
using Hmm.Latent.Data;
using Hmm.Latent.Training;

namespace Hmm.Latent.Subspaces;

/// <summary>
/// Where EM starts: the rows are clustered, and each subspace takes the approximate principal axes of one cluster.
/// </summary>
internal static class SubspaceInitializer
{
    public static void Initialize(SubspaceSet set, RowBatch<double> data, FitOptions options, int start, Random random)
    {
        int[] rows = data.WeightedRows(set.Dimensions);
        var fresh = new SubspaceSet(set.Count, set.Dimensions, set.Latents);
        ILookup<int, int> clusters = Cluster(set, data, rows, options, start, random);
        double total = rows.Sum(data.WeightOf);
        bool anyVaries = false;
        for (int k = 0; k < set.Count; k++)
        {
            var own = new CenteredRows(data, set.Dimensions, clusters.Contains(k) ? [.. clusters[k]] : rows);
            PrincipalAxes.Approximate(own, fresh[k], options, random);
            anyVaries |= clusters.Contains(k) && own.TotalVariance > 0;
            fresh.WritableWeights[k] = ((clusters[k].Sum(data.WeightOf) / total * rows.Length) + 1) / (rows.Length + set.Count);
        }

        if (!anyVaries)
        {
            ScaleToFloor(fresh, new CenteredRows(data, set.Dimensions, rows), options);
        }

        // All start with the same noise, so that a small cluster does not start out collapsed.
        double noise = TensorPrimitives.Dot<double>(fresh.Weights, fresh.NoiseVariances);
        if (options.Updates(ParameterGroups.MixtureWeights))
        {
            fresh.Weights.CopyTo(set.WritableWeights);
        }

        for (int k = 0; k < set.Count; k++)
        {
            Subspace subspace = set[k];
            if (options.Updates(ParameterGroups.Emissions))
            {
                fresh[k].Mean.CopyTo(subspace.Mean);
                fresh[k].Axes.Values.CopyTo(subspace.Axes.Values);
            }

            if (options.Updates(ParameterGroups.EmissionNoise))
            {
                subspace.NoiseVariance = noise;
            }

            subspace.Refresh();
        }
    }

    /// <summary>Clusters of equal rows have no scale of their own, so they start at the floor of the whole data.</summary>
    private static void ScaleToFloor(SubspaceSet set, CenteredRows all, FitOptions options)
    {
        double square = TensorPrimitives.SumOfSquares<double>(all.Mean);
        double floor = NoiseFloor.Of(all.TotalVariance / set.Dimensions, square / set.Dimensions, options.CovarianceFloor);
        for (int k = 0; k < set.Count; k++)
        {
            Span<double> axes = set[k].Axes.Values;
            TensorPrimitives.Multiply(axes, Math.Sqrt(floor / set.NoiseVariances[k]), axes);
            set.NoiseVariances[k] = floor;
        }
    }

    private static ILookup<int, int> Cluster(
        SubspaceSet set, RowBatch<double> data, int[] rows, FitOptions options, int start, Random random)
    {
        if (set.Count == 1)
        {
            return rows.ToLookup(_ => 0);
        }

        ComponentSet<double> spheres = ComponentSet.Gaussian(set.Count, set.Dimensions, CovarianceType.Spherical);
        ReadOnlySpan<double> sample = Resampling.ByWeight(data, set.Dimensions, set.Count, random);
        spheres.Initialize(sample, weights: default, options with { Priors = new Priors() }, start, random);
        double[] responsibilities = new double[set.Count];
        return rows.ToLookup(row =>
        {
            spheres.Evaluate(data.Values.Span.Slice(row * set.Dimensions, set.Dimensions), responsibilities);
            return TensorPrimitives.IndexOfMax<double>(responsibilities);
        });
    }
}
