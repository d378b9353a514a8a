using System.Numerics.Tensors;
using Hmm.Latent.Algebra;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using static System.FormattableString;
using Matrix = Hmm.Latent.Algebra.Matrix;

namespace Hmm.Latent.Subspaces;

/// <summary>
/// Fits a subspace from the leading eigenvectors of the covariance (Tipping and Bishop): σ² is the mean variance off those axes,
/// and the loadings are the axes, each times the root of its variance less σ².
/// </summary>
internal static class PrincipalAxes
{
    /// <summary>The largest matrix that the closed form decomposes.</summary>
    public const int MaxOrder = 4096;

    /// <summary>
    /// The share of its random start that an axis keeps, so that data of low rank still gives Q independent axes.
    /// </summary>
    private const double RandomShare = 1e-12;

    /// <summary>Sets the maximum-likelihood parameters.</summary>
    public static void Exact(CenteredRows rows, in Subspace subspace, FitOptions options, CancellationToken cancellation)
    {
        (int order, int latents) = (Math.Min(rows.Count, rows.Dimensions), subspace.Latents);
        if (order > MaxOrder)
        {
            throw new ArgumentException(Invariant(
                $"The data is {rows.Count}×{rows.Dimensions}; the closed form needs a side of at most {MaxOrder}, so use Fit."));
        }

        // Xᵀ X and X Xᵀ have the same eigenvalues, and Xᵀ takes the eigenvectors of the second to those of the first.
        bool isWide = order < rows.Dimensions;
        double[] square = isWide ? Gram(rows, cancellation) : Covariance(rows, cancellation);
        TensorPrimitives.Divide(square, Scale(rows), square);
        double[] vectors = new DenseMatrix(order, order, square).Evd(Symmetricity.Symmetric).EigenVectors.ToColumnMajorArray();
        double[] leading = [.. vectors.Chunk(order).Reverse().Take(latents).SelectMany(vector => vector)], axes = leading;
        if (isWide)
        {
            axes = RandomAxes(latents, rows.Dimensions, new SeededRandom(0));
            TensorPrimitives.Multiply(axes, RandomShare * Math.Sqrt(Scale(rows)), axes);
            rows.ForEachBlock((first, block) =>
            {
                for (int j = 0; j < Math.Min(latents, order); j++)
                {
                    Products.AddCombination(1, leading.AsSpan((j * order) + first), block, new Matrix(axes, block.Columns)[j]);
                }
            }, cancellation);
        }

        SetFromAxes(rows, axes, subspace, options.CovarianceFloor, leastExcess: 0, cancellation);
    }

    /// <summary>Sets a start for EM, from random axes after two steps of subspace iteration.</summary>
    public static void Approximate(CenteredRows rows, in Subspace subspace, FitOptions options, Random random)
    {
        int latents = subspace.Latents;
        double[] axes = RandomAxes(latents, rows.Dimensions, random), next = new double[axes.Length];
        double[] projections = new double[CenteredRows.BlockRows * latents];
        for (int step = 0; step < 2; step++)
        {
            TensorPrimitives.Multiply(axes, RandomShare * Scale(rows), next);
            rows.ForEachBlock((_, block) =>
            {
                Matrix projected = new Matrix(projections, latents).Top(block.Rows);
                Products.Inner(block, new Matrix(axes, block.Columns), projected);
                Products.AddTransposed(projected, block, new Matrix(next, block.Columns));
            }, CancellationToken.None);
            TensorPrimitives.Divide(next, Scale(rows), axes);
            Factors.Orthonormalize(new Matrix(axes, rows.Dimensions));
        }

        // EM cannot grow a loading from 0.
        SetFromAxes(rows, axes, subspace, options.CovarianceFloor, leastExcess: 0.1, CancellationToken.None);
    }

    private static double Scale(CenteredRows rows) => double.IsNormal(rows.TotalVariance) ? rows.TotalVariance : 1;

    private static double[] RandomAxes(int latents, int dimensions, Random random)
    {
        double[] axes = new double[latents * dimensions];
        Normal.Samples(random, axes, mean: 0, stddev: 1);
        Factors.Orthonormalize(new Matrix(axes, dimensions));
        return axes;
    }

    private static double[] Covariance(CenteredRows rows, CancellationToken cancellation)
    {
        double[] square = new double[rows.Dimensions * rows.Dimensions];
        rows.ForEachBlock((_, block) => Products.AddTransposed(block, block, new Matrix(square, block.Columns)), cancellation);
        return square;
    }

    private static double[] Gram(CenteredRows rows, CancellationToken cancellation)
    {
        double[] square = new double[rows.Count * rows.Count];
        double[] products = new double[CenteredRows.BlockRows * CenteredRows.BlockRows];
        double[] held = new double[Math.Min(rows.Count, CenteredRows.BlockRows) * rows.Dimensions];
        for (int top = 0; top < rows.Count; top += CenteredRows.BlockRows)
        {
            rows.ForEachBlock((first, block) =>
            {
                if (first == top)
                {
                    block.Values.CopyTo(held);
                }

                Matrix left = new Matrix(held, block.Columns).Top(Math.Min(CenteredRows.BlockRows, rows.Count - top));
                Matrix inner = new Matrix(products, block.Rows).Top(left.Rows), result = new(square, rows.Count);
                Products.Inner(left, block, inner);
                for (int cell = 0; cell < inner.Values.Length; cell++)
                {
                    (int i, int j) = Math.DivRem(cell, block.Rows);
                    result[top + i, first + j] = result[first + j, top + i] = inner[i, j];
                }
            }, cancellation, from: top);
        }

        return square;
    }

    /// <summary>
    /// Measures the variance along and off the axes from the rows, where a difference of eigenvalues would cancel.
    /// </summary>
    private static void SetFromAxes(
        CenteredRows rows, double[] axes, in Subspace subspace, double floor, double leastExcess, CancellationToken cancellation)
    {
        (int dimensions, int latents) = (subspace.Dimensions, subspace.Latents);
        Factors.Orthonormalize(new Matrix(axes, dimensions));
        double[] variances = new double[latents], projections = new double[CenteredRows.BlockRows * latents];
        double rest = 0;
        rows.ForEachBlock((_, block) =>
        {
            Matrix projected = new Matrix(projections, latents).Top(block.Rows);
            Products.Inner(block, new Matrix(axes, dimensions), projected);
            Products.Add(-1, projected, new Matrix(axes, dimensions), block);
            rest += TensorPrimitives.SumOfSquares<double>(block.Values);
            for (int i = 0; i < block.Rows; i++)
            {
                TensorPrimitives.MultiplyAddEstimate<double>(projected[i], projected[i], variances, variances);
            }
        }, cancellation);

        double square = TensorPrimitives.SumOfSquares<double>(rows.Mean);
        double least = NoiseFloor.Of(rows.TotalVariance / dimensions, square / dimensions, floor);
        double noise = Math.Max(least, latents < dimensions ? rest / (dimensions - latents) : variances.Min());
        for (int j = 0; j < latents; j++)
        {
            Span<double> axis = new Matrix(axes, dimensions)[j];
            double length = Math.Sqrt(Math.Max(variances[j] - noise, leastExcess * noise));
            TensorPrimitives.Multiply(axis, Math.CopySign(length, TensorPrimitives.MaxMagnitude<double>(axis)), subspace.Axes[j]);
        }

        rows.Mean.CopyTo(subspace.Mean);
        subspace.NoiseVariance = noise;
        subspace.Refresh();
    }
}
