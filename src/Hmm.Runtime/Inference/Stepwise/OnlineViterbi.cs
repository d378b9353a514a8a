using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Kernels;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>Viterbi's recurrence a step at a time, in extended range, which settles each state as soon as it can.</summary>
/// <remarks>
/// A step also takes the transition out of it. So a path is dropped, without waiting for the next observation, unless it is the
/// best way into some next state or the best one to stop with. Transitions that vary wait for the step that they lead into, and
/// until then every path that can go on is kept.
/// </remarks>
internal sealed unsafe class OnlineViterbi<T>
    where T : unmanaged
{
    private const int None = SurvivorPaths.None;

    /// <summary>A score above this beats any that has underflowed as a double.</summary>
    private const double Tiny = 1e-280;

    private readonly SurvivorPaths _paths = new();
    private readonly int _maxLag;
    private TransitionModel _chain;

    // The transitions of all steps, or null if they vary.
    private double[]? _matrix;

    // For each state of the next step: the score of the best path into it, and that path's state at the last step.
    private readonly ExtendedDouble[] _next;
    private readonly int[] _sources;

    // For each state of the last step: its score, the same as a double, and whether its path can still be the best.
    private readonly ExtendedDouble[] _delta;
    private readonly double[] _rounded;
    private readonly bool[] _isNeeded;

    // The logarithm of the factor that has been taken out of the scores.
    private RunningSum _logScale;

    // The last state of the best surviving path, and that of the best one to stop with, and its score.
    private int _best;
    private int _end;
    private ExtendedDouble _endScore;

    public OnlineViterbi(TransitionModel chain, int maxLag)
    {
        int states = chain.States;
        (_chain, _next, _sources, _maxLag) = (chain, new ExtendedDouble[states], new int[states], maxLag);
        (_delta, _rounded, _isNeeded) = (new ExtendedDouble[states], new double[states], new bool[states]);
    }

    public int Unsettled => _paths.Unsettled;

    /// <summary>Whether the limit on the lag has dropped a path that might have become the best.</summary>
    public bool WasForced { get; private set; }

    /// <summary>Whether some surviving path can stop after the last step.</summary>
    public bool CanStop => _end != None;

    /// <summary>The unsettled steps of the best surviving path.</summary>
    public ReadOnlySpan<int> Guess => _best == None ? [] : Folded(_paths.Trace(_best));

    /// <summary>The logarithm of that path's probability.</summary>
    public double LogProbability => _best == None ? 0 : _logScale.Value + _delta[_best].Log();

    public void Start(TransitionModel chain)
    {
        (_chain, _matrix) = (chain, chain.Varies ? null : ((HiddenChain)chain).Transitions);
        _paths.Clear();
        ExtendedRows.Load(chain.Initial, _next);
        Array.Clear(_sources);
        (_logScale, _best, _end, WasForced) = (default, None, None, false);
    }

    /// <summary>Takes a step whose values have been checked. If no path explains it, nothing changes.</summary>
    /// <param name="emission">The model's emission.</param>
    /// <param name="rows">The step's values, after any earlier ones that it depends on.</param>
    /// <param name="step">How many earlier steps those are.</param>
    /// <param name="settled">Receives the states that it settles.</param>
    [MethodImpl(Lanes.Hot)]
    public bool TryStep(Emission<T> emission, scoped ReadOnlySpan<T> rows, int step, out ReadOnlySpan<int> settled)
    {
        if (step > 0 && _matrix is null)
        {
            MoveInto(rows, step);
        }

        int states = _chain.States;
        using Scratch room = Scratch.Of<double>(Lanes.Pad(states) + ((ExtendedDouble.Size + 1) * states));
        var scores = new Span<ExtendedDouble>((double*)room.Pointer + Lanes.Pad(states), states);
        var sources = new Span<int>((double*)room.Pointer + Lanes.Pad(states) + (ExtendedDouble.Size * states), states);
        _next.CopyTo(scores);
        var emitted = (double*)room.Pointer;
        emitted = step == 0 ? emission.EvaluateRaw(rows, emitted) : emission.EvaluateRaw(rows, step, emitted);
        double log = ExtendedRows.EmitScores(scores, emitted, emission);
        for (int j = 0; j < states; j++)
        {
            sources[j] = scores[j].IsZero ? None : _sources[j];
        }

        if (!sources.ContainsAnyExcept(None))
        {
            settled = [];
            return false;
        }

        _paths.Extend(sources);
        scores.CopyTo(_delta);
        _logScale += log;
        ChooseSources();
        if (_paths.Unsettled > _maxLag)
        {
            ForceOldest();
        }

        settled = SettleNeeded();
        return true;
    }

    /// <summary>Keeps only the best path that can stop, and returns its unsettled steps.</summary>
    public ReadOnlySpan<int> Stop()
    {
        Array.Clear(_isNeeded);
        (_isNeeded[_end], _delta[_end], _best) = (true, _endScore, _end);
        return SettleNeeded();
    }

    [MethodImpl(Lanes.Hot)]
    private ReadOnlySpan<int> SettleNeeded()
    {
        for (int i = 0; i < _isNeeded.Length; i++)
        {
            if (!_isNeeded[i] && _paths.Survives(i))
            {
                _paths.Drop(i);
            }
        }

        return Folded(_paths.Settle());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> Folded(Span<int> path)
    {
        if (_chain.Substates > 1)
        {
            _chain.Fold(path);
        }

        return path;
    }

    private void ForceOldest()
    {
        _paths.ForceOldest(_best);
        bool hasLost = false;
        for (int i = 0; i < _delta.Length; i++)
        {
            if (!_paths.Survives(i))
            {
                hasLost |= _isNeeded[i];
                _delta[i] = default;
            }
        }

        // A state that has lost its best source may have another.
        if (hasLost)
        {
            WasForced = true;
            ChooseSources();
        }
    }

    /// <summary>Finds the best way into each next state and into the end, and marks the paths that those need.</summary>
    [MethodImpl(Lanes.Hot)]
    private void ChooseSources()
    {
        TransitionModel chain = _chain;
        int states = chain.States;
        for (int i = 0; i < states; i++)
        {
            (_rounded[i], _isNeeded[i]) = (_delta[i].ToDouble(), false);
        }

        if (_matrix is null)
        {
            for (int i = 0; i < states; i++)
            {
                _isNeeded[i] = !_delta[i].IsZero && !chain.Targets[i].IsEmpty;
            }
        }
        else
        {
            ChooseNext(_matrix);
        }

        (_end, _endScore) = Choose(chain.AllStates[0], chain.Exit, stride: 1);
        _best = None;
        for (int i = 0; i < states; i++)
        {
            if (_isNeeded[i] && (_best == None || _delta[i] > _delta[_best]))
            {
                _best = i;
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void MoveInto(ReadOnlySpan<T> rows, int step)
    {
        using Scratch room = Scratch.Of<double>(_chain.StepWeightsLength);
        ChooseNext(_chain.StepWeights(Coordinates.IfReal(rows), step, (double*)room.Pointer));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ChooseNext(ReadOnlySpan<double> transitions)
    {
        (Adjacency edges, int states) = (_chain.Sources, _chain.States);
        for (int j = 0; j < states; j++)
        {
            (_sources[j], _next[j]) = Choose(edges[j], transitions[j..], stride: states);
        }
    }

    /// <summary>Finds and marks the source whose score times <c>weights[source × stride]</c> is the highest above 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Source, ExtendedDouble Score) Choose(ReadOnlySpan<int> sources, ReadOnlySpan<double> weights, int stride)
    {
        ReadOnlySpan<double> rounded = _rounded;
        (int winner, double highest) = (None, Tiny);
        foreach (int i in sources)
        {
            double score = rounded[i] * weights[i * stride];
            if (score > highest)
            {
                (winner, highest) = (i, score);
            }
        }

        if (winner == None)
        {
            winner = ChooseInExtendedRange(sources, weights, stride);
        }

        if (winner == None)
        {
            return (None, default);
        }

        _isNeeded[winner] = true;
        return (winner, _delta[winner] * weights[winner * stride]);
    }

    [MethodImpl(Lanes.Hot)]
    private int ChooseInExtendedRange(ReadOnlySpan<int> sources, ReadOnlySpan<double> weights, int stride)
    {
        (int winner, ExtendedDouble highest) = (None, default);
        foreach (int i in sources)
        {
            ExtendedDouble score = _delta[i] * weights[i * stride];
            if (score > highest)
            {
                (winner, highest) = (i, score);
            }
        }

        return winner;
    }
}
