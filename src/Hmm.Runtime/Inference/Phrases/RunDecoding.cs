using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Kernels;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>Viterbi on the phrases of <see cref="RunPhrases"/>, for a large categorical model on repetitive data.</summary>
/// <remarks>
/// The matrices are max-plus products of logarithms, and each keeps the state between its two factors, which gives the path
/// within a phrase. A sequence runs in order, with its states side by side in vectors, so the chain need not forget.
/// </remarks>
internal unsafe ref struct RunDecoding<T> : IVectorWork
    where T : unmanaged
{
    /// <summary>The steps that are parsed at a time.</summary>
    private const int ParsedSteps = 4096;

    /// <summary>After this many phrases, the scores are made relative to the best.</summary>
    private const int BlockPhrases = 8;

    private readonly ref readonly InferenceContext<T> _context;
    private readonly RunPhrases _runs;
    private readonly ChainLogs _logs;
    private readonly SymbolTable _emissions;
    private readonly int _states, _pitch;

    private int* _paths;
    private double* _results, _matrices, _row, _next;
    private Phrase* _phrases;

    // For each matrix: its factors, its steps, and for each of its entries the state between the factors.
    private PhraseFactors* _factors;
    private int* _steps;
    private byte* _middles;

    // For each phrase of a sequence: the number of its matrix, and then a back-pointer for each state.
    private byte* _trail;

    private RunDecoding(in InferenceContext<T> context, RunPhrases runs, ChainLogs logs, SymbolTable emissions)
    {
        _context = ref context;
        (_runs, _logs, _emissions) = (runs, logs, emissions);
        (_states, _pitch) = (context.States, Lanes.Pad(context.States));
    }

    /// <summary>Writes each sequence's best path and score, or returns <see langword="false"/> to leave that to others.</summary>
    [MethodImpl(Lanes.Hot)]
    public static bool TryDecode(in InferenceContext<T> context, int* paths, double* results)
    {
        if (context.States is <= Lanes.Most or > byte.MaxValue
            || context.Emission.Family is not CategoricalFamily family || context.Transitions is not HiddenChain chain)
        {
            return false;
        }

        // A phrase costs several steps in lanes, and more in a small model, where parsing and the way back weigh more. With no
        // zeros among the transitions, no score that matters is far behind the best, so none drifts.
        Phrasing phrasing = Phrasing.For(context, runPhraseCost: 3 + (40 / context.States));
        if (!phrasing.IsOfRuns || chain.Transitions.AsSpan().Contains(0))
        {
            return false;
        }

        RunPhrases runs = phrasing.Runs;
        var decoding = new RunDecoding<T>(context, runs, chain.Logs, family.LogTable) { _paths = paths, _results = results };
        using var memory = new Scratch(decoding.LayOut(null));
        decoding.LayOut(memory.Pointer);
        Lanes.Dispatch(context.Plan.Lanes, ref decoding);
        return true;
    }

    public readonly void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        FillMatrices<TLanes>();
        for (int sequence = 0; sequence < _context.Data.Count; sequence++)
        {
            _results[sequence] = _context.StepsOf(sequence) > 0 ? Decode<TLanes>(sequence) : _context.EmptyLogLikelihood;
        }
    }

    private nuint LayOut(byte* memory)
    {
        var layout = new BufferLayout(memory);
        _matrices = layout.Take<double>(RowOf(_runs.Matrices, 0));
        _middles = layout.Take<byte>(RowOf(_runs.Matrices, 0));
        _factors = layout.Take<PhraseFactors>(_runs.Matrices);
        _steps = layout.Take<int>(_runs.Matrices);
        _row = layout.Take<double>(_pitch);
        _next = layout.Take<double>(_pitch);
        _phrases = layout.Take<Phrase>(ParsedSteps);
        _trail = layout.Take<byte>((_context.Data.Longest * (_states + 1L)) + BackPointers.Slack);
        return layout.Bytes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly nint RowOf(int matrix, int source) => ((matrix * _states) + source) * _pitch;

    [MethodImpl(Lanes.Hot)]
    private readonly void FillMatrices<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        _steps[Phrase.OneStep] = 1;
        for (int i = 0; i < _states; i++)
        {
            Load(_logs.Transitions.AsSpan(i * _states, _states), _matrices + RowOf(Phrase.OneStep, i));
        }

        for (int matrix = Phrase.OneStep + 1; matrix < _runs.Matrices; matrix++)
        {
            (int left, int symbol, int right) = _factors[matrix] = _runs.FactorsOf(matrix);
            _steps[matrix] = _steps[left] + _steps[right];
            for (int i = 0; i < _states; i++)
            {
                Emit<TLanes>(_matrices + RowOf(left, i), symbol);
                Multiply<TLanes>(right, _matrices + RowOf(matrix, i), _middles + RowOf(matrix, i));
            }
        }
    }

    /// <summary>Writes the path of a sequence that has steps, and returns its score.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly double Decode<TLanes>(int sequence)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int steps = _context.Data.Steps(sequence), stride = _states + 1;
        byte* trail = _trail;
        RunningSum score = default;
        fixed (T* symbols = _context.Data[sequence])
        {
            Load(_logs.Initial, _next);
            Emit<TLanes>(_next, (int)SymbolRow.Of(*symbols, _runs.Symbols));
            for (long t = 1; t < steps; t += ParsedSteps)
            {
                _context.Cancellation.ThrowIfCancellationRequested();
                int count = _runs.Parse(symbols + t, (int)Math.Min(ParsedSteps, steps - t), _phrases);
                for (int k = 0; k < count; k++, trail += stride)
                {
                    score += k % BlockPhrases == 0 ? TakeOutBest() : 0;
                    *trail = (byte)_phrases[k].Matrix;
                    Multiply<TLanes>(_phrases[k].Matrix, _next, trail + 1);
                    Emit<TLanes>(_next, _phrases[k].Symbol);
                }
            }
        }

        int* last = _paths + _context.Data.Offset(sequence) + steps - 1;
        score += Traceback.BestEnd(ref *_row, stride: 1, _logs.Exit, out *last);
        while (trail > _trail)
        {
            trail -= stride;
            int* first = last - _steps[*trail];
            *first = trail[1 + *last];
            FillBetween(*trail, first, last);
            last = first;
        }

        return score.Value;
    }

    /// <summary>Writes the states between two that a matrix joins.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void FillBetween(int matrix, int* first, int* last)
    {
        for (; matrix != Phrase.OneStep; matrix = _factors[matrix].Left)
        {
            int right = _factors[matrix].Right;
            int* middle = last - _steps[right];
            *middle = _middles[RowOf(matrix, *first) + *last];
            if (right != Phrase.OneStep)
            {
                FillBetween(right, middle, last);
            }

            last = middle;
        }
    }

    private readonly void Load(ReadOnlySpan<double> logs, double* row)
    {
        new Span<double>(row, _pitch).Fill(double.NegativeInfinity);
        logs.CopyTo(new Span<double>(row, _pitch));
    }

    [MethodImpl(Lanes.Hot)]
    private readonly double TakeOutBest()
    {
        double best = Exponential<Lanes1>.Largest((Lanes1*)_row, _states).Value;
        for (int j = 0; j < _states; j++)
        {
            _row[j] -= best;
        }

        return best;
    }

    /// <summary>Sets the row to some scores plus a symbol's log-probabilities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void Emit<TLanes>(double* scores, int symbol)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        double* emission = _emissions.Row(symbol);
        for (nint j = 0; j < _states; j += TLanes.Count)
        {
            *(TLanes*)(_row + j) = *(TLanes*)(scores + j) + *(TLanes*)(emission + j);
        }
    }

    /// <summary>Sets <c>result[j]</c> to the best <c>row[i] + matrix[i, j]</c>, and <c>winners[j]</c> to that i.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void Multiply<TLanes>(int matrix, double* result, byte* winners)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint states = _states, pitch = _pitch;
        double* row = _row;
        for (nint j = 0; j < states; j += TLanes.Count)
        {
            double* column = _matrices + RowOf(matrix, 0) + j;
            ArgMax<TLanes> argMax = new();
            for (nint i = 0; i < states; i++, column += pitch)
            {
                argMax.Enter(TLanes.Broadcast(row[i]) + *(TLanes*)column, BackPointers.Index<TLanes>(i));
            }

            *(TLanes*)(result + j) = argMax.Best;
            TLanes.StoreBytes(argMax.Winner, winners + j);
        }
    }
}
