using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Kernels;

namespace Hmm.Inference;

/// <summary>The parts of a recurrence's step, on rows that hold an <see cref="ExtendedDouble"/> for each state.</summary>
internal static unsafe class ExtendedRows
{
    public static void Load(ReadOnlySpan<double> probabilities, Span<ExtendedDouble> row)
    {
        for (int j = 0; j < row.Length; j++)
        {
            row[j] = ExtendedDouble.Of(probabilities[j]);
        }
    }

    /// <summary>Multiplies each state's value by its probability of emitting a step.</summary>
    /// <param name="row">The values.</param>
    /// <param name="emitted">The step's probabilities, or their logarithms.</param>
    /// <param name="inLogs">Which of the two.</param>
    /// <param name="result">Receives the products. It may be the same memory as the row.</param>
    /// <returns>The logarithm of a factor that was taken out of all states.</returns>
    [MethodImpl(Lanes.Hot)]
    public static double Emit(ReadOnlySpan<ExtendedDouble> row, double* emitted, bool inLogs, Span<ExtendedDouble> result)
    {
        if (!inLogs)
        {
            for (int j = 0; j < row.Length; j++)
            {
                result[j] = row[j] * emitted[j];
            }

            return 0;
        }

        // What an outlier costs even the best of the possible states is taken out first, or it would round the exponents.
        double largest = LargestPossible(row, emitted);
        double offset = double.IsFinite(largest) ? ExtendedDouble.CoarsePart(largest) : 0;
        for (int j = 0; j < row.Length; j++)
        {
            ExtendedDouble product = row[j].IsZero ? default : row[j] * ExpOfDifference(emitted[j], offset);
            result[j] = double.IsFinite(product.Coarse) ? product : default;
        }

        return offset;
    }

    /// <summary>
    /// Runs <see cref="Emit"/> and <see cref="Normalize"/> on a decoder's scores, and returns the logarithm of their old sum.
    /// </summary>
    /// <remarks>
    /// A Gaussian's density is never 0. If its logarithm has overflowed in every possible state, the step is decoded as if it
    /// were missing, and only the result, −∞, tells of it.
    /// </remarks>
    public static double EmitScores<T>(Span<ExtendedDouble> scores, double* emitted, Emission<T> emission)
        where T : unmanaged
    {
        if (emission.IsNeverZero && double.IsNegativeInfinity(LargestPossible(scores, emitted)))
        {
            return double.NegativeInfinity;
        }

        return Emit(scores, emitted, emission.IsInLogs, scores) + Normalize(scores).Log();
    }

    /// <summary>Sets each state's result to the sum, over its edges, of the weight times the other state's value.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Multiply(
        Adjacency edges, ReadOnlySpan<double> weights, ReadOnlySpan<ExtendedDouble> row, Span<ExtendedDouble> result)
    {
        for (int state = 0; state < result.Length; state++)
        {
            // A state's exponent seldom changes, so the sum is first tried with the one that it has.
            ExtendedDouble own = row[state];
            double mantissa = 0;
            foreach (int other in edges[state])
            {
                mantissa += row[other].MantissaBeside(own) * weights[edges.Cell(state, other)];
            }

            if (ExtendedDouble.IsNormal(mantissa))
            {
                result[state] = new ExtendedDouble(mantissa, own.Fine, own.Coarse);
            }
            else
            {
                result[state] = SumOfEdges(edges, weights, row, state);
            }
        }
    }

    /// <summary>Scales a row to sum to 1, unless it is all zeros, and returns its sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ExtendedDouble Normalize(Span<ExtendedDouble> row)
    {
        // The sum is usually near 1.
        double mantissa = 0;
        foreach (ExtendedDouble value in row)
        {
            mantissa += value.MantissaBeside(default);
        }

        var total = new ExtendedDouble(mantissa, 0, 0);
        if (!ExtendedDouble.IsNormal(mantissa))
        {
            total = Sum(row);
        }

        if (!total.IsZero)
        {
            ExtendedDouble factor = total.Reciprocal();
            foreach (ref ExtendedDouble value in row)
            {
                value *= factor;
            }
        }

        return total;
    }

    /// <summary>Normalises a row, gives it as doubles, and returns its sum.</summary>
    [MethodImpl(Lanes.Hot)]
    public static ExtendedDouble ToProbabilities(Span<ExtendedDouble> row, Span<double> probabilities)
    {
        ExtendedDouble total = Normalize(row);
        for (int j = 0; j < row.Length; j++)
        {
            probabilities[j] = row[j].ToDouble();
        }

        return total;
    }

    [MethodImpl(Lanes.Hot)]
    private static ExtendedDouble Sum(ReadOnlySpan<ExtendedDouble> row)
    {
        ExtendedDouble sum = default;
        foreach (ExtendedDouble value in row)
        {
            sum += value;
        }

        return sum;
    }

    [MethodImpl(Lanes.Hot)]
    private static ExtendedDouble SumOfEdges(
        Adjacency edges, ReadOnlySpan<double> weights, ReadOnlySpan<ExtendedDouble> row, int state)
    {
        ExtendedDouble sum = default;
        foreach (int other in edges[state])
        {
            sum += row[other] * weights[edges.Cell(state, other)];
        }

        return sum;
    }

    /// <summary>e^(log − offset), without the rounding of the difference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ExtendedDouble ExpOfDifference(double log, double offset)
    {
        ExtendedDouble value = ExtendedDouble.Exp(log);
        return offset == 0 ? value : value * new ExtendedDouble(1, 0, -offset);
    }

    /// <summary>The largest log-density among the states whose value is not 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LargestPossible(ReadOnlySpan<ExtendedDouble> row, double* logs)
    {
        double largest = double.NegativeInfinity;
        for (int j = 0; j < row.Length; j++)
        {
            largest = row[j].IsZero ? largest : double.MaxNative(largest, logs[j]);
        }

        return largest;
    }
}
