using Hmm.Inference;
using Hmm.Memory;
using Hmm.Training;

namespace Hmm;

public abstract unsafe partial class HiddenMarkovModel<T>
{
    /// <summary>
    /// The stickiness of successive starts. Slow regimes are found only from sticky ones, and alternation only from others.
    /// </summary>
    private static ReadOnlySpan<double> Stickiness => [2, 200, 0, 20];

    private string StatisticsShape =>
        field ??= $"{States} states and {Emission.Family}{(HasEndState ? ", with an end state" : "")}";

    private int StatisticsLength => (States * (States + 2)) + Emission.StatisticsLength;

    /// <summary>Replaces the parameters with a seeded starting point that suits the data. Structural zeros stay 0.</summary>
    /// <param name="sequences">The data.</param>
    /// <param name="options">Gives the seed, and the frozen groups of a model that already has parameters.</param>
    public void Initialize(SequenceBatch<T> sequences, FitOptions? options = null)
    {
        using Scratch offsets = OffsetsFor(sequences);
        Initialize(CreateJob(sequences, offsets), options ?? FitOptions.Default, start: 0);
    }

    /// <inheritdoc cref="Initialize(SequenceBatch{T}, FitOptions?)"/>
    /// <param name="sequence">The data.</param>
    /// <param name="options">Gives the seed, and the frozen groups of a model that already has parameters.</param>
    public void Initialize(ReadOnlySpan<T> sequence, FitOptions? options = null)
    {
        fixed (T* values = sequence)
        {
            Initialize(new SequenceBatch<T>(values, sequence.Length), options);
        }
    }

    /// <summary>Trains the model in place by Baum-Welch, from its parameters if it has any.</summary>
    /// <param name="sequences">The data. Empty sequences, and those of weight 0, are skipped.</param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed iteration.</param>
    /// <returns>The log-likelihood reached, and why training stopped.</returns>
    /// <exception cref="ImpossibleSequenceException">The starting parameters give a sequence probability 0.</exception>
    public FitResult Fit(SequenceBatch<T> sequences, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        options ??= FitOptions.Default;
        using Scratch offsets = OffsetsFor(sequences);
        Job<T> job = CreateJob(sequences, offsets);
        (job.Cancellation, job.Threads, job.IsTraining) = (cancellationToken, options.MaxDegreeOfParallelism, true);
        if (job.Data.TotalSteps == 0 || job.Data.LargestWeight() == 0)
        {
            throw new ArgumentException(
                "There is nothing to train on: no sequence has both a step and a weight.", nameof(sequences));
        }

        if (job.Data.Longest == 1 && job.Data.TotalSteps > 1 && (States > 1 || HasEndState)
            && options.Updates(ParameterGroups.Transitions))
        {
            throw new ArgumentException(
                $"All {job.Data.TotalSteps} sequences are one step long, so they show no transitions. If they are the rows of one " +
                "sequence, pass them end to end in one array: rows.SelectMany(row => row).ToArray(). If not, freeze ParameterGroups.Transitions.",
                nameof(sequences));
        }

        cancellationToken.ThrowIfCancellationRequested();
        if (!HasParameters)
        {
            Initialize(job, options, start: 0);
        }

        return EmDriver.Fit(new BaumWelch(this, job, options), options, cancellationToken);
    }

    /// <inheritdoc cref="Fit(SequenceBatch{T}, FitOptions?, CancellationToken)"/>
    /// <param name="sequence">The data.</param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed iteration.</param>
    public FitResult Fit(ReadOnlySpan<T> sequence, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        fixed (T* values = sequence)
        {
            return Fit(new SequenceBatch<T>(values, sequence.Length), options, cancellationToken);
        }
    }

    /// <summary>Creates empty statistics, for running Baum-Welch in parts.</summary>
    /// <returns>Statistics for any model of this shape.</returns>
    public SufficientStatistics CreateStatistics() => new(StatisticsShape, States, new double[StatisticsLength]);

    /// <summary>
    /// Adds the expected counts of some data to the statistics, on the calling thread. If it throws, it adds nothing.
    /// </summary>
    /// <param name="sequences">The data.</param>
    /// <param name="statistics">The statistics to add to.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    public void Expect(SequenceBatch<T> sequences, SufficientStatistics statistics, CancellationToken cancellationToken = default)
    {
        RequireParameters();
        RequireOwn(statistics);
        using Scratch offsets = OffsetsFor(sequences);
        Job<T> job = CreateJob(sequences, offsets);
        (job.Cancellation, job.IsTraining) = (cancellationToken, true);
        Expectation<T>.Run(job, statistics);
    }

    /// <summary>Sets the parameters that make the statistics most likely. A state that got no data keeps its own.</summary>
    /// <param name="statistics">Statistics from <see cref="Expect"/>.</param>
    /// <param name="options">Gives the frozen groups.</param>
    public void Maximize(SufficientStatistics statistics, FitOptions? options = null)
    {
        RequireParameters();
        RequireOwn(statistics);
        if (!ChainEstimator.Respects(Chain.Structure, statistics.Chain))
        {
            throw new ArgumentException(
                "The statistics count a start, transition or stop that this model does not have.", nameof(statistics));
        }

        ChainEstimator.Maximize(Chain, statistics.Chain, options ?? FitOptions.Default);
        Emission.Maximize(statistics.Emissions, options ?? FitOptions.Default);
    }

    private void RequireOwn(SufficientStatistics statistics)
    {
        ArgumentNullException.ThrowIfNull(statistics);
        statistics.RequireShape(StatisticsShape, States, StatisticsLength, nameof(statistics));
    }

    private void Initialize(in Job<T> job, FitOptions options, int start)
    {
        // A model without parameters has nothing to freeze yet.
        options = HasParameters ? options : options with { Frozen = ParameterGroups.None };
        var random = new Random(unchecked((options.Seed * 7919) + start));
        double meanSteps = (double)job.Data.TotalSteps / Math.Max(1, job.Data.Count);
        ChainEstimator.Initialize(Chain, Stickiness[start % Stickiness.Length], meanSteps, random, options);
        if (options.Updates(ParameterGroups.Emissions))
        {
            Emission.Initialize(job.Data, random);
        }

        HasParameters = true;
    }

    private sealed class BaumWelch(HiddenMarkovModel<T> model, Job<T> job, FitOptions options) : IEmProblem
    {
        private readonly SufficientStatistics _statistics = model.CreateStatistics();
        private HiddenMarkovModel<T>? _kept;

        public double Expect()
        {
            _statistics.Clear();
            Expectation<T>.Run(job, _statistics);
            return _statistics.LogLikelihood;
        }

        public double Objective() => Likelihood<T>.Total(job);

        public void Maximize() => model.Maximize(_statistics, options);

        public void Restart(int start) => model.Initialize(job, options, start);

        public void Keep() => _kept = model.Clone();

        public void Restore()
        {
            model.Chain.CopyFrom(_kept!.Chain);
            model.Emission.CopyFrom(_kept.Emission);
        }
    }
}
