using System.Numerics.Tensors;
using Hmm.Latent.Algebra;

namespace Hmm.Latent.Subspaces;

/// <summary>
/// Gathers the expected moments of (x, z). Missing values are hidden variables like z, so the moments stay Q × (D + Q) in size.
/// </summary>
internal static class Expectation
{
    /// <summary>A responsibility below this is dropped, before its products underflow.</summary>
    private const double Negligible = 1e-150;

    public static void Run(
        SubspaceSet set, ReadOnlySpan<double> data, ReadOnlySpan<double> weights, SufficientStatistics statistics)
    {
        using var sweep = new Sweep(set, data);
        while (sweep.MoveNext())
        {
            using var scratch = new Scratch(2 * sweep.Tile.Rows);
            Span<double> own = scratch.Take(sweep.Tile.Rows), shares = scratch.Take(own.Length);
            for (int i = 0; i < own.Length; i++)
            {
                own[i] = weights.IsEmpty ? 1 : weights[sweep.First + i];
                statistics.LogLikelihood += own[i] > 0 ? own[i] * sweep.LogDensities[i] : 0;
            }

            for (int k = 0; k < set.Count; k++)
            {
                for (int i = 0; i < shares.Length; i++)
                {
                    double responsibility = sweep.Responsibilities[i, k];
                    shares[i] = responsibility < Negligible ? 0 : responsibility * own[i];
                }

                Add(set[k], sweep.Tile, sweep.PosteriorsOf(k), shares, statistics.GetMoments(k));
            }
        }
    }

    /// <summary>Adds the rows of a tile, with their weights, to moments whose shift is their mean.</summary>
    public static void Add(
        in Subspace subspace, in Tile tile, in Posteriors posteriors, ReadOnlySpan<double> weights, Moments moments)
    {
        if (weights.ContainsAnyExcept(0.0))
        {
            Matrix centered = Center(subspace, tile, posteriors, weights, moments);
            AddScatter(centered, subspace.Latents, moments);
            AddUncertainty(subspace, tile, posteriors, weights, moments);
        }
    }

    /// <summary>
    /// Moves the mean, and returns rows whose outer products sum to what the scatter gains (Chan, Golub and LeVeque): each
    /// E[(x, z)] about the tile's mean, and the gap between that and the earlier mean, all scaled by roots of their weights.
    /// </summary>
    private static Matrix Center(
        in Subspace subspace, in Tile tile, in Posteriors posteriors, ReadOnlySpan<double> weights, Moments moments)
    {
        Span<double> mean = moments.Shift;
        var rows = new Matrix(tile.Work, mean.Length);
        Span<double> gap = rows[0];
        gap.Clear();
        double total = TensorPrimitives.Sum(weights);
        int count = 1;
        for (int i = 0; i < tile.Rows; i++)
        {
            if (weights[i] > 0)
            {
                Span<double> row = rows[count++];
                tile[i].CopyTo(row);
                posteriors.Means[i].CopyTo(row[subspace.Dimensions..]);
                for (int d = 0; d < subspace.Dimensions && !tile.IsComplete(i); d++)
                {
                    row[d] = double.IsNaN(row[d]) ? subspace.Predict(d, posteriors.Means[i]) : row[d];
                }

                if (count == 2 && moments.Weight == 0)
                {
                    row.CopyTo(mean);
                }

                TensorPrimitives.Subtract(row, mean, row);
                Products.AddScaled(weights[i] / total, row, gap);
            }
        }

        for (int i = 0, next = 1; i < tile.Rows; i++)
        {
            if (weights[i] > 0)
            {
                Span<double> row = rows[next++];
                TensorPrimitives.Subtract(row, gap, row);
                TensorPrimitives.Multiply(row, Math.Sqrt(weights[i]), row);
            }
        }

        double share = total / (moments.Weight + total);
        Products.AddScaled(share, gap, mean);
        TensorPrimitives.Multiply(gap, Math.Sqrt(moments.Weight * share), gap);
        moments.Weight += total;
        return rows.Top(count);
    }

    private static void AddScatter(Matrix rows, int latents, Moments moments)
    {
        using var scratch = new Scratch(rows.Rows * latents);
        var z = new Matrix(scratch.Take(rows.Rows * latents), latents);
        for (int i = 0; i < rows.Rows; i++)
        {
            Span<double> x = rows[i][..^latents];
            TensorPrimitives.MultiplyAddEstimate<double>(x, x, moments.Diagonal, moments.Diagonal);
            rows[i][^latents..].CopyTo(z[i]);
        }

        Products.AddTransposed(z, rows, new Matrix(moments.Squares, rows.Columns));
    }

    /// <summary>
    /// Adds the posterior covariances: C for z, and for a missing x with loadings w, C w between z and x and wᵀ C w + σ² for x.
    /// </summary>
    private static void AddUncertainty(
        in Subspace subspace, in Tile tile, in Posteriors posteriors, ReadOnlySpan<double> weights, Moments moments)
    {
        (int dimensions, int latents) = (subspace.Dimensions, subspace.Latents);
        using var scratch = new Scratch(latents * ((2 * latents) + 1));
        Matrix sum = new(scratch.Take(latents * latents), latents), covariance = new(scratch.Take(latents * latents), latents);
        Matrix cross = new(scratch.Take(latents), latents), squares = new(moments.Squares, dimensions + latents);
        sum.Values.Clear();
        double complete = 0;
        for (int i = 0; i < tile.Rows; i++)
        {
            if (tile.IsComplete(i) || weights[i] == 0)
            {
                complete += weights[i];
                continue;
            }

            Factors.Square(posteriors.Root(i), covariance);
            Products.AddScaled(weights[i], covariance.Values, sum.Values);
            ReadOnlySpan<double> row = tile[i];
            for (int d = 0; d < dimensions; d++)
            {
                if (double.IsNaN(row[d]))
                {
                    Span<double> w = subspace.Loadings[d];
                    Products.Inner(new Matrix(w, latents), covariance, cross);
                    moments.Diagonal[d] += weights[i] * (TensorPrimitives.Dot<double>(w, cross.Values) + subspace.NoiseVariance);
                    for (int j = 0; j < latents; j++)
                    {
                        squares[j, d] += weights[i] * cross.Values[j];
                    }
                }
            }
        }

        Factors.Square(subspace.Root, covariance);
        Products.AddScaled(complete, covariance.Values, sum.Values);
        for (int j = 0; j < latents; j++)
        {
            Products.AddScaled(1, sum[j], squares[j][dimensions..]);
        }
    }
}
