using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Inference;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm;

// The steps of Baum-Welch.
public abstract unsafe partial class HiddenMarkovModel<T> : IEmModel<SequenceBatch<T>>, IOwnStatistics
{
    /// <summary>
    /// The stickiness of successive starts. Slow regimes are found only from sticky ones, and alternation only from others.
    /// </summary>
    private static ReadOnlySpan<double> Stickiness => [2, 200, 0, 20, 0, 1000, -0.75];

    /// <summary>Names the sizes that statistics, or the saved state of a filter, must have been made for.</summary>
    internal string Shape => field ??= $"{States} states and {Emission.Family.Name}{(HasEndState ? ", with an end state" : "")}";

    private StatisticsLayout Layout => field ??= Emission.Family.Layout.After(ChainEstimator.Length(States));

    /// <summary>Creates empty statistics, for running Baum-Welch in parts.</summary>
    /// <returns>Statistics for any model of this shape.</returns>
    public SufficientStatistics CreateStatistics() => new(Shape, Layout);

    /// <summary>
    /// Adds the expected counts of some data to the statistics, on the calling thread. If it throws, it adds nothing.
    /// </summary>
    /// <param name="sequences">The data.</param>
    /// <param name="statistics">The statistics to add to.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    public void Expect(
        SequenceBatch<T> sequences, SufficientStatistics statistics, CancellationToken cancellationToken = default) =>
        Expect(sequences, statistics, threads: 1, cancellationToken);

    /// <summary>Sets the parameters that make the statistics most likely. A state that got no data keeps its own.</summary>
    /// <param name="statistics">
    /// Statistics from <see cref="Expect(SequenceBatch{T}, SufficientStatistics, CancellationToken)"/>.
    /// </param>
    /// <param name="options">Gives the frozen groups, the priors and the covariance floor.</param>
    public void Maximize(SufficientStatistics statistics, FitOptions? options = null)
    {
        RequireReady(statistics);
        Maximize(statistics, options ?? FitOptions.Default, cells: null);
    }

    /// <summary>Counts the parameters that training can vary independently, which structural zeros are not.</summary>
    /// <param name="frozen">The groups to leave out.</param>
    /// <returns>The degrees of freedom.</returns>
    public long CountFreeParameters(ParameterGroups frozen = ParameterGroups.None) =>
        Chain.FreeParameters(frozen) + Emission.Family.FreeParameters(frozen);

    void IEmModel<SequenceBatch<T>>.Initialize(SequenceBatch<T> data, FitOptions options, int start, Random random)
    {
        using Scratch offsets = OffsetsFor(data);
        Initialize(CreateContext(data, offsets), options, start, random);
    }

    void IEmModel<SequenceBatch<T>>.Expect(
        SequenceBatch<T> data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken) =>
        Expect(data, statistics, threads, cancellationToken);

    double IEmModel<SequenceBatch<T>>.LogLikelihood(SequenceBatch<T> data, int threads, CancellationToken cancellationToken)
    {
        RequireParameters();
        using Scratch offsets = OffsetsFor(data);
        return Score(CreateContext(data, offsets), threads, cancellationToken);
    }

    void IEmModel<SequenceBatch<T>>.Constrain(FitOptions options) => Constrain(options);

    double IEmModel<SequenceBatch<T>>.LogPrior(FitOptions options) => LogPrior(options);

    bool IEmModel<SequenceBatch<T>>.ShortenUpdate(FitOptions options) => ShortenUpdate(options);

    double[] IEmModel<SequenceBatch<T>>.GetParameters() => AllParameters();

    IEmModel<SequenceBatch<T>> IEmModel<SequenceBatch<T>>.Copy() => Clone();

    IEmModel<SequenceBatch<T>>? IEmModel<SequenceBatch<T>>.CopyWithoutZeros(FitOptions options) => CopyWithoutZeros(options);

    void IEmModel<SequenceBatch<T>>.CopyFrom(IEmModel<SequenceBatch<T>> other) => CopyFrom(other as HiddenMarkovModel<T>);

    void IOwnStatistics.AddOwnStatistics(SufficientStatistics statistics, double weight)
    {
        double[] own = ChainAsCounts();
        for (int k = 0; k < own.Length; k++)
        {
            statistics.Values[k] += weight * own[k];
        }

        Emission.Family.AddOwnStatistics(statistics.Values[own.Length..], weight);
    }

    /// <summary>Called before each update, for a model that may have to shorten it.</summary>
    private protected virtual void BeginUpdate()
    {
    }

    /// <inheritdoc cref="IEmModel{TData}.ShortenUpdate"/>
    private protected virtual bool ShortenUpdate(FitOptions options) => false;

    /// <summary>Called once a start has set the emissions and the matrix, for a model that has more parameters.</summary>
    private protected virtual void FinishStart(in Dataset<T> data, FitOptions options)
    {
    }

    private void Expect(SequenceBatch<T> sequences, SufficientStatistics statistics, int threads, CancellationToken cancellation)
    {
        RequireReady(statistics);
        using Scratch offsets = OffsetsFor(sequences);
        Expectation<T>.AddTo(statistics, ForTraining(CreateContext(sequences, offsets), threads, cancellation));
    }

    /// <summary>The update, from statistics that count all emissions or only those of <paramref name="cells"/>.</summary>
    private void Maximize(SufficientStatistics statistics, FitOptions options, EmitterCells? cells)
    {
        RequireFit(options.Priors);
        Chain.RequireStart(options);
        int chain = ChainEstimator.Length(States);
        statistics.RequireUsable(chain + Emission.Family.Counts, nameof(statistics));
        if (!ChainEstimator.Respects(Chain.Structure, statistics.Values))
        {
            throw new ArgumentException(
                "The statistics count a start, transition or stop that this model does not have.", nameof(statistics));
        }

        // A user's family may throw, so it goes first.
        BeginUpdate();
        if (cells is null)
        {
            Emission.Family.Maximize(statistics.Values[chain..], options);
        }
        else
        {
            ((CategoricalFamily)Emission.Family).Maximize(cells, statistics.Values[chain..], options);
        }

        Chain.Maximize(statistics.Values, options);
    }

    private double Score(in InferenceContext<T> context, int threads, CancellationToken cancellation) =>
        Likelihood<T>.Total(ForTraining(context, threads, cancellation));

    /// <summary>A restart runs the same context on a copy of the model.</summary>
    private InferenceContext<T> ForTraining(in InferenceContext<T> context, int threads, CancellationToken cancellation) =>
        context with
        {
            Transitions = Engine,
            Emission = Emission,
            Threads = Math.Max(threads, 1),
            Cancellation = cancellation,
            IsTraining = true,
        };

    private void Initialize(in InferenceContext<T> context, FitOptions options, int start, Random random)
    {
        context.Data.RequireTrainable(learnsTransitions: false);
        if (!HasParameters && Emission.Family.Recipe.Custom is IEmissionFamily<T> { StatisticsCount: 0 })
        {
            throw new InvalidOperationException(
                "The emission family has no statistics to train on, so the model needs parameters.");
        }

        if (start > 0 || !TrySearch(context, options, random))
        {
            StartAtRandom(context, options, start, random);
        }

        Constrain(options);
    }

    private void StartAtRandom(in InferenceContext<T> context, FitOptions options, int start, Random random)
    {
        Emission.Initialize(context.Data, context.Labels, Chain.Structure.IsLeftToRight(), start, random, options);
        double meanSteps = (double)context.Data.TotalSteps / context.Data.Count;
        ChainEstimator.Initialize(Chain, Stickiness[start % Stickiness.Length], meanSteps, random, options);
        FinishStart(context.Data, options);
        HasParameters = true;
    }

    private double LogPrior(FitOptions options)
    {
        RequireFit(options.Priors);
        return Chain.LogPrior(options) + Emission.Family.LogPrior(options);
    }

    /// <summary>A prior has density 0 exactly where a parameter that it would raise is 0.</summary>
    private HiddenMarkovModel<T>? CopyWithoutZeros(FitOptions options)
    {
        if (!double.IsNegativeInfinity(LogPrior(options)))
        {
            return null;
        }

        SufficientStatistics own = CreateStatistics();
        ((IOwnStatistics)this).AddOwnStatistics(own, LearntZeros.OwnWeight);
        HiddenMarkovModel<T> copy = Clone();
        copy.Maximize(own, options);
        return copy;
    }

    /// <summary>Labelled data is counted whatever the priors are, so every learnt zero gives way.</summary>
    private HiddenMarkovModel<T> CopyForLabels(FitOptions options)
    {
        HiddenMarkovModel<T> copy = CopyWithoutZeros(options with { Priors = options.Priors.AtLeast(1) }) ?? Clone();
        if (options.Updates(ParameterGroups.Emissions))
        {
            copy.Emission.Family.AdmitAnyValue();
        }

        return copy;
    }

    private double[] AllParameters() =>
    [
        .. Initial, .. Transitions, .. Final, .. Chain.OtherParameters,
        .. Emission.Family.Tables.SelectMany(table => table.Values),
    ];

    /// <summary>The chain's parameters, laid out as its statistics are.</summary>
    private double[] ChainAsCounts() => [.. Initial, .. Chain.Final ?? new double[States], .. Transitions];

    private void CopyFrom(HiddenMarkovModel<T>? other)
    {
        if (other?.Shape != Shape || other.Emission.Family.Recipe.Shape != Emission.Family.Recipe.Shape
            || !ChainEstimator.Respects(Chain.Structure, other.ChainAsCounts()))
        {
            throw new ArgumentException($"The other model must have {Shape}, and this one's structural zeros.", nameof(other));
        }

        Chain.CopyFrom(other.Chain);
        Emission.Family.CopyFrom(other.Emission.Family);
        HasParameters = true;
    }

    private void RequireReady(SufficientStatistics statistics)
    {
        RequireParameters();
        SufficientStatistics.Require(statistics, Shape, Layout, nameof(statistics));
    }

    private void RequireFit(Priors priors)
    {
        ChainEstimator.RequireFit(priors, States);
        Emission.Family.RequireFit(priors);
    }

    /// <summary>The model as the driver sees it in a fit of our own, where the data is checked only once.</summary>
    /// <param name="model">The model.</param>
    /// <param name="hasLabels">Whether some states of the data are known.</param>
    /// <param name="cells">The emissions that the statistics count, unless they count all.</param>
    private sealed class EmAdapter(HiddenMarkovModel<T> model, bool hasLabels = false, EmitterCells? cells = null)
        : IEmModel<InferenceContext<T>>
    {
        private readonly HiddenMarkovModel<T> _model = model;

        public HiddenMarkovModel<T> Model => _model;

        public bool HasParameters => _model.HasParameters;

        public void Initialize(InferenceContext<T> data, FitOptions options, int start, Random random) =>
            _model.Initialize(data, options, start, random);

        public void Constrain(FitOptions options) => _model.Constrain(options);

        public SufficientStatistics CreateStatistics() => cells is null
            ? _model.CreateStatistics()
            : new(_model.Shape, new StatisticsLayout(ChainEstimator.Length(_model.States) + cells.All.Length));

        public void Expect(
            InferenceContext<T> data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken)
        {
            InferenceContext<T> context = _model.ForTraining(data, threads, cancellationToken);
            if (cells is null)
            {
                Expectation<T>.AddTo(statistics, context);
            }
            else if (!EmitterPass<T>.TryExpect(statistics, context, cells))
            {
                SufficientStatistics all = _model.CreateStatistics();
                Expectation<T>.AddTo(all, context with { Plan = context.Plan with { EmitterWork = 0 } });
                cells.Gather(all, ChainEstimator.Length(_model.States), statistics);
            }
        }

        public void Maximize(SufficientStatistics statistics, FitOptions options) =>
            _model.Maximize(statistics, options, cells);

        public bool ShortenUpdate(FitOptions options) => _model.ShortenUpdate(options);

        public double LogLikelihood(InferenceContext<T> data, int threads, CancellationToken cancellationToken) =>
            _model.Score(data, threads, cancellationToken);

        public double LogPrior(FitOptions options) => _model.LogPrior(options);

        public long CountFreeParameters(ParameterGroups frozen) => _model.CountFreeParameters(frozen);

        public double[] GetParameters() => _model.AllParameters();

        public IEmModel<InferenceContext<T>> Copy() => new EmAdapter(_model.Clone(), hasLabels, cells);

        public IEmModel<InferenceContext<T>>? CopyWithoutZeros(FitOptions options)
        {
            HiddenMarkovModel<T>? copy = hasLabels ? _model.CopyForLabels(options) : _model.CopyWithoutZeros(options);
            return copy is null ? null : new EmAdapter(copy, hasLabels, cells);
        }

        public IReadOnlyList<FitWarning> Diagnose(
            InferenceContext<T> data, SufficientStatistics statistics, FitOptions options) =>
            _model.Diagnose(data.Data, statistics, options, hasLabels);

        public void CopyFrom(IEmModel<InferenceContext<T>> other) => _model.CopyFrom(((EmAdapter)other)._model);
    }
}
