using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Inference;
using Hmm.Models;
using Hmm.Rules;
using Hmm.Transitions;

namespace Hmm;

/// <summary>Follows one stream of observations as they arrive, exactly, in constant memory and without allocating.</summary>
/// <typeparam name="T">The type of an observed value.</typeparam>
/// <remarks>
/// A filter is for one thread at a time. Any number of them can share a model, whose current parameters each update uses.
/// An update also takes the transition to the next step, so new transition probabilities act from the step after that.
/// Transitions that depend on inputs or times wait for the step that they lead into.
/// Once the model's states are reordered, the filter throws <see cref="InvalidOperationException"/> until it is reset.
/// </remarks>
/// <example>
/// <code>
/// OnlineFilter&lt;double&gt; filter = model.CreateFilter();
/// double surprise = -filter.Update(reading);
/// double busy = filter.Belief[1];
/// </code>
/// </example>
public unsafe partial class OnlineFilter<T>
    where T : unmanaged
{
    private const int MostValues = 1 << 27;

    // The states of the engine, which are more than the model's if it has substates.
    private readonly int _states;
    private HiddenMarkovModel<T> _model;
    private HiddenChain _chain;
    private Stepper<T> _stepper;
    private RecentRows<T>? _recent;

    // The chains of the models before a switch, oldest first, and the steps taken by then. Smoothing goes back through them.
    private List<(HiddenChain Chain, long Steps)>? _earlier;

    // Two rows that take turns as the prediction of the next step, and then a ring of filtered rows. The ring has one to
    // spare, so an update overwrites nothing that is in use, and one that fails has changed nothing. If the transitions
    // vary, there is no prediction.
    private readonly AlignedArray _rows;
    private readonly double[] _belief;
    private readonly double[] _smoothed;
    private int _newest;
    private RunningSum _logLikelihood;

    internal OnlineFilter(HiddenMarkovModel<T> model, int lag)
    {
        (_model, _chain, _states, Lag) = (model, model.Chain, model.Engine.States, lag);
        ArgumentOutOfRangeException.ThrowIfNegative(lag);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(lag, (MostValues / (Lanes.Pad(_states) + Lanes.Most)) - 4);
        Length = (lag + 4) * StateRow.Length(_states);
        (_recent, _rows) = (RecentRows<T>.For(model.Engine, model.Emission, lag), new AlignedArray(Length));
        (_belief, _smoothed) = (new double[_states], new double[_states]);
        Reset();
    }

    /// <summary>Gets how many steps behind the last one <see cref="Smoothed"/> is.</summary>
    public int Lag { get; }

    /// <summary>Gets the number of observations so far.</summary>
    public long Steps { get; private set; }

    /// <summary>Gets ln p(observations so far), which leaves out <see cref="StopLogProbability"/>.</summary>
    public double LogLikelihood => _logLikelihood.Value;

    /// <summary>Gets ln p(the sequence ends here | observations so far); 0 for a model without an end state.</summary>
    public double StopLogProbability
    {
        get
        {
            _model.RequireSameOrder(_chain);
            using Scratch scratch = Scratch.Of<double>(_states);
            fixed (double* rows = Rows)
            {
                return Steps == 0 && _model.HasEndState
                    ? double.NegativeInfinity
                    : _stepper.Stop(Filtered(rows, 0), new Span<double>(scratch.Pointer, _states));
            }
        }
    }

    /// <summary>
    /// Gets p(state at the last step | observations so far); before any, that of the first state. It holds until the next update.
    /// </summary>
    public ReadOnlySpan<double> Belief => Smooth(0, _belief);

    /// <summary>
    /// Gets p(state <see cref="Lag"/> steps before the last | observations so far); until there is such a step, that of the
    /// first. It is worked out when it is read, and holds until the next update.
    /// </summary>
    public ReadOnlySpan<double> Smoothed => Smooth((int)Math.Clamp(Steps - 1, 0, Lag), _smoothed);

    private int Length { get; }

    private int NextSlot
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _newest == Lag + 1 ? 0 : _newest + 1;
    }

    private Span<double> Rows
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_rows.Pointer, Length);
    }

    /// <summary>Takes the next observation. If it throws, the filter is as it was.</summary>
    /// <param name="observation">The values of one step.</param>
    /// <returns>ln p(observation | those before it).</returns>
    /// <exception cref="ArgumentException">A value, or their number, is wrong.</exception>
    /// <exception cref="ImpossibleSequenceException">The observation has probability 0.</exception>
    [MethodImpl(Lanes.Hot)]
    public double Update(ReadOnlySpan<T> observation)
    {
        _model.RequireSameOrder(_chain);
        _model.RequireOneStep(observation);
        if (_recent is not null)
        {
            return UpdateAfter(_recent, observation);
        }

        _model.Emission.Validate(observation, sequence: 0);
        int slot = NextSlot;
        fixed (double* memory = Rows)
        {
            var rows = new StateRow(memory, _states);
            double log = _stepper.Step(observation, _chain.Transitions, rows[Steps & 1], rows[2 + slot], rows[~Steps & 1]);
            return Accept(slot, log);
        }
    }

    /// <inheritdoc cref="Update(ReadOnlySpan{T})"/>
    /// <param name="value">The one value of a step.</param>
    public double Update(T value) => Update(new ReadOnlySpan<T>(in value));

    /// <summary>Predicts the state, given that the sequence has not ended by then.</summary>
    /// <param name="steps">How many steps after the last observation; 0 gives <see cref="Belief"/>.</param>
    /// <param name="states">Receives a probability for each state.</param>
    /// <exception cref="InvalidOperationException">
    /// The sequence must have ended by then, or the transitions depend on inputs or times.
    /// </exception>
    public void Predict(int steps, Span<double> states)
    {
        _model.RequireSameOrder(_chain);
        fixed (double* rows = Rows)
        {
            Forecast.States(_chain.Engine, _stepper, Filtered(rows, 0), new StateRow(rows, _states)[Steps & 1], steps, states);
        }
    }

    /// <summary>Predicts the state, as <see cref="Predict(int, Span{double})"/> does, into a new array.</summary>
    /// <param name="steps">How many steps after the last observation.</param>
    /// <returns>A probability for each state.</returns>
    public double[] Predict(int steps)
    {
        double[] states = new double[_model.States];
        Predict(steps, states);
        return states;
    }

    /// <summary>Predicts the observation, given that the sequence has not ended by then.</summary>
    /// <param name="steps">How many steps after the last observation.</param>
    /// <param name="mean">Receives the D means; for a categorical model, the probability of each of the M symbols.</param>
    /// <param name="covariance">
    /// If not empty, receives the D×D covariance; for a categorical model, that of the M indicators.
    /// </param>
    /// <exception cref="InvalidOperationException">
    /// The sequence must have ended by then, or the observation depends on inputs, times or earlier values.
    /// </exception>
    public void PredictObservation(int steps, Span<double> mean, Span<double> covariance = default)
    {
        using Scratch scratch = Scratch.Of<double>(_states);
        var states = new Span<double>(scratch.Pointer, _model.States);
        Predict(steps, states);
        Forecast.Observation(_model.Emission.Family, states, mean, covariance);
    }

    /// <summary>
    /// Predicts the observation, as <see cref="PredictObservation(int, Span{double}, Span{double})"/> does, into new arrays.
    /// </summary>
    /// <param name="steps">How many steps after the last observation.</param>
    /// <returns>The mean and covariance; for a categorical model, the probability of each symbol and no covariance.</returns>
    public (double[] Mean, double[] Covariance) PredictObservation(int steps)
    {
        EmissionShape shape = _model.Emission.Family.Recipe.Shape;
        long cells = shape.Description.HasSymbols ? 0 : (long)shape.Size * shape.Size;
        double[] mean = new double[shape.Size], covariance = Require.Array<double>(cells, "pass a span for the mean alone");
        PredictObservation(steps, mean, covariance);
        return (mean, covariance);
    }

    /// <summary>
    /// Goes on with another model, from the transition into the next step. The belief, <see cref="Steps"/> and
    /// <see cref="LogLikelihood"/> stay as they are. It does nothing if the filter has this model already.
    /// </summary>
    /// <param name="model">A model whose states mean the same, in the same order.</param>
    /// <exception cref="ArgumentException">
    /// It has another number of states or dimensions, or another number for the name of a state or symbol. Or
    /// either model has lags or transitions that vary, and their columns differ.
    /// </exception>
    /// <exception cref="InvalidOperationException">It has no parameters.</exception>
    /// <example>
    /// <code>
    /// filter.SwitchTo(latest);
    /// filter.Update(reading);
    /// </code>
    /// </example>
    public void SwitchTo(HiddenMarkovModel<T> model)
    {
        ArgumentNullException.ThrowIfNull(model);
        _model.RequireSameOrder(_chain);
        if (model == _model)
        {
            return;
        }

        model.RequireParameters();
        if (model.States != _model.States)
        {
            throw new ArgumentException(
                $"The model has {model.States} states, but the filter has {_model.States}.", nameof(model));
        }

        if (model.Dimensions != _model.Dimensions)
        {
            throw new ArgumentException(
                $"The model has {model.Dimensions} dimensions, but the filter has {_model.Dimensions}.", nameof(model));
        }

        // The rows that are kept, and the substates, have a meaning only for the same columns.
        bool needsRows = RecentRows<T>.AreNeeded(_model.Engine, _model.Emission)
            || RecentRows<T>.AreNeeded(model.Engine, model.Emission);
        if (needsRows && model.Emission.Family.Name != _model.Emission.Family.Name)
        {
            throw new ArgumentException(
                $"The model has {model.Emission.Family.Name}, but the filter has {_model.Emission.Family.Name}. " +
                "With lags, or transitions on inputs or time, those must be the same. Use CreateFilterAfter instead.",
                nameof(model));
        }

        Vocabulary.RequireAgreement(
            [_model.StateVocabulary, model.StateVocabulary], "state", "Call MatchStates first.", nameof(model));
        Vocabulary.RequireAgreement(
            [_model.SymbolVocabulary, model.SymbolVocabulary], "symbol", "Build both on one Vocabulary.", nameof(model));
        if (Lag > 0)
        {
            _earlier ??= [];
            _earlier.RemoveAll(earlier => earlier.Steps <= Steps - Lag);
            if (_earlier is [] || _earlier[^1].Steps < Steps)
            {
                _earlier.Add((_chain, Steps));
            }
        }

        (_model, _chain, _stepper) = (model, model.Chain, model.Stepper);
        _recent = needsRows ? _recent : RecentRows<T>.For(model.Engine, model.Emission, Lag);
        if (Steps > 0 && !_chain.Engine.Varies)
        {
            fixed (double* rows = Rows)
            {
                ReadOnlySpan<double> transitions = _chain.Engine.StepWeights([], step: 1, room: null);
                _stepper.Move(Filtered(rows, 0), transitions, new StateRow(rows, _states)[Steps & 1]);
            }
        }
    }

    /// <summary>Forgets all observations, to follow a new sequence.</summary>
    public void Reset() => Start(_model.Initial);

    /// <summary>Forgets all observations, and starts from what is known of the state in place of the model's own start.</summary>
    /// <param name="initial">The probability of each state at the next observation.</param>
    /// <exception cref="ArgumentException">It is not a distribution over the states.</exception>
    public void Reset(ReadOnlySpan<double> initial)
    {
        double[] start = initial.ToArray();
        ParameterRules.RequireLength(start, nameof(initial), _model.States, "state");
        ParameterRules.RequireDistribution(start, nameof(initial));
        ParameterRules.CopyDistribution(start, start);
        Start(start);
    }

    /// <summary>Fills in the probability of each of the engine's states at the last step.</summary>
    internal void GetEngineBelief(Span<double> probabilities)
    {
        fixed (double* rows = Rows)
        {
            Filtered(rows, 0).Normalized(probabilities);
        }
    }

    private void Start(ReadOnlySpan<double> initial)
    {
        (_chain, _stepper, _earlier, Steps, _logLikelihood) = (_model.Chain, _model.Stepper, null, 0, default);
        _recent?.Set([]);
        fixed (double* rows = Rows)
        {
            var first = new StateRow(rows, _states);
            first.Set(ReadOnlySpan<double>.Empty);
            for (int state = 0; state < initial.Length; state++)
            {
                first.Values[_chain.Engine.Successor(0, state)] = initial[state];
            }

            first.CopyTo(Filtered(rows, 0));
        }
    }

    /// <summary>Takes a step that may depend on the recent rows.</summary>
    [MethodImpl(Lanes.Hot)]
    private double UpdateAfter(RecentRows<T> recent, ReadOnlySpan<T> observation)
    {
        ReadOnlySpan<T> values = recent.With(_model.Emission, observation, Steps);
        (TransitionModel engine, int slot) = (_chain.Engine, NextSlot);
        using Scratch row = Scratch.Of<double>(Lanes.Pad(_states)), room = Scratch.Of<double>(engine.StepWeightsLength);
        double* emitted = _model.Emission.EvaluateRaw(values, recent.Count, (double*)row.Pointer);
        ReadOnlySpan<double> transitions = engine.StepWeights(Coordinates.IfReal(values), recent.Count, (double*)room.Pointer);
        fixed (double* memory = Rows)
        {
            var rows = new StateRow(memory, _states);
            double log = engine.Varies
                ? _stepper.StepInto(emitted, Steps == 0 ? [] : transitions, Filtered(memory, 0), rows[2 + slot])
                : _stepper.Step(emitted, transitions, rows[Steps & 1], rows[2 + slot], rows[~Steps & 1]);
            Accept(slot, log);
            recent.Accept();
            return log;
        }
    }

    /// <summary>Makes the row in a slot the newest, unless its step was impossible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Accept(int slot, double log)
    {
        if (double.IsNegativeInfinity(log))
        {
            throw Impossible();
        }

        (_newest, Steps, _logLikelihood) = (slot, Steps + 1, _logLikelihood + log);
        return log;
    }

    private ImpossibleSequenceException Impossible() => new(0, (int)Math.Min(Steps, int.MaxValue - 1), int.MaxValue);

    /// <summary>The filtered row this many steps before the last.</summary>
    private StateRow Filtered(double* rows, int age) => new StateRow(rows, _states)[2 + ((_newest - age + Lag + 2) % (Lag + 2))];

    private Span<double> Smooth(int lag, double[] result)
    {
        _model.RequireSameOrder(_chain);
        fixed (double* rows = Rows)
        {
            Filtered(rows, 0).Normalized(result);
            for (int age = 1; age <= lag; age++)
            {
                TransitionModel engine = ChainInto(Steps - age).Engine;
                using Scratch room = Scratch.Of<double>(engine.StepWeightsLength);
                ReadOnlySpan<double> transitions = engine.Varies
                    ? engine.StepWeights(Coordinates.IfReal(_recent!.Values), _recent.Count - age, (double*)room.Pointer)
                    : engine.StepWeights([], step: 1, room: null);
                new Stepper<T>(engine, _model.Emission).StepBack(Filtered(rows, age), transitions, result);
            }
        }

        if (_states > _model.States)
        {
            _chain.Engine.Fold(result, result);
        }

        return result.AsSpan(0, _model.States);
    }

    /// <summary>The chain that took the transition into a step.</summary>
    private HiddenChain ChainInto(long step)
    {
        foreach ((HiddenChain chain, long steps) in CollectionsMarshal.AsSpan(_earlier))
        {
            if (step < steps)
            {
                return chain;
            }
        }

        return _chain;
    }
}
