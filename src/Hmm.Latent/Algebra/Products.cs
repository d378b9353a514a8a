using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Hmm.Latent.Algebra;

/// <summary>Products of matrices whose rows are long, vectorised along those rows, four rows at a time.</summary>
internal static class Products
{
    /// <summary>The columns that are worked on together, so that this part of each row stays in the cache.</summary>
    private const int BlockColumns = 512;

    /// <summary>result = a bᵀ.</summary>
    public static void Inner(Matrix a, Matrix b, Matrix result)
    {
        result.Values.Clear();
        for (int start = 0; start < a.Columns; start += BlockColumns)
        {
            Range columns = start..Math.Min(a.Columns, start + BlockColumns);
            for (int i = 0; i < a.Rows; i++)
            {
                ReadOnlySpan<double> x = a[i][columns];
                int j = 0;
                for (; j + 4 <= b.Rows; j += 4)
                {
                    AddDots(x, b[j][columns], b[j + 1][columns], b[j + 2][columns], b[j + 3][columns], result[i].Slice(j, 4));
                }

                for (; j < b.Rows; j++)
                {
                    result[i, j] += TensorPrimitives.Dot(x, b[j][columns]);
                }
            }
        }
    }

    /// <summary>result += scale × a b.</summary>
    public static void Add(double scale, Matrix a, Matrix b, Matrix result) => Add(scale, a.Values, (a.Columns, 1), b, result);

    /// <summary>result += aᵀ b.</summary>
    public static void AddTransposed(Matrix a, Matrix b, Matrix result) => Add(1, a.Values, (1, a.Columns), b, result);

    /// <summary>y += scale × Σ factors[k] × rows[k].</summary>
    public static void AddCombination(double scale, ReadOnlySpan<double> factors, Matrix rows, Span<double> y) =>
        Add(scale, factors, (0, 1), rows, new Matrix(y, y.Length));

    /// <summary>y += scale × x.</summary>
    public static void AddScaled(double scale, ReadOnlySpan<double> x, Span<double> y) =>
        TensorPrimitives.MultiplyAddEstimate(x, scale, y, y);

    private static void Add(double scale, ReadOnlySpan<double> a, (int Row, int Column) stride, Matrix b, Matrix result)
    {
        Span<double> factors = stackalloc double[4];
        for (int start = 0; start < b.Columns; start += BlockColumns)
        {
            Range columns = start..Math.Min(b.Columns, start + BlockColumns);
            for (int i = 0; i < result.Rows; i++)
            {
                Span<double> y = result[i][columns];
                int k = 0;
                for (; k + 4 <= b.Rows; k += 4)
                {
                    for (int n = 0; n < 4; n++)
                    {
                        factors[n] = scale * a[(i * stride.Row) + ((k + n) * stride.Column)];
                    }

                    AddRows(factors, b[k][columns], b[k + 1][columns], b[k + 2][columns], b[k + 3][columns], y);
                }

                for (; k < b.Rows; k++)
                {
                    AddScaled(scale * a[(i * stride.Row) + (k * stride.Column)], b[k][columns], y);
                }
            }
        }
    }

    private static void AddDots(
        ReadOnlySpan<double> x, Span<double> y0, Span<double> y1, Span<double> y2, Span<double> y3, Span<double> sums)
    {
        Vector<double> s0 = default, s1 = default, s2 = default, s3 = default;
        int d = 0;
        for (; d <= x.Length - Vector<double>.Count; d += Vector<double>.Count)
        {
            Vector<double> v = Load(x, d);
            s0 = Vector.MultiplyAddEstimate(v, Load(y0, d), s0);
            s1 = Vector.MultiplyAddEstimate(v, Load(y1, d), s1);
            s2 = Vector.MultiplyAddEstimate(v, Load(y2, d), s2);
            s3 = Vector.MultiplyAddEstimate(v, Load(y3, d), s3);
        }

        (double t0, double t1, double t2, double t3) = (Vector.Sum(s0), Vector.Sum(s1), Vector.Sum(s2), Vector.Sum(s3));
        for (; d < x.Length; d++)
        {
            (t0, t1, t2, t3) = (t0 + (x[d] * y0[d]), t1 + (x[d] * y1[d]), t2 + (x[d] * y2[d]), t3 + (x[d] * y3[d]));
        }

        (sums[0], sums[1], sums[2], sums[3]) = (sums[0] + t0, sums[1] + t1, sums[2] + t2, sums[3] + t3);
    }

    private static void AddRows(
        ReadOnlySpan<double> factors, Span<double> x0, Span<double> x1, Span<double> x2, Span<double> x3, Span<double> y)
    {
        Vector<double> a0 = new(factors[0]), a1 = new(factors[1]), a2 = new(factors[2]), a3 = new(factors[3]);
        int d = 0;
        for (; d <= y.Length - Vector<double>.Count; d += Vector<double>.Count)
        {
            Vector<double> sum = Vector.MultiplyAddEstimate(a0, Load(x0, d), Load(y, d));
            sum = Vector.MultiplyAddEstimate(a1, Load(x1, d), sum);
            sum = Vector.MultiplyAddEstimate(a2, Load(x2, d), sum);
            Vector.MultiplyAddEstimate(a3, Load(x3, d), sum).StoreUnsafe(ref MemoryMarshal.GetReference(y), (nuint)d);
        }

        for (; d < y.Length; d++)
        {
            y[d] += (factors[0] * x0[d]) + (factors[1] * x1[d]) + (factors[2] * x2[d]) + (factors[3] * x3[d]);
        }
    }

    /// <summary>Unchecked: the spans of one call are all cut to the same columns, so they have one length.</summary>
    private static Vector<double> Load(ReadOnlySpan<double> values, int index) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)index);
}
