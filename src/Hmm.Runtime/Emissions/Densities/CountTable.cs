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

    private readonly Lock _filling = new();
    private readonly CountDensity<TLanes> _density;
    private readonly int _states, _dimensions, _pitch, _groupColumns, _groups, _capacity;

    // A row of probabilities is relative to its largest, whose logarithm follows the last state.
    private AlignedArray _logs, _probabilities;
    private bool _isAllocated;
    private volatile bool _isFilled;
    private int _groupRows;

    /// <param name="density">The distributions.</param>
    /// <param name="isBinary">Whether every count is 0 or 1.</param>
    public CountTable(CountDensity<TLanes> density, bool isBinary)
    {
        (_density, _states, _dimensions) = (density, density.Count, density.Dimensions);
        _groupColumns = isBinary ? Math.Min(4, _dimensions) : 1;
        _groups = (_dimensions + _groupColumns - 1) / _groupColumns;
        _pitch = (_states + (HasProbabilities ? 1 : 0) + TLanes.Count - 1) & -TLanes.Count;
        int room = Math.Min(MostRowsOfGroup, MostValues / _pitch / _groups), groupRows = isBinary ? RowsFor(levels: 2) : room;
        if (groupRows > 1 && groupRows <= room)
        {
            (MostLevels, _capacity) = (isBinary ? 2 : room - 1, _groups * groupRows * _pitch);
        }
    }

    /// <summary>How many counts of a column, from 0 up, there is room for.</summary>
    public int MostLevels { get; }

    /// <summary>The counts below this are tabled, and it is the digit of a missing value. With 0 there is no table.</summary>
    public int Levels { get; private set; }

    /// <summary>Whether the table has been filled from the present parameters. Only then may it be read.</summary>
    public bool IsFilled => _isFilled;

    /// <summary>Whether <see cref="Probabilities"/> may be called.</summary>
    public bool HasProbabilities => _groups <= MostFactors;

    /// <summary>Empties the table after a change of parameters.</summary>
    public void Reset(int levels) => (Levels, _groupRows, _isFilled) = (levels, RowsFor(levels), false);

    /// <summary>Fills the table unless it is filled. Threads may call this together.</summary>
    public void Fill()
    {
        if (_isFilled)
        {
            return;
        }

        lock (_filling)
        {
            if (!_isAllocated)
            {
                (_logs, _probabilities, _isAllocated) = (new(_capacity), HasProbabilities ? new(_capacity) : default, true);
            }

            if (!_isFilled)
            {
                FillLogs();
                FillProbabilities();
                _isFilled = true;
            }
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
    private void FillLogs()
    {
        nint pitch = _pitch / TLanes.Count;
        using Scratch scratch = Scratch.Of<double>((Levels + 1) * _pitch);
        var terms = (TLanes*)scratch.Pointer;
        for (int group = 0; group < _groups; group++)
        {
            // Each column is a higher digit than the one before: the rows so far are repeated for each of its values.
            TLanes* first = (TLanes*)_logs.Pointer + (group * _groupRows * pitch);
            Lanes.Fill(first, default, (int)pitch);
            for (nint d = group * _groupColumns, length = pitch; d < (group + 1) * _groupColumns; d++, length *= Levels + 1)
            {
                Lanes.Fill(terms, default, (Levels + 1) * (int)pitch);
                for (int k = 0; k < _states && d < _dimensions; k++)
                {
                    _density.Tabulate((k * _dimensions) + (int)d, Levels, (double*)terms + k, _pitch);
                }

                for (nint digit = Levels; digit >= 0; digit--)
                {
                    for (nint row = 0; row < length; row += pitch)
                    {
                        for (nint j = 0; j < pitch; j++)
                        {
                            first[(digit * length) + row + j] = first[row + j] + terms[(digit * pitch) + j];
                        }
                    }
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void FillProbabilities()
    {
        for (nint at = 0, end = HasProbabilities ? _groups * _groupRows * _pitch : 0; at < end; at += _pitch)
        {
            double* logs = _logs.Pointer + at, probabilities = _probabilities.Pointer + at;
            double largest = Exponential<Lanes1>.Largest((Lanes1*)logs, _states).Value;
            for (nint j = 0; j < _states; j += TLanes.Count)
            {
                TLanes relative = *(TLanes*)(logs + j) - TLanes.Broadcast(largest);
                *(TLanes*)(probabilities + j) = Exponential<TLanes>.Of(TLanes.Min(relative, default));
            }

            probabilities[_states] = largest;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private int LookUp<TJoin>(double* table, TLanes* x, int count, double* rows, nint stride, double* offsets)
        where TJoin : struct, IJoin
    {
        using Scratch scratch = Scratch.Of<TLanes>((long)count * _groups);
        var starts = (long*)scratch.Pointer;
        count = FindRows(x, count, (TLanes*)starts);
        nint states = _states, perTile = _groups * TLanes.Count;
        for (long* tile = starts, end = tile + (count * perTile); tile < end; tile += perTile, rows += stride)
        {
            for (nint j = 0; j < states; j += TLanes.Count)
            {
                var joined = default(Joined);
                joined.Join<Second>(table + j, tile);
                for (long* group = tile + TLanes.Count; group < tile + perTile; group += TLanes.Count)
                {
                    joined.Join<TJoin>(table + j, group);
                }

                TLanes.Transpose(joined, new FirstRows((TLanes*)rows + j, states - j));
            }

            if (offsets is not null)
            {
                TLanes offset = TLanes.Gather(table + states, tile);
                for (long* group = tile + TLanes.Count; group < tile + perTile; group += TLanes.Count)
                {
                    offset += TLanes.Gather(table + states, group);
                }

                *(TLanes*)offsets = offset;
                offsets += TLanes.Count;
            }
        }

        return count;
    }

    /// <summary>Gives each group of each tile the starts of its rows, as integers, up to a count beyond the table.</summary>
    [MethodImpl(Lanes.Hot)]
    private int FindRows(TLanes* x, int count, TLanes* starts)
    {
        // Adding Rounder leaves a whole number in the low bits.
        const double Rounder = 1L << 52;
        TLanes levels = TLanes.Broadcast(Levels), most = TLanes.Broadcast(Levels - 1), radix = TLanes.Broadcast(Levels + 1);
        TLanes pitch = TLanes.Broadcast(_pitch), groupLength = TLanes.Broadcast(_groupRows * _pitch);
        TLanes lowBits = TLanes.Broadcast(BitConverter.Int64BitsToDouble(int.MaxValue));
        nint dimensions = _dimensions, columns = _groupColumns;
        for (int tile = 0; tile < count; tile++, x++)
        {
            TLanes groupStart = TLanes.Broadcast(Rounder);
            for (TLanes* end = x + dimensions; x < end; groupStart += groupLength)
            {
                // Only a column that is a group of its own can have a count beyond the table.
                if (TLanes.AnyLess(most, *x))
                {
                    return tile;
                }

                TLanes number = TLanes.IfLess(*x, levels, *x, levels), place = radix;
                TLanes* groupEnd = x + columns < end ? x + columns : end;
                for (x++; x < groupEnd; x++, place *= radix)
                {
                    number = TLanes.MultiplyAdd(TLanes.IfLess(*x, levels, *x, levels), place, number);
                }

                // A count is negative only if another thread wrote it after the check.
                *starts++ = TLanes.MultiplyAdd(TLanes.Max(number, default), pitch, groupStart) & lowBits;
            }
        }

        return count;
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
        public void Join<TJoin>(double* table, long* starts)
            where TJoin : struct, IJoin
        {
            _a = TJoin.Of(_a, *(TLanes*)(table + starts[0]));
            if (TLanes.Count > 1)
            {
                _b = TJoin.Of(_b, *(TLanes*)(table + starts[1]));
            }

            if (TLanes.Count > 2)
            {
                _c = TJoin.Of(_c, *(TLanes*)(table + starts[2]));
                _d = TJoin.Of(_d, *(TLanes*)(table + starts[3]));
            }

            if (TLanes.Count > 4)
            {
                _e = TJoin.Of(_e, *(TLanes*)(table + starts[4]));
                _f = TJoin.Of(_f, *(TLanes*)(table + starts[5]));
                _g = TJoin.Of(_g, *(TLanes*)(table + starts[6]));
                _h = TJoin.Of(_h, *(TLanes*)(table + starts[7]));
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
