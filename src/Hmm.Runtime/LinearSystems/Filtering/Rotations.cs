using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Shared;

namespace Hmm.LinearSystems;

/// <summary>
/// The arithmetic for variances that dwarf the noise: Givens rotations into the largest weight of the pivot. Vast sources stay in
/// columns of their own, so the rounding of each weight is a share of that weight, unless its terms cancel.
/// </summary>
/// <remarks>
/// Terms that cancel down to their rounding are taken to cancel exactly, as when a value does not see an unknown direction.
/// Terms that cancel nearly as far leave a weight that is neither 0 nor accurate, which sets <see cref="HasLostDigits"/>.
/// </remarks>
internal unsafe struct Rotations(SystemParameters model) : IElimination
{
    /// <summary>A sum below this share of its terms is their rounding.</summary>
    private const double Cancelled = 1e-13;

    /// <summary>Terms this many times larger than both their sum and the noise leave too few digits.</summary>
    private const double Swamping = 1e8;

    private readonly Panel _states = model.Scales.States;
    private readonly bool _isNoisy = !model.MayBeUnstable;

    /// <summary>The scales of the rows that come before those of the state.</summary>
    private Panel _values = model.Scales.Values;

    public bool HasLostDigits { readonly get; private set; }

    public void BeginPrediction() => _values = default;

    public void Multiply(in Panel left, in Panel right, in Panel target)
    {
        target.RowsFrom(0, left.Rows).ColumnsFrom(0, right.Columns).Clear();
        for (int j = 0; j < right.Columns; j++)
        {
            for (int i = 0; i < left.Rows; i++)
            {
                (double sum, double size) = (0, 0);
                for (int k = 0; k < left.Columns; k++)
                {
                    double term = left[i, k] * right[k, j];
                    (sum, size) = (sum + term, size + Math.Abs(term));
                }

                // While the noise outweighs its rounding, what a value sees of a vast source is real. Taking that for 0 would
                // leave it in the root, to grow from step to step and move the mean in a direction that is never observed.
                bool isSound = _isNoisy && i < _values.Rows && size <= Swamping * _values[i, 0];
                target[i, j] = isSound ? sum : Judged(sum, size, i);
            }
        }
    }

    public double Eliminate(in Panel array, int pivot, double* column)
    {
        int largest = 0;
        for (int k = 1; k < array.Columns; k++)
        {
            largest = Math.Abs(array[pivot, k]) > Math.Abs(array[pivot, largest]) ? k : largest;
        }

        new Span<double>(column, SystemShape.Pad(array.Rows)).Clear();
        if (array[pivot, largest] * array[pivot, largest] < SystemShape.LeastVariance)
        {
            return 0;
        }

        for (int i = pivot, sign = array[pivot, largest] < 0 ? -1 : 1; i < array.Rows; i++)
        {
            (column[i], array[i, largest]) = (sign * array[i, largest], 0);
        }

        for (int k = 0; k < array.Columns; k++)
        {
            if (array[pivot, k] != 0)
            {
                Rotate(column, array.Column(k), pivot, array.Rows);
            }
        }

        return 1 / column[pivot];
    }

    /// <summary>Turns two sources so that the pivot depends only on the first.</summary>
    private void Rotate(double* kept, double* freed, int pivot, int rows)
    {
        double length = double.Hypot(kept[pivot], freed[pivot]), cos = kept[pivot] / length, sin = freed[pivot] / length;
        kept[pivot] = length;
        for (int i = pivot + 1; i < rows; i++)
        {
            (kept[i], freed[i]) = (Sum(cos * kept[i], sin * freed[i], i), Sum(cos * freed[i], -sin * kept[i], i));
        }
    }

    private double Sum(double first, double second, int row) => Judged(first + second, Math.Abs(first) + Math.Abs(second), row);

    private double Judged(double sum, double size, int row)
    {
        if (Math.Abs(sum) < Cancelled * size)
        {
            return 0;
        }

        // The rows after those of the state are the smoother's sources, which it judges itself.
        int state = row - SystemShape.Pad(_values.Rows);
        HasLostDigits |= size > Swamping * Math.Abs(sum) && state < _states.Rows
            && size > Swamping * (state < 0 ? _values[row, 0] : _states[state, 0]);
        return sum;
    }
}
