using Hmm.Inference;
using Hmm.Transitions;
using static System.FormattableString;

namespace Hmm;

/// <summary>Finds the most probable path through a stream, and hands out each state as soon as it can no longer change.</summary>
/// <typeparam name="T">The type of an observed value.</typeparam>
/// <remarks>
/// A decoder is for one thread at a time, and a call that throws leaves it as it was. Any number of them can share a model. It
/// allocates only when the unsettled steps need more room than they have had before.
/// </remarks>
/// <example>
/// <code>
/// OnlineDecoder&lt;double&gt; decoder = model.CreateDecoder();
/// List&lt;int&gt; path = [];
/// foreach (double reading in readings)
/// {
///     path.AddRange(decoder.Update(reading));
/// }
///
/// path.AddRange(decoder.Finish());
/// </code>
/// </example>
public class OnlineDecoder<T>
    where T : unmanaged
{
    private readonly HiddenMarkovModel<T> _model;
    private readonly OnlineViterbi<T> _viterbi;
    private readonly RecentRows<T>? _recent;
    private HiddenChain _chain;
    private bool _isFinished;

    internal OnlineDecoder(HiddenMarkovModel<T> model, int? maxLag)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(maxLag ?? 0, nameof(maxLag));
        (_model, _chain, _viterbi) = (model, model.Chain, new OnlineViterbi<T>(model.Engine, maxLag ?? int.MaxValue));
        _recent = RecentRows<T>.For(model.Engine, model.Emission, lag: 0);
        Reset();
    }

    /// <summary>Gets the number of observations so far.</summary>
    public long Steps { get; private set; }

    /// <summary>Gets the number of states handed out so far, which is the index of the next one.</summary>
    public long SettledSteps => Steps - _viterbi.Unsettled;

    /// <summary>
    /// Gets the states of the unsettled steps on the path that is now the most probable. It is worked out when it is read, and
    /// holds until the next call of a method.
    /// </summary>
    public ReadOnlySpan<int> Tentative
    {
        get
        {
            _model.RequireSameOrder(_chain);
            return _viterbi.Guess;
        }
    }

    /// <summary>
    /// Gets ln p(observations so far, path), for the states handed out and then <see cref="Tentative"/>. After
    /// <see cref="Finish"/> it includes the stop, as Viterbi's result does.
    /// </summary>
    public double LogProbability => _viterbi.LogProbability;

    /// <summary>Gets whether no path that might have become the best has been dropped to keep within <c>maxLag</c>.</summary>
    public bool IsExact => !_viterbi.WasForced;

    /// <summary>Takes the next observation.</summary>
    /// <param name="observation">The values of one step.</param>
    /// <returns>The states that it settles, oldest first; often none. They hold until the next call of a method.</returns>
    /// <exception cref="ArgumentException">A value, or their number, is wrong.</exception>
    /// <exception cref="ImpossibleSequenceException">No surviving path explains the observation.</exception>
    /// <exception cref="InvalidOperationException">The decoder has finished, or the model's states were reordered.</exception>
    public ReadOnlySpan<int> Update(scoped ReadOnlySpan<T> observation)
    {
        _model.RequireSameOrder(_chain);
        if (_isFinished)
        {
            throw new InvalidOperationException("The decoder has finished its sequence. Call Reset to decode another.");
        }

        _model.RequireOneStep(observation);
        if (_recent is null)
        {
            _model.Emission.Validate(observation, sequence: 0);
        }
        else
        {
            observation = _recent.With(_model.Emission, observation, Steps);
        }

        if (!_viterbi.TryStep(_model.Emission, observation, _recent?.Count ?? 0, out ReadOnlySpan<int> settled))
        {
            throw Impossible(isStop: false);
        }

        _recent?.Accept();
        Steps++;
        return settled;
    }

    /// <inheritdoc cref="Update(ReadOnlySpan{T})"/>
    /// <param name="value">The one value of a step.</param>
    public ReadOnlySpan<int> Update(T value) => Update(new ReadOnlySpan<T>(in value));

    /// <summary>Ends the sequence, through the end state if the model has one.</summary>
    /// <returns>The states that have not been handed out yet. They hold until the next call of a method.</returns>
    /// <exception cref="ImpossibleSequenceException">No surviving path can end here.</exception>
    /// <exception cref="InvalidOperationException">The model's states were reordered.</exception>
    public ReadOnlySpan<int> Finish()
    {
        _model.RequireSameOrder(_chain);
        if (_model.HasEndState && !_viterbi.CanStop)
        {
            throw Impossible(isStop: true);
        }

        _isFinished = true;
        return Steps == 0 ? [] : _viterbi.Stop();
    }

    /// <summary>Forgets all observations, to decode a new sequence.</summary>
    public void Reset()
    {
        _model.RequireParameters();
        _viterbi.Start(_model.Engine);
        _recent?.Set([]);
        (_chain, Steps, _isFinished) = (_model.Chain, 0, false);
    }

    private ImpossibleSequenceException Impossible(bool isStop)
    {
        int step = (int)Math.Min(Steps, int.MaxValue - 1);
        if (IsExact)
        {
            return new ImpossibleSequenceException(0, step, steps: isStop ? step : int.MaxValue);
        }

        return new ImpossibleSequenceException(
            Invariant($"No path that the decoder has kept {(isStop ? "can end" : "explains the value")} at step {Steps}. ") +
            "It has dropped others to keep within maxLag, so a larger maxLag, or none, may find one.",
            sequence: 0,
            step);
    }
}
