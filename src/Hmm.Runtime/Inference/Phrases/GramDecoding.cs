using System.Numerics;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>Viterbi on several symbols at a time, for a small categorical model.</summary>
/// <remarks>
/// A sequence becomes a head, full grams and a tail of a <see cref="CostTable{TStates, TLanes}"/>. So many sequences, end to end,
/// are one stream of grams, and one <see cref="CostSweep{TStates, TLanes}"/> serves long and short ones alike.
/// </remarks>
internal unsafe ref struct GramDecoding<T> : IRowWork
    where T : unmanaged
{
    /// <summary>The most rows of the matrices of all full grams. A larger table loses in the cache what it saves.</summary>
    private const int MostRows = 4096;

    /// <summary>A stream takes whole sequences until it has this many steps.</summary>
    private const int StreamSteps = 1 << 17;

    /// <summary>The share of a score that the rounding of costs may take.</summary>
    private const double MostError = 1e-10;

    private readonly ref readonly InferenceContext<T> _context;
    private readonly CategoricalFamily _family;
    private readonly int _length;
    private readonly int* _paths;
    private readonly double* _results;
    private bool _isChecked, _succeeded;

    private GramDecoding(in InferenceContext<T> context, CategoricalFamily family, int length, int* paths, double* results)
    {
        _context = ref context;
        (_family, _length) = (family, length);
        _paths = paths;
        _results = results;
    }

    /// <summary>Writes each sequence's best path and score, or returns <see langword="false"/> to leave that to others.</summary>
    [MethodImpl(Lanes.Hot)]
    public static bool TryDecode(in InferenceContext<T> context, int* paths, double* results, bool isChecked)
    {
        if (context.Emission.Family is not CategoricalFamily family || context.Transitions is not HiddenChain chain)
        {
            return false;
        }

        // Generated code in eight lanes is as fast as short grams, and the more so the fewer the states.
        int states = context.States, length = LengthFor(context, family.Symbols);
        bool hasFastPasses = chain.IsGenerated && context.Plan.Lanes == Lanes.Most && states < 6;
        if (length < (!hasFastPasses ? 2 : states == 2 ? 4 : 3))
        {
            return false;
        }

        var decoding = new GramDecoding<T>(context, family, length, paths, results) { _isChecked = isChecked };
        StateCount.Dispatch(context.States, ref decoding);
        return decoding._succeeded;
    }

    public void RunOnRows<TLanes, TStates>()
        where TLanes : unmanaged, ILanes<TLanes>
        where TStates : struct, IStateCount
    {
        var layout = new BufferLayout(null);
        _ = new CostTable<TStates, TLanes>(_family.Symbols, _length, ref layout);
        using var memory = new Scratch(layout.Bytes);
        layout = new BufferLayout(memory.Pointer);
        var table = new CostTable<TStates, TLanes>(_family.Symbols, _length, ref layout);
        table.Fill(((HiddenChain)_context.Transitions).Logs, _family.LogTable);
        for (int first = 0, end = 0; first < _context.Data.Count; first = end)
        {
            while (end < _context.Data.Count && _context.Data.Offset(end) - _context.Data.Offset(first) < StreamSteps)
            {
                end++;
            }

            if (!TryStream(table, first, end))
            {
                return;
            }
        }

        _succeeded = true;
    }

    /// <summary>The length of the longest grams whose table the call repays.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LengthFor(in InferenceContext<T> context, int symbols)
    {
        if (context.States is < 2 or > Lanes.Most || context.Plan.Lanes == 1 || context.Plan.ForcesExtendedRange)
        {
            return 0;
        }

        // The first table saves the most, so it repays three times as many rows.
        double repaid = context.Data.TotalSteps * context.Plan.CostRowsPerStep, digits = symbols + 1.0;
        double rows = context.States * digits * digits;
        int length = 1;
        while (length < Cost.LongestGram && rows <= MostRows && rows <= (length == 1 ? 3 : 1) * repaid)
        {
            length++;
            rows *= digits;
        }

        return length;
    }

    /// <summary>Decodes the sequences from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly bool TryStream<TStates, TLanes>(in CostTable<TStates, TLanes> table, int first, int end)
        where TStates : struct, IStateCount
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int width = CostRow<TStates, TLanes>.Width;
        long most = ((_context.Data.Offset(end) - _context.Data.Offset(first)) / _length) + (2L * (end - first));
        using Scratch stream = Scratch.Of<ushort>(most + Vector<ushort>.Count);
        using Scratch sources = Scratch.Of<byte>((most * width) + sizeof(long));
        var grams = (ushort*)stream.Pointer;
        nint count = Parse(first, end, grams);
        var sweep = new CostSweep<TStates, TLanes>(table.Costs, grams, sources.Pointer, _context.Cancellation);
        if (!sweep.TryRun(count))
        {
            return false;
        }

        Int128 total = 0;
        for (int sequence = end - 1; sequence >= first; sequence--)
        {
            int steps = _context.StepsOf(sequence), full = (steps - 1) / _length;
            if (steps == 0)
            {
                _results[sequence] = _context.EmptyLogLikelihood;
                continue;
            }

            count -= full + 2;
            int* path = _paths + _context.Data.Offset(sequence);
            byte* pointers = sources.Pointer + (count * width);
            double cost = table.Unit * table.Trace(grams + count, pointers, full, path, steps, ref total);
            _results[sequence] = 0 - cost; // Never −0.
            if ((steps + 1.0) * table.Unit > MostError * double.MaxNative(1, cost))
            {
                return false;
            }
        }

        // Paths that cost no more than the lower bound are the best.
        return total == sweep.Least;
    }

    /// <summary>Writes the grams of some sequences, and up to a vector more, and returns how many there are.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly nint Parse(int first, int end, ushort* grams)
    {
        // Whole grams of any length, whose phrases stay in the first-level cache.
        const int Run = 1536;
        using Scratch room = Scratch.Of<Phrase>((2 * Run) + Vector<ushort>.Count);
        var parser = new KGrams(_family.Symbols, _length);
        var phrases = (Phrase*)room.Pointer;
        (nint count, int waiting, bool hasOthers) = (0, 0, false);

        // The heads are numbered after all full grams, as if they began with one more matrix.
        uint head = (uint)parser.Matrices;
        for (int sequence = first; sequence < end; sequence++)
        {
            int steps = _context.StepsOf(sequence);
            if (steps == 0)
            {
                continue;
            }

            fixed (T* values = _context.Data.Slice(sequence, 0, steps))
            {
                phrases[waiting++] = Phrase.Of(head, SymbolRow.Of(*values, parser.Symbols, ref hasOthers));
                for (long t = 1; t < steps; t += Run)
                {
                    waiting += parser.Parse(values + t, (int)Math.Min(Run, steps - t), phrases + waiting, ref hasOthers);
                    count += waiting >= Run ? WriteGrams(phrases, ref waiting, grams + count) : 0;
                }
            }

            // If the symbols come out even, the tail is the empty gram.
            if ((steps - 1) % _length == 0)
            {
                phrases[waiting++] = Phrase.Of(Phrase.Identity, (uint)parser.Symbols);
            }

            count += waiting >= Run ? WriteGrams(phrases, ref waiting, grams + count) : 0;
        }

        if (hasOthers && !_isChecked)
        {
            _context.Emission.Validate(_context.Data[0], sequence: 0);
        }

        return count + WriteGrams(phrases, ref waiting, grams + count);
    }

    /// <summary>Moves the phrases that are waiting to the stream, and returns how many there were.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int WriteGrams(Phrase* phrases, ref int waiting, ushort* grams)
    {
        (int count, waiting) = (waiting, 0);
        Vector<uint> digits = new((uint)_family.Symbols + 1);
        var pair = (Vector<uint>*)phrases;
        for (nint k = 0; k < count; k += Vector<ushort>.Count, pair += 2)
        {
            Vector.Narrow(GramsOf(pair[0], digits), GramsOf(pair[1], digits)).Store(grams + k);
        }

        return count;
    }

    /// <summary>A phrase's matrix has the number of the gram before its last symbol, plus <see cref="Phrase.OneStep"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> GramsOf(Vector<uint> phrases, Vector<uint> digits) =>
        (((phrases & new Vector<uint>(ushort.MaxValue)) - new Vector<uint>(Phrase.OneStep)) * digits) + (phrases >> 16)
        + Vector<uint>.One;
}
