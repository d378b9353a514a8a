using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Transitions;

/// <summary>Multiplies a row by a high power of a chain's transition matrix, by repeated squaring in logarithms.</summary>
/// <remarks>
/// A power is held as N×N logarithms, with each row scaled to sum to 1, followed by the logarithm of each row's chance of not
/// having ended. That logarithm grows with the steps, and inside the row it would round the differences between states away.
/// The row that is multiplied stays in extended range, since the states that last may be any distance behind those that end.
/// </remarks>
internal static unsafe class MatrixPower
{
    /// <summary>Whether squaring is cheaper than taking this many steps one by one.</summary>
    public static bool IsCheaper(ChainStructure structure, int steps) =>
        (double)steps * (structure.Edges + structure.States) > (8 * Math.Pow(structure.States, 3) * Math.Log2(steps)) + 1e4;

    /// <summary>Takes a row some steps on, given that the sequence has not ended by then.</summary>
    public static void Apply(HiddenChain chain, Span<ExtendedDouble> row, int steps)
    {
        int count = chain.States, cells = count * count, length = cells + count;
        using Scratch matrices = Scratch.Of<double>(2L * length), terms = Scratch.Of<double>(count);
        using Scratch survivors = Scratch.Of<ExtendedDouble>(count);
        Span<double> power = new(matrices.Pointer, length), square = new((double*)matrices.Pointer + length, length);
        Span<double> room = new(terms.Pointer, count);
        chain.Logs.Transitions.CopyTo(power);
        for (int i = 0; i < count; i++)
        {
            // Without an end state the sum is 1, and its rounding must not be raised to the power.
            double sum = LogRows.Normalize(power.Slice(i * count, count));
            power[cells + i] = chain.Final is null ? 0 : sum;
        }

        for (; steps > 0; steps >>= 1)
        {
            if (int.IsOddInteger(steps))
            {
                Advance(row, power, new Span<ExtendedDouble>(survivors.Pointer, count));
            }

            if (steps > 1)
            {
                for (int i = 0; i < count; i++)
                {
                    double further = Multiply(power.Slice(i * count, count), power, room, square.Slice(i * count, count));
                    square[cells + i] = chain.Final is null ? 0 : power[cells + i] + further;
                }

                square.CopyTo(power);
            }
        }
    }

    /// <summary>Takes a row in extended range through a power, given that it does not end there.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Advance(Span<ExtendedDouble> row, ReadOnlySpan<double> power, Span<ExtendedDouble> survivors)
    {
        int count = row.Length;
        ExtendedDouble total = default;
        for (int i = 0; i < count; i++)
        {
            survivors[i] = row[i] * ExtendedDouble.Exp(power[(count * count) + i]);
            total += survivors[i];
        }

        row.Clear();
        for (int i = 0; i < count; i++)
        {
            if (survivors[i].IsZero)
            {
                continue;
            }

            ExtendedDouble share = survivors[i] * total.Reciprocal();
            for (int j = 0; j < count; j++)
            {
                row[j] += share * ExtendedDouble.Exp(power[(i * count) + j]);
            }
        }
    }

    /// <summary>
    /// Takes a row of logarithms through a power, given that it does not end there, and returns the logarithm of that chance.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static double Multiply(
        ReadOnlySpan<double> row, ReadOnlySpan<double> power, Span<double> weights, Span<double> result)
    {
        int count = row.Length;
        ReadOnlySpan<double> survival = power[^count..];
        for (int i = 0; i < count; i++)
        {
            weights[i] = row[i] + survival[i];
        }

        int heaviest = Distribution.Mode(weights);
        double origin = double.IsFinite(weights[heaviest]) ? survival[heaviest] : 0;
        for (int i = 0; i < count; i++)
        {
            weights[i] = row[i] + (survival[i] - origin);
        }

        for (int j = 0; j < count; j++)
        {
            double largest = double.NegativeInfinity, sum = 0;
            for (int i = 0; i < count; i++)
            {
                largest = double.MaxNative(largest, weights[i] + power[(i * count) + j]);
            }

            for (int i = 0; i < count; i++)
            {
                sum += LogRows.Share(weights[i] + power[(i * count) + j] - largest);
            }

            result[j] = largest + Math.Log(sum);
        }

        return origin + LogRows.Normalize(result);
    }
}
