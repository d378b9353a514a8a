using System.ComponentModel;
using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.CompilerServices;

/// <summary>
/// A model as <see cref="CallKernels"/> read it: a matrix for each word of one or two letters, in probabilities or in their
/// logarithms. Applications do not use it.
/// </summary>
/// <remarks>
/// Of the L = M + 2 letters, the first M are the symbols, then comes a missing value, and last any bad value, which no state
/// emits. A letter is also a word, and the pair (a, b) is the word L + aL + b. Each row is padded with zeros to the kernels'
/// lanes. docs/numerics.md gives the argument for the scaling.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed unsafe class CallTable
{
    /// <summary>2^500. Alpha and beta start this many times too large, which puts off underflow.</summary>
    private const double Headroom = 3.273390607896142e150;

    private const double LogOfHeadroom = 500 * 0.6931471805599453;

    /// <summary>The least that a letter's matrix is divided by, since that also enlarges what its entries have lost.</summary>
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

    /// <summary>Tells whether a total is so large that underflow cannot have changed any result.</summary>
    /// <param name="total">The sum of alpha times beta at any step.</param>
    public bool IsExact(double total) => total >= _leastTotal;

    /// <summary>Returns the log-likelihood, or NaN unless the total <see cref="IsExact"/>.</summary>
    /// <param name="total">The sum of alpha times beta at any step.</param>
    /// <param name="logScale">The sum of <see cref="LogScales"/> over the words that they have taken.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LogLikelihood(double total, double logScale) => IsExact(total) ? LogOfTotal(total) + logScale : double.NaN;

    /// <summary>Turns each row's sum into its logarithm without scaling: for alpha, less that of the row before.</summary>
    [MethodImpl(Lanes.Hot)]
    internal void TakeLogsOfSums(ReadOnlySpan<int> symbols, Span<double> sums, bool ofBeta)
    {
        double logScale = 0, before = 0;
        for (int done = 0; done < sums.Length; done++)
        {
            int t = ofBeta ? sums.Length - 1 - done : done;
            if (done > 0)
            {
                logScale += _logScales[Math.Min((uint)symbols[ofBeta ? t + 1 : t], (uint)_letters - 2)];
            }

            double log = LogOfTotal(sums[t] * Headroom) + logScale;
            (sums[t], before) = (ofBeta ? log : log - before, log);
        }
    }

    /// <summary>Takes a model's probabilities: N, N×N, N×M and N of them.</summary>
    [MethodImpl(Lanes.Hot)]
    internal void Fill(double[] initial, double[] transitions, double[] emissions, double[] exit)
    {
        _leastTotal = LeastPositive(transitions) * LeastPositive(emissions) < LeastSafeEntry ? LeastTotalIfLossy : LeastTotal;
        Span<double> weights = stackalloc double[transitions.Length], emitted = stackalloc double[_states];
        for (int cell = 0; cell < weights.Length; cell++)
        {
            weights[cell] = Weight(transitions[cell]);
        }

        for (int j = 0; j < _states; j++)
        {
            _exit[j] = _inLogs ? Math.Log(exit[j]) : exit[j] * Headroom;
        }

        int symbols = _letters - 2;
        for (int letter = 0; letter < _letters; letter++)
        {
            for (int j = 0; j < _states; j++)
            {
                emitted[j] = Weight(letter < symbols ? emissions[(j * symbols) + letter] : letter == symbols ? 1 : 0);
                _start[(letter * _lanes) + j] = _inLogs ? Math.Log(initial[j]) + emitted[j] : initial[j] * Headroom * emitted[j];
            }

            FillLetter(letter, weights, emitted);
        }

        for (int pair = _letters; pair < _words; pair++)
        {
            FillPair(pair, first: (pair / _letters) - 1, second: pair % _letters);
        }
    }

    /// <summary>A large total gives up its headroom before the logarithm, so that a result near 0 keeps its digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LogOfTotal(double total) =>
        total >= 1 ? Math.Log(total * (1 / (Headroom * Headroom))) : Math.Log(total) - (2 * LogOfHeadroom);

    private static double LeastPositive(double[] probabilities)
    {
        double least = 1;
        foreach (double probability in probabilities)
        {
            least = probability > 0 ? Math.Min(least, probability) : least;
        }

        return least;
    }

    private double Weight(double probability) => _inLogs ? Math.Log(probability) : probability;

    /// <summary>A letter's scale makes the largest sum of a row 1. So totals fall slowly, and no error can grow.</summary>
    private double Scale(ReadOnlySpan<double> transitions, ReadOnlySpan<double> emitted)
    {
        double scale = LeastScale;
        for (int i = 0; i < _states; i++)
        {
            double sum = 0;
            for (int j = 0; j < _states; j++)
            {
                sum += transitions[(i * _states) + j] * emitted[j];
            }

            scale = Math.Max(scale, sum);
        }

        return scale;
    }

    [MethodImpl(Lanes.Hot)]
    private void FillLetter(int letter, ReadOnlySpan<double> transitions, ReadOnlySpan<double> emitted)
    {
        double scale = _inLogs ? 1 : Scale(transitions, emitted);
        _logScales[letter] = Math.Log(scale);
        for (int i = 0; i < _states; i++)
        {
            for (int j = 0; j < _states; j++)
            {
                double transition = transitions[(i * _states) + j];
                Set(letter, i, j, _inLogs ? transition + emitted[j] : transition * emitted[j] / scale);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void FillPair(int pair, int first, int second)
    {
        _logScales[pair] = _logScales[first] + _logScales[second];
        for (int i = 0; i < _states; i++)
        {
            for (int j = 0; j < _states; j++)
            {
                double* row = _forward + Cell(first, i, 0), column = _backward + Cell(second, j, 0);
                double entry = _inLogs ? double.NegativeInfinity : 0;
                for (int k = 0; k < _states; k++)
                {
                    if (!_inLogs)
                    {
                        entry += row[k] * column[k];
                    }
                    else if (row[k] + column[k] > entry)
                    {
                        (entry, _middles[Cell(pair, i, j)]) = (row[k] + column[k], (byte)k);
                    }
                }

                Set(pair, i, j, entry);
            }
        }
    }

    private int Cell(int word, int row, int column) => (((word * _states) + row) * _lanes) + column;

    private void Set(int word, int i, int j, double entry) => _forward[Cell(word, i, j)] = _backward[Cell(word, j, i)] = entry;
}
