using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Inference;
using Hmm.Training;

namespace Hmm;

public abstract unsafe partial class HiddenMarkovModel<T>
{
    /// <summary>Replaces the parameters with a seeded starting point that suits the data. Structural zeros stay 0.</summary>
    /// <param name="sequences">The data.</param>
    /// <param name="options">Gives the seed, and the frozen groups of a model that already has parameters.</param>
    public void Initialize(SequenceBatch<T> sequences, FitOptions? options = null)
    {
        using Scratch offsets = OffsetsFor(sequences);
        InferenceContext<T> context = CreateContext(sequences, offsets);
        RequireTrainable(context, learnsTransitions: false);
        Em.Initialize(new EmAdapter(this), context, options);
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
    /// <exception cref="ImpossibleSequenceException">A zero that no prior raises gives a sequence probability 0.</exception>
    public FitResult Fit(SequenceBatch<T> sequences, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        using Scratch offsets = OffsetsFor(sequences);
        return Train(CreateContext(sequences, offsets), options, cancellationToken);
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

    /// <summary>Trains the model in place on sequences whose states are known, at all steps or at some.</summary>
    /// <param name="sequences">The data.</param>
    /// <param name="states">
    /// For each step of each sequence, its state, or <see cref="Observation.Missing"/> if it is hidden.
    /// </param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed iteration.</param>
    /// <returns>The result, whose log-likelihood is that of the data and the known states together.</returns>
    /// <remarks>
    /// If every state is known, the data is counted in one iteration, and the stopping rules and restarts do not apply. Mixtures,
    /// custom families and correlated Gaussians with partly missing steps still need EM.
    /// </remarks>
    /// <exception cref="ImpossibleSequenceException">
    /// Structural zeros or frozen parameters give a sequence and its states probability 0.
    /// </exception>
    public FitResult FitSupervised(
        SequenceBatch<T> sequences,
        SequenceBatch<int> states,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        using Scratch offsets = OffsetsFor(sequences);
        InferenceContext<T> context = CreateContext(sequences, offsets);
        using Scratch labels = Scratch.Of<int>(context.Data.TotalSteps);
        context.Labels = (int*)labels.Pointer;
        StateCheck.CopyLabels(context.Data, states, States, context.Labels);
        return Train(context, options, cancellationToken);
    }

    /// <inheritdoc cref="FitSupervised(SequenceBatch{T}, SequenceBatch{int}, FitOptions?, CancellationToken)"/>
    /// <param name="sequence">The data.</param>
    /// <param name="states">For each step, its state, or <see cref="Observation.Missing"/> if it is hidden.</param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed iteration.</param>
    public FitResult FitSupervised(
        ReadOnlySpan<T> sequence,
        ReadOnlySpan<int> states,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        fixed (T* values = sequence)
        fixed (int* labels = states)
        {
            var batch = new SequenceBatch<T>(values, sequence.Length);
            return FitSupervised(batch, new SequenceBatch<int>(labels, states.Length), options, cancellationToken);
        }
    }

    /// <summary>Trains the model in place on the best path of each sequence, rather than on all paths.</summary>
    /// <param name="sequences">The data.</param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed iteration.</param>
    /// <returns>
    /// The result. Its objectives, like the reports of progress, are those of the data and their best paths together.
    /// </returns>
    /// <exception cref="ImpossibleSequenceException">A zero that no prior raises gives a sequence probability 0.</exception>
    public FitResult FitViterbi(
        SequenceBatch<T> sequences, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        using Scratch offsets = OffsetsFor(sequences);
        InferenceContext<T> context = CreateContext(sequences, offsets);
        FitResult fit = Train(context with { FollowsBestPaths = true }, options, cancellationToken);
        double logLikelihood = Score(context, (options ?? FitOptions.Default).MaxDegreeOfParallelism, cancellationToken);
        return new FitResult(logLikelihood, fit.Iterations, fit.StopReason, fit.Objectives, fit.FreeParameters, fit.Observations)
        {
            Warnings = fit.Warnings,
        };
    }

    /// <inheritdoc cref="FitViterbi(SequenceBatch{T}, FitOptions?, CancellationToken)"/>
    /// <param name="sequence">The data.</param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed iteration.</param>
    public FitResult FitViterbi(
        ReadOnlySpan<T> sequence, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        fixed (T* values = sequence)
        {
            return FitViterbi(new SequenceBatch<T>(values, sequence.Length), options, cancellationToken);
        }
    }

    /// <summary>Trains the model in place by stepwise EM, with one update for each batch and only that batch in memory.</summary>
    /// <param name="batches">The batches, in random order. Repeat them for more passes over the data.</param>
    /// <param name="options">How to train. All batches are used, so the stopping rules and restarts do not apply.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed update.</param>
    /// <returns>The result, whose log-likelihood is that of the last batch.</returns>
    public FitResult FitOnline(
        IEnumerable<SequenceBatch<T>> batches, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(batches);
        RequireFit((options ?? FitOptions.Default).Priors);

        // A model without parameters takes them from the first batch, which must therefore have a step.
        return Em.FitOnline(this, batches.SkipWhile(IsBlank), options, cancellationToken);
    }

    private void Constrain(FitOptions options)
    {
        Chain.RequireStart(options);
        if (HasParameters)
        {
            Chain.Constrain(options);
        }
    }

    private void RequireTrainable(in InferenceContext<T> context, bool learnsTransitions)
    {
        context.Data.RequireTrainable(learnsTransitions);
        if (!HasParameters && context.Labels is null)
        {
            context.Data.RequireObserved();
        }
    }

    private bool IsBlank(SequenceBatch<T> batch)
    {
        using Scratch offsets = OffsetsFor(batch);
        return CreateContext(batch, offsets).Data.WeightedSteps() == 0;
    }

    private FitResult Train(in InferenceContext<T> context, FitOptions? options, CancellationToken cancellation)
    {
        options ??= FitOptions.Default;
        RequireFit(options.Priors);
        RequireTrainable(context, (States > 1 || HasEndState) && options.Updates(ParameterGroups.Transitions));
        InferenceContext<T> training = ForTraining(context, threads: 1, cancellation);
        if (context.Labels is not null && options.MaxIterations > 0 && LabelCounting<T>.Suffices(training)
            && FitByCounting(training, options) is { } counted)
        {
            return counted;
        }

        // Where nothing can raise an emission from 0, the fit need not keep a count for each.
        bool keepsZeros = HasParameters && options is { Restarts: 0, Priors.Emissions.IsZero: true };
        EmitterCells? cells = keepsZeros && !context.FollowsBestPaths && EmitterPass<T>.Suits(training)
            ? new EmitterCells(((CategoricalFamily)Emission.Family).Emitters!)
            : null;
        var adapter = new EmAdapter(this, hasLabels: context.Labels is not null, cells);
        HiddenMarkovModel<T>? before = context.Labels is null && MayMisname(options) ? Clone() : null;
        FitResult fit = Em.Fit(adapter, context, options, cancellation);
        if (before is null || !RestoreOrder(before, context.Data) || fit.Warnings.Count == 0)
        {
            return fit;
        }

        // The warnings name states, so they are found again.
        SufficientStatistics statistics = adapter.CreateStatistics();
        adapter.Expect(context, statistics, options.MaxDegreeOfParallelism, cancellation);
        return new FitResult(
            fit.LogLikelihood, fit.Iterations, fit.StopReason, fit.Objectives, fit.FreeParameters, fit.Observations)
        {
            Warnings = [.. adapter.Diagnose(context, statistics, options), .. Findings.OfStop(fit.StopReason, options)],
        };
    }
}
