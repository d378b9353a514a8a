using Hmm.CompilerServices;
using Hmm.Rules;

namespace Hmm.LinearSystems;

/// <summary>
/// Newton's step for the initial mean, with a longer step than EM's for the initial covariance. With one sequence the likeliest
/// initial covariance is singular. EM nears it only as 1 / iterations, and the mean stalls on the way, because the shrinking
/// prior comes to outweigh the data.
/// </summary>
/// <remarks>
/// Write the first state as its mean plus <c>L ε</c>. Given the data, let ε have mean m and covariance V, so that I − V is the
/// share of its variance that the data explain. EM's step is divided by that share: the mean moves by
/// <c>L (I − V)⁻¹ m</c>, and L is halved.
/// </remarks>
internal static unsafe class InitialNewtonStep
{
    /// <summary>Added to the share, in case the data tell nothing of some direction.</summary>
    private const double LeastShare = 1e-10;

    /// <summary>Replaces the statistics of the first state with those from which the M step takes the longer step.</summary>
    /// <param name="model">The parameters that gave the statistics.</param>
    /// <param name="root">The <see cref="SystemStatistics.Initial"/> root.</param>
    /// <param name="tolerance">A negligible gain in log-likelihood. A direction can gain about as much as its share.</param>
    /// <returns>Whether there is such a step.</returns>
    public static bool TryApply(SystemParameters model, Span<double> root, double tolerance)
    {
        int n = model.Shape.States;
        double weight = SystemStatistics.WeightOf(root);
        (double[] mean, double[] covariance) = Whiten(model, root, weight);
        if (ShareFactor(covariance, n, LeastShare) is not { } share || ShareFactor(covariance, n, tolerance) is not { } ridged)
        {
            return false;
        }

        root.Clear();
        root[0] = Math.Sqrt(weight);
        Solve(share, mean);
        ToStates(model, mean, model.InitialMean, root[0], root.Slice(1, n));
        for (int j = 0; j < n; j++)
        {
            // Column j of I + (I − V)⁻¹ (V − I + damping) / 2.
            double[] column = Damping(ridged, tolerance, j, n);
            for (int i = 0; i < n; i++)
            {
                column[i] = (covariance[(j * n) + i] - (i == j ? 1 : 0) + column[i]) / 2;
            }

            Solve(share, column);
            column[j]++;
            ToStates(model, column, new double[n], root[0], root.Slice(((j + 1) * (n + 1)) + 1, n));
        }

        return true;
    }

    /// <summary>
    /// A column of <c>s (r / (s + r))²</c>, for the share s and the tolerance r. It stops the covariance from shrinking in
    /// directions with less than r left to gain, where the share would become too small to divide by accurately.
    /// </summary>
    private static double[] Damping(double[] ridged, double tolerance, int column, int size)
    {
        double[] once = new double[size];
        once[column] = tolerance;
        Solve(ridged, once);
        double[] twice = [.. once];
        Solve(ridged, twice);
        return [.. once.Zip(twice, (first, second) => tolerance * (first - (tolerance * second)))];
    }

    /// <summary>Writes <c>scale × (origin + L sources)</c>.</summary>
    private static void ToStates(SystemParameters model, double[] sources, double[] origin, double scale, Span<double> states)
    {
        for (int i = 0; i < states.Length; i++)
        {
            double sum = 0;
            for (int k = 0; k <= i; k++)
            {
                sum += model.InitialRoot[i, k] * sources[k];
            }

            states[i] = scale * (origin[i] + sum);
        }
    }

    /// <summary>Finds m and V. A source that the initial covariance does not use is 0.</summary>
    private static (double[] Mean, double[] Covariance) Whiten(SystemParameters model, ReadOnlySpan<double> root, double weight)
    {
        (int n, Panel factor) = (model.Shape.States, model.InitialRoot);
        double[] mean = new double[n], covariance = new double[n * n], sources = new double[n];
        for (int j = 0; j <= n; j++)
        {
            ReadOnlySpan<double> column = root.Slice(j * (n + 1), n + 1);
            for (int i = 0; i < n; i++)
            {
                double rest = Math.FusedMultiplyAdd(-column[0], model.InitialMean[i], column[1 + i]);
                for (int k = 0; k < i; k++)
                {
                    rest -= factor[i, k] * sources[k];
                }

                sources[i] = factor[i, i] == 0 ? 0 : rest / factor[i, i];
                mean[i] += column[0] * sources[i] / weight;
            }

            AddSquare(covariance, sources, 1 / weight);
        }

        AddSquare(covariance, mean, -1);
        return (mean, covariance);
    }

    private static void AddSquare(Span<double> matrix, ReadOnlySpan<double> vector, double factor)
    {
        for (int cell = 0; cell < matrix.Length; cell++)
        {
            matrix[cell] += factor * vector[cell / vector.Length] * vector[cell % vector.Length];
        }
    }

    /// <summary>The Cholesky factor of (1 + ridge) I − V, unless rounding has left that indefinite.</summary>
    private static double[]? ShareFactor(double[] covariance, int size, double ridge)
    {
        double[] share = [.. covariance.Select((value, cell) => (cell % (size + 1) == 0 ? 1 + ridge : 0) - value)];
        double[] factor = new double[share.Length];
        return Cholesky.Factor(share, factor, size) < 0 ? factor : null;
    }

    /// <summary>Divides a vector by a matrix, given its Cholesky factor.</summary>
    private static void Solve(double[] factor, double[] vector)
    {
        Cholesky.Distance(factor, vector);
        for (int size = vector.Length, i = size - 1; i >= 0; i--)
        {
            for (int k = i + 1; k < size; k++)
            {
                vector[i] -= factor[(k * size) + i] * vector[k];
            }

            vector[i] /= factor[i * (size + 1)];
        }
    }
}
