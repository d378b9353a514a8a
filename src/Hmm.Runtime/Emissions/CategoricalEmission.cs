using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Hmm.Data;
using Hmm.Training;
using Hmm.Vectors;

namespace Hmm.Emissions;

/// <summary>Each state draws one symbol from a distribution of its own.</summary>
internal sealed unsafe class CategoricalEmission : Emission<int>
{
    private const int SmallTally = 512;

    private readonly SymbolTable _table;
    private readonly Lock _gate = new();

    // A tally has a row for each symbol and one for missing values. If that is small each lane gets its own copy, since
    // lanes that see the same symbol would wait for each other's stores.
    private readonly int _tallyCopyLength;
    private readonly int _tallyCopies;
    private SymbolTable? _logs;
    private volatile bool _logsAreCurrent;

    public CategoricalEmission(int states, int symbols)
        : base(states, dimensions: 1)
    {
        Symbols = symbols;
        Probabilities = new double[states * symbols];
        Family = $"{symbols} symbols";
        _table = new SymbolTable(states, symbols);
        _tallyCopyLength = (symbols + 1) * Lanes.Pad(states);
        _tallyCopies = _tallyCopyLength <= SmallTally ? Lanes.Most : 1;
    }

    public int Symbols { get; }

    /// <summary>N×M, row-major.</summary>
    public double[] Probabilities { get; }

    public override string Family { get; }

    public override double BitsPerStep => Math.Log2(Symbols);

    public override int TallyLength => _tallyCopies * _tallyCopyLength;

    public override int StatisticsLength => Probabilities.Length;

    public override void Refresh()
    {
        _table.Fill(Probabilities, logs: false);
        _logsAreCurrent = false;
    }

    public override Emission<int> Clone()
    {
        var clone = new CategoricalEmission(States, Symbols);
        clone.CopyFrom(this);
        return clone;
    }

    public override void CopyFrom(Emission<int> other)
    {
        ((CategoricalEmission)other).Probabilities.CopyTo(Probabilities, 0);
        Refresh();
    }

    [MethodImpl(Lanes.Hot)]
    public override void Validate(ReadOnlySpan<int> values, int sequence)
    {
        if (values.Length >= Vector<int>.Count && AllAreValid(values))
        {
            return;
        }

        for (int t = 0; t < values.Length; t++)
        {
            if ((uint)values[t] >= (uint)Symbols && values[t] != Observation.Missing)
            {
                throw BadSymbol(values[t], sequence, t);
            }
        }
    }

