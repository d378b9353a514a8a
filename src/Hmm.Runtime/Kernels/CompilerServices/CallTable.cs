using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.Core;
using Hmm.Kernels;

namespace Hmm.CompilerServices;

/// <summary>
/// A model as <see cref="CallKernels"/> read it: a matrix for each word of one or two letters, in probabilities or in their
/// logarithms. Applications do not use it.
/// </summary>
/// <remarks>
/// Of the L = M + 2 letters, the first M are the symbols, then comes a missing value, and last any bad value, which no state
/// emits. A letter is also a word, and the pair (a, b) is the word L + aL + b. Each row is padded to the kernels' lanes,
/// with zeros unless it is of logarithms. docs/numerics.md gives the argument for the scaling.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed unsafe class CallTable
{
    /// <summary>2^500. Alpha and beta start this many times too large, which puts off underflow.</summary>
    private const double Headroom = 3.273390607896142e150;

    private const double LogOfHeadroom = 500 * 0.6931471805599453;

    /// <summary>The least that a letter's matrix is divided by, even if no state emits it.</summary>
    private const double LeastScale = 1e-18;

    /// <summary>The least total beside which underflow in alpha and beta, at most 1e-166, is negligible.</summary>
    private const double LeastTotal = 1e-148;

    /// <summary>The same if the matrices may have underflowed too, which can cost a total up to 100.</summary>
    private const double LeastTotalIfLossy = 1e20;

    /// <summary>If no transition times an emission is between 0 and this, no matrix underflows.</summary>
    private const double LeastSafeEntry = 1e-140;

    private readonly int _states, _lanes, _letters, _words;
    private readonly bool _inLogs;
    private readonly AlignedArray _memory;
    private readonly double* _forward, _backward, _start, _exit, _logScales;
    private readonly byte[] _middles;
    private double _leastTotal;

    internal CallTable(int states, int symbols, CallKernels kernels, bool inLogs)
    {
        (_states, _lanes, _letters, _inLogs) = (states, kernels.Lanes, symbols + 2, inLogs);
        _words = _letters + (kernels.TakesPairs ? _letters * _letters : 0);
        int matrices = _words * states * _lanes;
        _memory = new AlignedArray((2 * matrices) + ((_letters + 1) * _lanes) + _words);
        _forward = _memory.Pointer;
        _backward = _forward + matrices;
        _start = _backward + matrices;
        _exit = _start + (_letters * _lanes);
        _logScales = _exit + _lanes;
        _middles = new byte[inLogs && kernels.TakesPairs ? matrices : 0];
    }

    /// <summary>Gets a matrix for each word. That of a letter is <c>a[i, j] * emission[j]</c>, divided by its scale.</summary>
    public ref double Forward => ref *_forward;

    /// <summary>Gets the transposes of <see cref="Forward"/>.</summary>
    public ref double Backward => ref *_backward;

    /// <summary>Gets the first row of alpha, for each letter.</summary>
    public ref double Start => ref *_start;

    /// <summary>Gets the last row of beta.</summary>
    public ref double Exit => ref *_exit;

    /// <summary>Gets the logarithm of each word's scale. Logarithms are not scaled.</summary>
    public ref double LogScales => ref *_logScales;

    /// <summary>Gets, in the layout of <see cref="Forward"/>, the state that the best path through a pair takes first.</summary>
    public ReadOnlySpan<byte> Middles => _middles;

    /// <summary>Returns the log-likelihood, or NaN if the total is so small that underflow could have changed a result.</summary>
    /// <param name="total">The sum of alpha times beta at any step.</param>
    /// <param name="logScale">The sum of <see cref="LogScales"/> over the words that they have taken.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LogLikelihood(double total, double logScale) =>
        total >= _leastTotal ? LogOfTotal(total) + logScale : double.NaN;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal nint Letter(int symbol)
    {
        if ((uint)symbol < (uint)(_letters - 2))
        {
            return symbol;
        }

        return symbol == Observation.Missing ? _letters - 2 : _letters - 1;
    }

    /// <summary>Turns each row's sum into its logarithm without scaling: for alpha, less that of the row before.</summary>
    [MethodImpl(Lanes.Hot)]
    internal void TakeLogsOfSums(ReadOnlySpan<int> symbols, Span<double> sums, bool ofBeta)
    {
        Span<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(sums);
        foreach (ref Vector<double> sum in vectors)
        {
            // As in LogOfTotal, a large sum gives up its headroom first.
            Vector<long> isLarge = Vector.GreaterThanOrEqual(sum, Vector<double>.One);
            sum = Vector.Log(Vector.ConditionalSelect(isLarge, sum * (1 / Headroom), sum))
                - Vector.ConditionalSelect(isLarge, Vector<double>.Zero, new Vector<double>(LogOfHeadroom));
        }

        foreach (ref double sum in sums[(vectors.Length * Vector<double>.Count)..])
        {
            sum = LogOfTotal(sum * Headroom);
        }

        double logScale = 0, before = 0;
        for (int done = 0; done < sums.Length; done++)
        {
            int t = ofBeta ? sums.Length - 1 - done : done;
            if (done > 0)
            {
                logScale += _logScales[Letter(symbols[ofBeta ? t + 1 : t])];
            }

            double log = sums[t] + logScale;
            (sums[t], before) = (ofBeta ? log : log - before, log);
        }
    }

    /// <summary>Takes a model's probabilities: N, N×N, N×M and N of them.</summary>
    internal void Fill(double[] initial, double[] transitions, double[] emissions, double[] exit)
    {
        _leastTotal = LeastPositive(transitions) * LeastPositive(emissions) < LeastSafeEntry ? LeastTotalIfLossy : LeastTotal;
        var filling = new Filling(this, initial, transitions, emissions, exit);
        Lanes.Dispatch(_lanes, ref filling);
    }

    /// <summary>A large total gives up its headroom before the logarithm, so that a result near 0 keeps its digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LogOfTotal(double total) =>
        total >= 1 ? Math.Log(total * (1 / (Headroom * Headroom))) : Math.Log(total) - (2 * LogOfHeadroom);

    [MethodImpl(Lanes.Hot)]
    private static double LeastPositive(double[] probabilities)
    {
        double least = 1;
        foreach (double probability in probabilities)
        {
            if (probability > 0)
            {
                least = double.MinNative(least, probability);
            }
        }

        return least;
    }

    /// <summary>Fills a table a row at a time. Online training pays for this after each update.</summary>
    private readonly struct Filling(CallTable table, double[] initial, double[] transitions, double[] emissions, double[] exit)
        : IVectorWork
    {
        [MethodImpl(Lanes.Hot)]
        public void RunAtWidth<TRow>()
            where TRow : unmanaged, ILanes<TRow>
        {
            (int states, int letters, int symbols) = (table._states, table._letters, table._letters - 2);
            TRow* rows = stackalloc TRow[2 * states], columns = rows + states;
            for (int i = 0; i < states; i++)
            {
                rows[i] = Gather<TRow>(transitions.AsSpan(i * states), stride: 1);
                columns[i] = Gather<TRow>(transitions.AsSpan(i), stride: states);
            }

            TRow headroom = TRow.Broadcast(table._inLogs ? 0 : Headroom), start = Times(Gather<TRow>(initial, 1), headroom);
            *(TRow*)table._exit = Times(Gather<TRow>(exit, 1), headroom);
            TRow* forward = (TRow*)table._forward, backward = (TRow*)table._backward;
            for (int letter = 0; letter < letters; letter++)
            {
                TRow emitted = letter < symbols
                    ? Gather<TRow>(emissions.AsSpan(letter), stride: symbols)
                    : Gather<TRow>([letter == symbols ? 1 : 0], stride: 0);
                ((TRow*)table._start)[letter] = Times(start, emitted);
                double scale = table._inLogs ? 1 : Scale(columns, &emitted);
                table._logScales[letter] = Math.Log(scale);
                emitted /= TRow.Broadcast(scale);
                for (int i = 0; i < states; i++)
                {
                    forward[(letter * states) + i] = Times(rows[i], emitted);
                    backward[(letter * states) + i] = Times(columns[i], TRow.Broadcast(Lanes.At(&emitted, i)));
                }
            }

            fixed (byte* middles = table._middles)
            {
                for (int pair = letters; pair < table._words; pair++)
                {
                    (int first, int second) = Math.DivRem(pair - letters, letters);
                    table._logScales[pair] = table._logScales[first] + table._logScales[second];
                    Multiply(forward, first, second, pair, middles);
                    Multiply(backward, second, first, pair, middles: null);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private TRow Gather<TRow>(ReadOnlySpan<double> probabilities, int stride)
            where TRow : unmanaged
        {
            TRow row = default;
            for (int j = 0; j < table._states; j++)
            {
                Lanes.At(&row, j) = table._inLogs ? Math.Log(probabilities[j * stride]) : probabilities[j * stride];
            }

            return row;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private TRow Times<TRow>(TRow left, TRow right)
            where TRow : unmanaged, ILanes<TRow> => table._inLogs ? left + right : left * right;

        /// <summary>A letter's scale makes the largest sum of a row 1. So totals fall slowly, and no error can grow.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private double Scale<TRow>(TRow* columns, TRow* emitted)
            where TRow : unmanaged, ILanes<TRow>
        {
            TRow sums = default;
            for (int j = 0; j < table._states; j++)
            {
                sums += columns[j] * TRow.Broadcast(Lanes.At(emitted, j));
            }

            double scale = LeastScale;
            foreach (double sum in new ReadOnlySpan<double>(&sums, table._states))
            {
                scale = double.MaxNative(scale, sum);
            }

            return scale;
        }

        /// <summary>Sets the matrix of one word to the product of those of two others.</summary>
        [MethodImpl(Lanes.Hot)]
        private void Multiply<TRow>(TRow* matrices, int left, int right, int product, byte* middles)
            where TRow : unmanaged, ILanes<TRow>
        {
            (int states, bool inLogs) = (table._states, table._inLogs);
            for (int i = 0; i < states; i++)
            {
                TRow total = TRow.Broadcast(inLogs ? double.NegativeInfinity : 0), middle = default;
                for (int k = 0; k < states; k++)
                {
                    TRow into = TRow.Broadcast(Lanes.At(matrices + (left * states) + i, k));
                    TRow onward = matrices[(right * states) + k];
                    if (inLogs)
                    {
                        middle = TRow.IfLess(total, into + onward, BackPointers.Index<TRow>(k), middle);
                        total = TRow.Max(total, into + onward);
                    }
                    else
                    {
                        total = TRow.MultiplyAdd(into, onward, total);
                    }
                }

                matrices[(product * states) + i] = total;
                if (middles is not null)
                {
                    TRow.StoreBytes(middle, middles + (((product * states) + i) * TRow.Count));
                }
            }
        }
    }
}
