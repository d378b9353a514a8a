using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.Core;
using Hmm.Data;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>The emissions of a <see cref="CategoricalFamily"/>, which are looked up in its tables.</summary>
/// <typeparam name="T"><see cref="int"/> or <see cref="byte"/>.</typeparam>
internal sealed unsafe class SymbolEmission<T> : Emission<T>
    where T : unmanaged
{
    private const int SmallSums = 512;

    /// <summary>In a start, the whole data's frequencies count as this many steps beside a state's labelled ones.</summary>
    private const double StartWeight = 5;

    private readonly CategoricalFamily _family;

    // The sums have a row for each symbol and one for missing values. If they are few, each lane gets its own copy, since
    // lanes that see the same symbol would wait for each other's stores.
    private readonly int _copyLength;
    private readonly int _copies;

    public SymbolEmission(CategoricalFamily family)
        : base(family, isInLogs: false)
    {
        _family = family;
        _copyLength = (Symbols + 1) * Lanes.Pad(States);
        _copies = _copyLength <= SmallSums ? Lanes.Most : 1;
    }

    public override double BitsPerStep => Math.Log2(Symbols);

    public override int SumsLength => _copies * _copyLength;

    [MethodImpl(Lanes.Hot)]
    public override void Validate(ReadOnlySpan<T> values, int sequence)
    {
        if (SymbolCheck.AllAreValid(values, Symbols))
        {
            return;
        }

        for (int t = 0; t < values.Length; t++)
        {
            if (!SymbolCheck.AllAreValid(values.Slice(t, 1), Symbols))
            {
                throw BadSymbol(values[t], sequence, t);
            }
        }
    }

    public override long StageBytes(int lanes, int steps) => SymbolStage.Bytes(lanes, steps);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Put(in Stage stage, int lane, ReadOnlySpan<T> values) => SymbolStage.Put(stage, lane, values, Symbols);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FinishStage(in Stage stage)
    {
        if (_family.Table.UsesPermutes(stage.Lanes))
        {
            SymbolStage.TurnIntoVectors(stage);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double* Evaluate(in Stage stage, int start, int steps, double* rows, int stride)
    {
        _family.Table.LookUp(stage, start, steps, rows, stride);
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double* EvaluateLogs(in Stage stage, int start, int steps, double* rows, int stride, bool takeOutLargest)
    {
        _family.LogTable.LookUp(stage, start, steps, rows, stride);
        return null;
    }

    public override void EvaluateRaw(in Stage stage, int start, int steps, double* rows, int stride) =>
        Evaluate(stage, start, steps, rows, stride);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double* EvaluateRaw(ReadOnlySpan<T> observation, double* room) =>
        _family.Table.Row((int)SymbolRow.Of(observation[0], Symbols));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Accumulate(in Stage stage, int start, int steps, double* gamma, int stride, double* sums)
    {
        if (_family.Table.UsesPermutes(stage.Lanes) && States * ((Symbols + 3) / 4) <= 4)
        {
            AccumulateByMasks(SymbolStage.Vectors(stage) + start, steps, gamma, stride, sums);
            return;
        }

        uint* symbols = (uint*)stage.Memory + start;
        var counting = new SymbolCounting(this, symbols, SymbolStage.Pitch(stage.Steps), steps, gamma, stride, sums);
        Lanes.Dispatch(stage.Lanes, ref counting);
    }

    public override void Merge(double* total, double* sums) => Lanes.Add(total, sums, SumsLength);

    [MethodImpl(Lanes.Hot)]
    public override void Commit(double* sums, double weight, Span<double> statistics)
    {
        for (int copy = 1; copy < _copies; copy++)
        {
            Lanes.Add(sums, sums + (copy * _copyLength), _copyLength);
        }

        // A few symbols at a time, so that the rows being read stay in the cache.
        const int Run = 64;
        nint pitch = Lanes.Pad(States);
        for (int first = 0; first < Symbols; first += Run)
        {
            for (int j = 0; j < States; j++)
            {
                double* sum = sums + (first * pitch) + j;
                foreach (ref double count in statistics.Slice((j * Symbols) + first, Math.Min(Run, Symbols - first)))
                {
                    count += weight * *sum;
                    sum += pitch;
                }
            }
        }
    }

    /// <summary>
    /// Each state starts from the data's own frequencies, each multiplied by a random factor, and its labelled steps.
    /// </summary>
    public override void Initialize(
        in Dataset<T> data, int* labels, bool isOrdered, int start, Random random, FitOptions options)
    {
        // Half a count each keeps every symbol possible, as data that comes later may need.
        double[] frequencies = new double[Symbols], counts = new double[States * Symbols];
        Array.Fill(frequencies, 0.5);
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            ReadOnlySpan<T> symbols = data.Slice(sequence, 0, data.Weight(sequence) > 0 ? data.Steps(sequence) : 0);
            for (int t = 0; t < symbols.Length; t++)
            {
                uint symbol = SymbolRow.Of(symbols[t], Symbols);
                if (symbol < Symbols)
                {
                    frequencies[symbol]++;
                    if (labels is not null && labels[data.Offset(sequence) + t] is >= 0 and var state)
                    {
                        counts[(state * Symbols) + symbol]++;
                    }
                }
            }
        }

        Distribution.FromCounts(frequencies, frequencies);
        for (int cell = 0; cell < counts.Length; cell++)
        {
            counts[cell] += StartWeight * frequencies[cell % Symbols] * Distribution.RandomFactor(random);
        }

        _family.Maximize(counts, new FitOptions { Frozen = options.Frozen });
    }

    private ArgumentException BadSymbol(T value, int sequence, int position) => new(
        FormattableString.Invariant($"The value at position {position} of sequence {sequence} is {value}; ")
        + FormattableString.Invariant($"a symbol must be from 0 to {Symbols - 1}, or ")
        + (value is byte ? "255 if it is missing." : "Observation.Missing.")
        + (Coordinates.From(value) == Symbols ? " If yours count from 1, subtract 1." : ""));

    /// <summary>For a tiny model, masked sums in registers, four symbols at a time, beat a transposition.</summary>
    [MethodImpl(Lanes.Hot)]
    private void AccumulateByMasks(Lanes8* symbols, int steps, double* gamma, nint stride, double* sums)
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

                ReadOnlySpan<double> totals = [Vector512.Sum(s0), Vector512.Sum(s1), Vector512.Sum(s2), Vector512.Sum(s3)];
                for (int k = 0; k < totals.Length && x + k < Symbols; k++)
                {
                    sums[((x + k) * pitch) + j] += totals[k];
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector512<double> AddWhere(Vector512<long> symbol, long value, Vector512<double> sum, Vector512<double> weight) =>
            Vector512.ConditionalSelect(Vector512.Equals(symbol, Vector512.Create(value)).AsDouble(), sum + weight, sum);
    }

    /// <summary>Adds each step's posteriors to the row of each lane's symbol, by transposing them.</summary>
    private readonly struct SymbolCounting(
        SymbolEmission<T> emission, uint* symbols, nint lanePitch, int steps, double* gamma, nint stride, double* sums)
        : IVectorWork
    {
        [MethodImpl(Lanes.Hot)]
        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            nint states = emission.States, pitch = Lanes.Pad(emission.States), gap = lanePitch;
            nint laneOffset = emission._copies > 1 ? emission._copyLength : 0;
            double* row = gamma, table = sums;
            for (uint* step = symbols, end = step + steps; step < end; step++, row += stride)
            {
                // Vectors past the last state add to the padding of the rows of sums, which nothing reads.
                for (nint j = 0; j < states; j += TLanes.Count)
                {
                    TLanes.Transpose(
                        new StridedRows<TLanes>(row + (j * TLanes.Count), TLanes.Count),
                        new SymbolRows<TLanes>(table + j, pitch, step, gap, laneOffset));
                }
            }
        }
    }
}