    public override long StageBytes(int lanes, int steps) => SymbolStage.Bytes(lanes, steps);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Put(in Stage stage, int lane, ReadOnlySpan<int> values) =>
        SymbolStage.Put(stage, lane, values, (uint)Symbols);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Seal(in Stage stage)
    {
        if (_table.UsesPermutes(stage.Lanes))
        {
            SymbolStage.TurnIntoVectors(stage);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Evaluate(in Stage stage, int start, int steps, double* rows, int stride) =>
        _table.Look(stage, start, steps, rows, stride);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void EvaluateLogs(in Stage stage, int start, int steps, double* rows, int stride) =>
        (_logsAreCurrent ? _logs! : TakeLogs()).Look(stage, start, steps, rows, stride);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Tally(in Stage stage, int start, int steps, double* gamma, int stride, double* tally)
    {
        switch (stage.Lanes)
        {
            case 1: Tally<Lanes1>(stage, start, steps, gamma, stride, tally); break;
            case 2: Tally<Lanes2>(stage, start, steps, gamma, stride, tally); break;
            case 4: Tally<Lanes4>(stage, start, steps, gamma, stride, tally); break;
            case 8 when _table.UsesPermutes(8) && States * ((Symbols + 3) / 4) <= 4:
                TallyByMasks(SymbolStage.Vectors(stage) + start, steps, gamma, stride, tally);
                break;
            default: Tally<Lanes8>(stage, start, steps, gamma, stride, tally); break;
        }
    }

    public override void Commit(double* tally, double weight, Span<double> statistics)
    {
        int pitch = Lanes.Pad(States);
        for (int j = 0; j < States; j++)
        {
            for (int x = 0; x < Symbols; x++)
            {
                double count = 0;
                for (int copy = 0; copy < _tallyCopies; copy++)
                {
                    count += tally[(copy * _tallyCopyLength) + (x * pitch) + j];
                }

                statistics[(j * Symbols) + x] += weight * count;
            }
        }
    }

    public override void Maximize(ReadOnlySpan<double> statistics, FitOptions options)
    {
        if (options.Updates(ParameterGroups.Emissions))
        {
            for (int row = 0; row < Probabilities.Length; row += Symbols)
            {
                Distribution.FromCounts(statistics.Slice(row, Symbols), Probabilities.AsSpan(row, Symbols));
            }

            Refresh();
        }
    }

    /// <summary>Each state starts from the data's own frequencies, each multiplied by a random factor.</summary>
    public override void Initialize(in Dataset<int> data, Random random)
    {
        // Half a count each keeps every symbol possible, as data that comes later may need.
        double[] frequencies = new double[Symbols];
        Array.Fill(frequencies, 0.5);
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            foreach (int symbol in data.Slice(sequence, 0, data.Weight(sequence) > 0 ? data.Steps(sequence) : 0))
            {
                if (symbol != Observation.Missing)
                {
                    frequencies[symbol]++;
                }
            }
        }

        for (int row = 0; row < Probabilities.Length; row += Symbols)
        {
            Span<double> state = Probabilities.AsSpan(row, Symbols);
            for (int x = 0; x < Symbols; x++)
            {
                state[x] = frequencies[x] * Distribution.RandomFactor(random);
            }

            Distribution.FromCounts(state, state);
        }

        Refresh();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AllAreValid(ReadOnlySpan<int> values)
    {
        // Missing values count as symbol 0. As unsigned numbers, other negative ones are above the alphabet.
        ref int first = ref MemoryMarshal.GetReference(values);
        nuint last = (nuint)(values.Length - Vector<int>.Count);
        Vector<uint> largest = Observed(Vector.LoadUnsafe(ref first, last));
        for (nuint t = 0; t < last; t += (nuint)Vector<int>.Count)
        {
            largest = Vector.Max(largest, Observed(Vector.LoadUnsafe(ref first, t)));
        }

        return Vector.LessThanAll(largest, new Vector<uint>((uint)Symbols));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector<uint> Observed(Vector<int> symbols) =>
            Vector.AsVectorUInt32(Vector.AndNot(symbols, Vector.Equals(symbols, new Vector<int>(Observation.Missing))));
    }

    private ArgumentException BadSymbol(int value, int sequence, int position) => new(FormattableString.Invariant(
        $"The value at position {position} of sequence {sequence} is {value}; a symbol must be from 0 to {Symbols - 1}, or Observation.Missing."));

    [MethodImpl(Lanes.Hot)]
    private void Tally<TLanes>(in Stage stage, int start, int steps, double* gamma, nint stride, double* tally)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        uint* run = (uint*)stage.Memory + start;
        nint pitch = Lanes.Pad(States), lanePitch = SymbolStage.Pitch(stage.Steps), states = States;
        nint laneOffset = _tallyCopies > 1 ? _tallyCopyLength : 0;
        for (int t = 0; t < steps; t++, gamma += stride)
        {
            // A tile that reaches past the last state adds to the padding of the tally's rows, which nothing reads.
            for (nint j = 0; j < states; j += TLanes.Count)
            {
                TLanes.Transpose(
                    new StridedRows<TLanes>(gamma + (j * TLanes.Count), TLanes.Count),
                    new SymbolRows<TLanes>(tally + j, pitch, run + t, lanePitch, laneOffset));
            }
        }
    }

    /// <summary>For a tiny model, masked sums in registers, four symbols at a time, beat a transposition.</summary>
    [MethodImpl(Lanes.Hot)]
    private void TallyByMasks(Lanes8* symbols, int steps, double* gamma, nint stride, double* tally)
    {
        int pitch = Lanes.Pad(States);
        for (int j = 0; j < States; j++)
        {
            for (int x = 0; x < Symbols; x += 4)
            {
                Vector512<double> s0 = default, s1 = default, s2 = default, s3 = default;
                double* cell = gamma + (j * Lanes.Most);
                for (nint t = 0; t < steps; t++, cell += stride)
                {
                    Vector512<long> symbol = (symbols[t].Value.AsInt64() & Vector512.Create(0xFFL)) - Vector512.Create((long)x);
                    Vector512<double> weight = Vector512.Load(cell);
                    s0 = AddWhere(symbol, 0, s0, weight);
                    s1 = AddWhere(symbol, 1, s1, weight);
                    s2 = AddWhere(symbol, 2, s2, weight);
                    s3 = AddWhere(symbol, 3, s3, weight);
                }

                ReadOnlySpan<double> sums = [Vector512.Sum(s0), Vector512.Sum(s1), Vector512.Sum(s2), Vector512.Sum(s3)];
                for (int k = 0; k < sums.Length && x + k < Symbols; k++)
                {
                    tally[((x + k) * pitch) + j] += sums[k];
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector512<double> AddWhere(Vector512<long> symbol, long value, Vector512<double> sum, Vector512<double> weight) =>
            Vector512.ConditionalSelect(Vector512.Equals(symbol, Vector512.Create(value)).AsDouble(), sum + weight, sum);
    }

    private SymbolTable TakeLogs()
    {
        lock (_gate)
        {
            _logs ??= new SymbolTable(States, Symbols);
            if (!_logsAreCurrent)
            {
                _logs.Fill(Probabilities, logs: true);
                _logsAreCurrent = true;
            }

            return _logs;
        }
    }
}
