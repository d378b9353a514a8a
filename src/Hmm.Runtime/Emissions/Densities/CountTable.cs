using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>The probabilities of small counts in every distribution, which are looked up rather than evaluated.</summary>
/// <remarks>
/// The columns of a point are taken in groups: one column of Poisson counts, or a few of zeros and ones. A group's counts are the
/// digits of a row number, with one digit more for a missing value. A point's probabilities are the product of its groups' rows.
/// </remarks>
internal sealed unsafe class CountTable<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int MostRowsOfGroup = 256;

    /// <summary>The most values of the table of logarithms, which should fit the second-level cache.</summary>
    private const int MostValues = 32 << 10;

    /// <summary>
    /// The most groups whose probabilities are multiplied. Each is relative to its own largest, so with more the product would
    /// fall so far at each step that blocks would be short.
    /// </summary>
    private const int MostFactors = 4;

    private readonly int _states, _dimensions, _pitch, _groupColumns, _groups;
    private readonly AlignedArray _logs, _probabilities, _offsets;

    private int _groupRows;

    /// <param name="states">The number of distributions.</param>
    /// <param name="dimensions">The columns of a point.</param>
    /// <param name="isBinary">Whether every count is 0 or 1.</param>
    public CountTable(int states, int dimensions, bool isBinary)
    {
        (_states, _dimensions, _pitch) = (states, dimensions, (states + TLanes.Count - 1) & -TLanes.Count);
        _groupColumns = isBinary ? Math.Min(4, dimensions) : 1;
        _groups = (dimensions + _groupColumns - 1) / _groupColumns;
        int room = Math.Min(MostRowsOfGroup, MostValues / _pitch / _groups);
        int groupRows = isBinary ? RowsFor(levels: 2) : room;
        if (groupRows > 1 && groupRows <= room)
        {
            MostLevels = isBinary ? 2 : room - 1;
            _logs = new AlignedArray(_groups * groupRows * _pitch);
            if (HasProbabilities)
            {
                _probabilities = new AlignedArray(_groups * groupRows * _pitch);
                _offsets = new AlignedArray(_groups * groupRows);
            }
        }
    }

    /// <summary>How many counts of a column, from 0 up, there is room for.</summary>
    public int MostLevels { get; }

    /// <summary>The counts below this are in the table, and it is the digit of a missing value.</summary>
    public int Levels { get; private set; }

    public bool IsFilled => Levels > 0;

    /// <summary>Whether <see cref="Probabilities"/> may be called once the table is filled.</summary>
    public bool HasProbabilities => _groups <= MostFactors;

    /// <summary>Fills the table for the counts below <paramref name="levels"/>. With none it is empty.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Fill(int levels, CountDensity<TLanes> density)
    {
        (Levels, _groupRows) = (levels, RowsFor(levels));
        if (levels == 0)
        {
            return;
        }

        using Scratch scratch = Scratch.Of<double>(_pitch);
        var terms = new Span<double>(scratch.Pointer, _pitch);
        for (int group = 0; group < _groups; group++)
        {
            // Each column is a higher digit than the one before: the rows so far are repeated for each of its values.
            double* first = _logs.Pointer + (group * _groupRows * _pitch);
            new Span<double>(first, _pitch).Clear();
            for (int d = group * _groupColumns, length = _pitch; d < (group + 1) * _groupColumns; d++, length *= levels + 1)
            {
                for (int digit = levels; digit >= 0; digit--)
                {
                    terms.Clear();
                    if (digit < levels && d < _dimensions)
                    {
                        density.LogProbabilities(d, digit, terms[.._states]);
                    }

                    for (nint row = 0; row < length; row += _pitch)
                    {
                        for (nint j = 0; j < _pitch; j += TLanes.Count)
                        {
                            *(TLanes*)(first + (digit * length) + row + j) =
                                *(TLanes*)(first + row + j) + *(TLanes*)((double*)scratch.Pointer + j);
                        }
                    }
                }
            }
        }

        if (HasProbabilities)
        {
            Exponentiate();
        }
    }

    /// <summary>Fills rows of logarithms up to the first tile with a count beyond the table, and returns their number.</summary>
    public int LogDensities(double* tiles, int count, double* rows, int stride) =>
        LookUp<Sum>(_logs.Pointer, (TLanes*)tiles, count, rows, stride, null);

    /// <summary>The same for <see cref="Density.Probabilities"/>.</summary>
    public int Probabilities(double* tiles, int count, double* rows, int stride, double* offsets) =>
        LookUp<Product>(_probabilities.Pointer, (TLanes*)tiles, count, rows, stride, offsets);

    private int RowsFor(int levels) => (int)Math.Pow(levels + 1, _groupColumns);

    [MethodImpl(Lanes.Hot)]
    private void Exponentiate()
    {
        double* logs = _logs.Pointer, probabilities = _probabilities.Pointer, offsets = _offsets.Pointer;
        for (int row = 0; row < _groups * _groupRows; row++, logs += _pitch, probabilities += _pitch)
        {
            TLanes largest = TLanes.Broadcast(offsets[row] = Exponential<Lanes1>.Largest((Lanes1*)logs, _states).Value);
            for (nint j = 0; j < _pitch; j += TLanes.Count)
            {
                *(TLanes*)(probabilities + j) = Exponential<TLanes>.Of(TLanes.Min(*(TLanes*)(logs + j) - largest, default));
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private int LookUp<TJoin>(double* table, TLanes* x, int count, double* rows, nint stride, double* offsets)
        where TJoin : struct, IJoin
    {
        using Scratch scratch = Scratch.Of<TLanes>((long)count * _groups);
        var numbers = (long*)scratch.Pointer;
        count = NumberRows(x, count, (TLanes*)numbers);
        nint states = _states, pitch = _pitch, perTile = _groups * TLanes.Count;
        for (long* tile = numbers, end = tile + (count * perTile); tile < end; tile += perTile, rows += stride)
        {
            for (nint j = 0; j < states; j += TLanes.Count)
            {
                var joined = default(Joined);
                joined.Join<Second>(table + j, tile, pitch);
                for (long* group = tile + TLanes.Count; group < tile + perTile; group += TLanes.Count)
                {
                    joined.Join<TJoin>(table + j, group, pitch);
                }

                TLanes.Transpose(joined, new FirstRows((TLanes*)rows + j, states - j));
            }
        }

        if (offsets is not null)
        {
            SumOffsets(numbers, count, offsets);
        }

        return count;
    }

    /// <summary>Gives each group of each tile its row numbers, as integers. It stops at a count beyond the table.</summary>
    [MethodImpl(Lanes.Hot)]
    private int NumberRows(TLanes* x, int count, TLanes* numbers)
    {
        // Adding Rounder leaves a whole number in the low bits.
        const double Rounder = 1L << 52;
        TLanes levels = TLanes.Broadcast(Levels), most = TLanes.Broadcast(Levels - 1), radix = TLanes.Broadcast(Levels + 1);
        TLanes lowBits = TLanes.Broadcast(BitConverter.Int64BitsToDouble(int.MaxValue)), groupRows = TLanes.Broadcast(_groupRows);
        nint dimensions = _dimensions, columns = _groupColumns;
        for (int tile = 0; tile < count; tile++, x += dimensions + 1)
        {
            TLanes firstRow = TLanes.Broadcast(Rounder);
            for (nint first = 0; first < dimensions; first += columns, firstRow += groupRows)
            {
                // Only a column that is a group of its own can have a count beyond the table.
                if (TLanes.AnyLess(most, x[first]))
                {
                    return tile;
                }

                TLanes number = default;
                for (TLanes* digit = x + Math.Min(first + columns, dimensions) - 1; digit >= x + first; digit--)
                {
                    number = TLanes.MultiplyAdd(number, radix, TLanes.IfLess(*digit, levels, *digit, levels));
                }

                // A count is negative only if another thread wrote it after the check.
                *numbers++ = (TLanes.Max(number, default) + firstRow) & lowBits;
            }
        }

        return count;
    }

    [MethodImpl(Lanes.Hot)]
    private void SumOffsets(long* numbers, int count, double* offsets)
    {
        double* table = _offsets.Pointer;
        nint groups = _groups;
        for (TLanes* offset = (TLanes*)offsets, end = offset + count; offset < end; offset++)
        {
            TLanes sum = default;
            for (nint group = 0; group < groups; group++, numbers += TLanes.Count)
            {
                sum += TLanes.Gather(table, numbers);
            }

            *offset = sum;
        }
    }

    /// <summary>How the rows of two groups make one.</summary>
    private interface IJoin
    {
        static abstract TLanes Of(TLanes first, TLanes second);
    }

    private readonly struct Sum : IJoin
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TLanes Of(TLanes first, TLanes second) => first + second;
    }

    private readonly struct Product : IJoin
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TLanes Of(TLanes first, TLanes second) => first * second;
    }

    private readonly struct Second : IJoin
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TLanes Of(TLanes first, TLanes second) => second;
    }

    /// <summary>A vector of states for each lane, in registers.</summary>
    private struct Joined : IRowSource<TLanes>
    {
        private TLanes _a, _b, _c, _d, _e, _f, _g, _h;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Join<TJoin>(double* table, long* numbers, nint pitch)
            where TJoin : struct, IJoin
        {
            _a = TJoin.Of(_a, *(TLanes*)(table + (numbers[0] * pitch)));
            if (TLanes.Count > 1)
            {
                _b = TJoin.Of(_b, *(TLanes*)(table + (numbers[1] * pitch)));
            }

            if (TLanes.Count > 2)
            {
                _c = TJoin.Of(_c, *(TLanes*)(table + (numbers[2] * pitch)));
                _d = TJoin.Of(_d, *(TLanes*)(table + (numbers[3] * pitch)));
            }

            if (TLanes.Count > 4)
            {
                _e = TJoin.Of(_e, *(TLanes*)(table + (numbers[4] * pitch)));
                _f = TJoin.Of(_f, *(TLanes*)(table + (numbers[5] * pitch)));
                _g = TJoin.Of(_g, *(TLanes*)(table + (numbers[6] * pitch)));
                _h = TJoin.Of(_h, *(TLanes*)(table + (numbers[7] * pitch)));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly TLanes Read(int row) =>
            row switch { 0 => _a, 1 => _b, 2 => _c, 3 => _d, 4 => _e, 5 => _f, 6 => _g, _ => _h };
    }

    /// <summary>Consecutive vectors, of which only the first <paramref name="count"/> are written.</summary>
    private readonly struct FirstRows(TLanes* first, nint count) : IRowTarget<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Write(int row, TLanes value)
        {
            if (row < count)
            {
                first[row] = value;
            }
        }
    }
}
