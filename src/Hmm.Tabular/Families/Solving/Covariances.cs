using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>The covariances within some blocks of <see cref="Moments"/>, and a factor of them that shows their rank.</summary>
internal sealed class Covariances
{
    /// <summary>A coordinate is a combination of earlier ones if they leave it less than this share of its variance.</summary>
    private const double Singular = 1e-11;

    private readonly double[] _cells;

    /// <param name="blocks">Whole blocks, end to end. Each is taken about its own mean.</param>
    /// <param name="size">Their dimensions.</param>
    public Covariances(Span<double> blocks, int size)
    {
        (Size, _cells) = (size, new double[size * size]);
        for (int at = 0; at < blocks.Length; at += Moments.Length(size))
        {
            var moments = new Moments(blocks[at..], size);
            if (moments.Weight > Density.NoWeight)
            {
                Weight += moments.Weight;
                Add(moments);
            }
        }

        for (int cell = 0; Weight > 0 && cell < _cells.Length; cell++)
        {
            _cells[cell] /= Weight;
        }
    }

    public int Size { get; }

    public double Weight { get; }

    /// <summary>
    /// Cholesky's lower triangle, row by row. A coordinate that is constant, or a combination of earlier ones, has a column of 0.
    /// </summary>
    public double[] Factor => field ??= Decompose();

    public double this[int i, int j] => _cells[(Math.Max(i, j) * Size) + Math.Min(i, j)];

    /// <summary>The variance of a coordinate given those before it.</summary>
    public double Pivot(int i) => Factor[i * (Size + 1)] * Factor[i * (Size + 1)];

    /// <summary>The variance of the last coordinate less a combination of the others; 0 if that is only rounding.</summary>
    public double VarianceAbout(ReadOnlySpan<double> slopes)
    {
        int last = Size - 1;
        double variance = this[last, last];
        for (int i = 0; i < last; i++)
        {
            double sum = -2 * this[last, i];
            for (int j = 0; j < last; j++)
            {
                sum += this[i, j] * slopes[j];
            }

            variance += slopes[i] * sum;
        }

        return variance > 1e-14 * this[last, last] ? variance : 0;
    }

    /// <summary>The earlier coordinates of which one with a pivot of 0 is a combination. A constant has none.</summary>
    public int[] Partners(int i)
    {
        double[] shares = new double[i];
        for (int j = i - 1; j >= 0; j--)
        {
            double rest = Factor[(i * Size) + j];
            for (int k = j + 1; k < i; k++)
            {
                rest -= shares[k] * Factor[(k * Size) + j];
            }

            shares[j] = Pivot(j) > 0 ? rest / Factor[j * (Size + 1)] : 0;
        }

        return [.. Enumerable.Range(0, i).Where(j => shares[j] * shares[j] * this[j, j] > 1e-8 * this[i, i])];
    }

    private void Add(Moments moments)
    {
        Span<bool> varies = stackalloc bool[Size];
        for (int i = 0; i < Size; i++)
        {
            varies[i] = !ColumnScale.IsRounding(moments.Scatter(i, i) / moments.Weight, 1e4 * moments.Shift[i]);
            for (int j = 0; j <= i; j++)
            {
                _cells[(i * Size) + j] += varies[i] && varies[j] ? moments.Scatter(i, j) : 0;
            }
        }
    }

    private double[] Decompose()
    {
        double[] factor = new double[_cells.Length];
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = factor.AsSpan(i * Size, Size);
            for (int j = 0; j <= i; j++)
            {
                double rest = this[i, j] - Training.Distribution.Dot(row[..j], factor.AsSpan(j * Size, j));
                if (j < i)
                {
                    row[j] = factor[j * (Size + 1)] > 0 ? rest / factor[j * (Size + 1)] : 0;
                }
                else
                {
                    row[i] = rest > Singular * this[i, i] ? Math.Sqrt(rest) : 0;
                }
            }
        }

        return factor;
    }
}
