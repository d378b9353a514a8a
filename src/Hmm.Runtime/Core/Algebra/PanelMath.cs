using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.CompilerServices;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Hmm.Core;

/// <summary>Products of panels. A vector holds four rows of a column, so no sum runs across lanes.</summary>
internal static unsafe class PanelMath
{
    /// <summary>Sets <c>target = left right</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(in Panel left, in Panel right, in Panel target) =>
        Multiply(left, right.Values, 1, right.Stride, right.Columns, target);

    /// <summary>Sets <c>target = left rightᵀ</c>, which is symmetric to the bit if the two are the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void MultiplyTransposed(in Panel left, in Panel right, in Panel target) =>
        Multiply(left, right.Values, right.Stride, 1, right.Rows, target);

    /// <summary>Sets <c>target = offset + matrix vector</c>. The offset may be the target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Apply(Panel matrix, double* vector, double* offset, double* target)
    {
        for (nint i = 0; i < matrix.Rows; i += 4)
        {
            Quad start = offset is null ? default : Vector256.Load(offset + i);
            Dot(matrix.Values + i, matrix.Stride, vector, 1, matrix.Columns, start).Store(target + i);
        }
    }

    /// <summary>Returns <c>sum + Σ_k columns[k] weights[k]</c>, as two partial sums so that additions overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Quad Dot(double* columns, nint stride, double* weights, nint gap, nint count, Quad sum)
    {
        Quad odd = default;
        for (; count >= 2; count -= 2, columns += 2 * stride, weights += 2 * gap)
        {
            sum = AddTimes(sum, Vector256.Load(columns), *weights);
            odd = AddTimes(odd, Vector256.Load(columns + stride), weights[gap]);
        }

        return (count == 0 ? sum : AddTimes(sum, Vector256.Load(columns), *weights)) + odd;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Quad AddTimes(Quad sum, Quad column, double weight) =>
        Vector256.MultiplyAddEstimate(column, Vector256.Create(weight), sum);

    [MethodImpl(Lanes.Hot)]
    private static void Multiply(in Panel left, double* right, nint down, nint across, int columns, in Panel target)
    {
        nint stride = left.Stride, outStride = target.Stride, inner = left.Columns;
        for (nint i = 0; i < left.Rows; i += 4)
        {
            double* result = target.Values + i;
            nint j = 0;
            for (; j + 4 <= columns; j += 4, result += 4 * outStride)
            {
                Quad s0 = default, s1 = default, s2 = default, s3 = default;
                double* from = left.Values + i, weights = right + (j * across);
                for (nint k = 0; k < inner; k++, from += stride, weights += down)
                {
                    Quad column = Vector256.Load(from);
                    s0 = AddTimes(s0, column, *weights);
                    s1 = AddTimes(s1, column, weights[across]);
                    s2 = AddTimes(s2, column, weights[2 * across]);
                    s3 = AddTimes(s3, column, weights[3 * across]);
                }

                s0.Store(result);
                s1.Store(result + outStride);
                s2.Store(result + (2 * outStride));
                s3.Store(result + (3 * outStride));
            }

            // A single running sum here too: a cell and its mirror image must be summed in the same order.
            for (; j < columns; j++, result += outStride)
            {
                Quad sum = default;
                for (nint k = 0; k < inner; k++)
                {
                    sum = AddTimes(sum, Vector256.Load(left.Values + i + (k * stride)), right[(j * across) + (k * down)]);
                }

                sum.Store(result);
            }
        }
    }
}
