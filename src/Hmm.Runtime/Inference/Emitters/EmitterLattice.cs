using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Inference;

/// <summary>
/// The trellis of a segment, with only those states at each step that can emit its symbol. <see cref="Forward"/> fills it, and
/// the other methods read it.
/// </summary>
internal unsafe ref partial struct EmitterLattice
{
    /// <summary>The most pairs of states in a lattice. It then fits the second-level cache.</summary>
    public const int MostNodes = 1 << 14;

    /// <summary>Scores may have drifted by 1e-6 nats once their size times the number of steps is this large.</summary>
    private const double MostDrift = 4e9;

    private readonly Scratch _scratch;
    private readonly EmitterPair* _pairs;
    private readonly double* _transitions;
    private readonly nint _states;
    private readonly int _symbols, _capacity;
    private readonly Node* _nodes;
    private readonly Row* _rows;
    private int _steps;

    // The weight of stopping in each state, or null if the sequence goes on; and the last row's total with those weights.
    private double* _exit;
    private double _total;

    /// <param name="lists">The emissions.</param>
    /// <param name="transitions">N×N, row-major. They are logarithms if the emissions are.</param>
    /// <param name="states">N.</param>
    /// <param name="mostSteps">The steps of the longest sequence.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EmitterLattice(EmitterLists lists, double* transitions, int states, int mostSteps)
    {
        _pairs = lists.Pairs;
        _transitions = transitions;
        (_states, _symbols) = (states, lists.Symbols);
        _capacity = (int)Math.Min(MostNodes, (long)mostSteps * ((states + 1) / 2));
        _scratch = new Scratch(LayOut(null, mostSteps, out _nodes, out _rows));
        LayOut(_scratch.Pointer, mostSteps, out _nodes, out _rows);
    }

    /// <summary>The lowest state that can emit the last symbol.</summary>
    public readonly int LastState => _rows[_steps - 1].First->Pair->State0;

    public readonly void Dispose() => _scratch.Dispose();

    /// <summary>Runs the recurrence over at least one step.</summary>
    /// <param name="symbols">The segment.</param>
    /// <param name="entry">The weight of starting in each state.</param>
    /// <param name="exit">The weight of stopping in each state, or <see langword="null"/> if the sequence goes on.</param>
    /// <param name="margin">How many times a value must exceed what underflow may have taken from it.</param>
    /// <returns>The logarithm of the total; NaN if it may not be exact, or if the lattice has no room.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Forward<T, TSemiring>(ReadOnlySpan<T> symbols, double* entry, double* exit, double margin)
        where T : unmanaged
        where TSemiring : struct, ISemiring<Lanes1>
    {
        if (symbols.Length > _capacity)
        {
            return double.NaN;
        }

        _steps = symbols.Length;
        _exit = exit;
        _rows->First = _nodes;
        double logScale = 0, bound = 0;
        for (int done = 0; done < _steps;)
        {
            // Every step that is left needs at least one node.
            Row* row = _rows + done;
            Node* limit = _nodes + (_capacity - (_steps - done - 1));
            if (!TryAddRow<TSemiring>(row, _pairs + SymbolRow.Of(symbols[done], _symbols), entry, limit))
            {
                return double.NaN;
            }

            // While there is an underflow bound, each row is a chance to forget it.
            double floor = bound > 0 ? double.PositiveInfinity : Guard.DeepestFall;
            done += 1 + (row->First + 1 == row[1].First ? AddNarrowRows<T, TSemiring>(row, symbols[(done + 1)..], floor) : 0);
            if (!TSemiring.IsInLogs && Total(_rows + done - 1) < floor && !TryRescale(done - 1, margin, ref logScale, ref bound))
            {
                return double.NaN;
            }
        }

        _total = TSemiring.Zero;
        for (Node* node = _rows[_steps - 1].First; node < _rows[_steps].First; node++)
        {
            _total = TSemiring.MultiplyAdd(node->Value0, Exit<TSemiring>(node->Pair->State0), _total);
            _total = TSemiring.MultiplyAdd(node->Value1, Exit<TSemiring>(node->Pair->State1), _total);
        }

        if (TSemiring.IsInLogs)
        {
            return double.IsFinite(_total) && -_total * _steps > MostDrift ? double.NaN : _total;
        }

        return _total > margin * (bound + Guard.Underflow) ? logScale + Math.Log(_total) : double.NaN;
    }

    /// <summary>Fills a row, if it ends by the limit: <c>alpha[j] = (⊕ alpha[i] ⊗ a[i, j]) ⊗ emission[j]</c>.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly bool TryAddRow<TSemiring>(Row* row, EmitterPair* pair, double* entry, Node* limit)
        where TSemiring : struct, ISemiring<Lanes1>
    {
        Node* node = row->First;
        for (; pair is not null && node < limit; pair = pair->Next, node++)
        {
            (nint to0, nint to1) = (pair->State0, pair->State1);
            (double next0, double next1) = (entry[to0], entry[to1]);
            if (row > _rows)
            {
                next0 = next1 = TSemiring.Zero;
                for (Node* source = row[-1].First; source < row->First; source++)
                {
                    double* from0 = From(source->Pair->State0), from1 = From(source->Pair->State1);
                    next0 = TSemiring.Add(next0, Into<TSemiring>(to0, source->Value0, from0, source->Value1, from1));
                    next1 = TSemiring.Add(next1, Into<TSemiring>(to1, source->Value0, from0, source->Value1, from1));
                }
            }

            node->Value0 = TSemiring.Multiply(next0, pair->Emission0);
            node->Value1 = TSemiring.Multiply(next1, pair->Emission1);
            node->Pair = pair;
        }

        row->Factor = 1;
        row[1].First = node;
        return pair is null;
    }

    /// <summary>
    /// Goes on from a row of one node, in registers, while symbols have one pair and probabilities sum to at least the floor.
    /// Returns the number of rows that it added.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private readonly int AddNarrowRows<T, TSemiring>(Row* row, ReadOnlySpan<T> symbols, double floor)
        where T : unmanaged
        where TSemiring : struct, ISemiring<Lanes1>
    {
        Node* node = row->First;
        EmitterPair* pair = node->Pair;
        (double alpha0, double alpha1, int t) = (node->Value0, node->Value1, 0);
        for (; t < symbols.Length; t++)
        {
            double* from0 = From(pair->State0), from1 = From(pair->State1);
            pair = _pairs + SymbolRow.Of(symbols[t], _symbols);
            if (pair->Next is not null || (!TSemiring.IsInLogs && alpha0 + alpha1 < floor))
            {
                break;
            }

            double next0 = Into<TSemiring>(pair->State0, alpha0, from0, alpha1, from1);
            double next1 = Into<TSemiring>(pair->State1, alpha0, from0, alpha1, from1);
            node++;
            node->Value0 = alpha0 = TSemiring.Multiply(next0, pair->Emission0);
            node->Value1 = alpha1 = TSemiring.Multiply(next1, pair->Emission1);
            node->Pair = pair;
            row++;
            row->Factor = 1;
            row[1].First = node + 1;
        }

        return t;
    }

    /// <summary>What a pair of states passes on to one state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Into<TSemiring>(nint state, double alpha0, double* from0, double alpha1, double* from1)
        where TSemiring : struct, ISemiring<Lanes1> =>
        TSemiring.MultiplyAdd(alpha1, from1[state], TSemiring.Multiply(alpha0, from0[state]));

    /// <summary>
    /// Rescales a row whose total has fallen far, and fails if underflow could have changed that total. The bound on what
    /// underflow has taken is forgotten if it is negligible beside every state of the row.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private readonly bool TryRescale(int step, double margin, ref double logScale, ref double bound)
    {
        Row* row = _rows + step;
        double total = Total(row), negligible = margin * (bound + Guard.Underflow), smallest = total;
        if (!(total > negligible))
        {
            return false;
        }

        if (total < Guard.DeepestFall)
        {
            row->Factor = 1 / total;
            logScale += Math.Log(total);
        }

        for (Node* node = row->First; node < row[1].First; node++)
        {
            smallest = Math.Min(smallest, node->Pair->IsPadded ? node->Value1 : Math.Min(node->Value0, node->Value1));
            node->Value0 *= row->Factor;
            node->Value1 *= row->Factor;
        }

        bound = smallest > negligible ? 0 : (bound + Guard.Underflow) * row->Factor;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Total(Row* row)
    {
        double total = row->First->Value0 + row->First->Value1;
        for (Node* node = row->First + 1; node < row[1].First; node++)
        {
            total += node->Value0 + node->Value1;
        }

        return total;
    }

    /// <summary>The transitions from a state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double* From(nint state) => _transitions + (state * _states);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double Exit<TSemiring>(int state)
        where TSemiring : struct, ISemiring<Lanes1> => _exit is not null ? _exit[state] : TSemiring.IsInLogs ? 0 : 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly nuint LayOut(byte* memory, int mostSteps, out Node* nodes, out Row* rows)
    {
        var layout = new BufferLayout(memory);
        nodes = layout.Take<Node>(_capacity);
        rows = layout.Take<Row>(Math.Min(mostSteps, _capacity) + 1);
        return layout.Bytes;
    }

    /// <summary>A pair of states at one step.</summary>
    private struct Node
    {
        /// <summary>Alpha or Viterbi's score; after smoothing, gamma.</summary>
        public double Value0, Value1;

        /// <summary>Beta times the emission: what smoothing carries to the step before.</summary>
        public double Carry0, Carry1;

        public EmitterPair* Pair;
    }

    /// <summary>One step. Its nodes end where those of the next begin.</summary>
    private struct Row
    {
        public Node* First;

        /// <summary>What the row was rescaled by.</summary>
        public double Factor;
    }
}
