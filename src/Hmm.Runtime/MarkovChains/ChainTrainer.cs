using Hmm.Data;
using Hmm.Rules;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.MarkovChains;

/// <summary>Estimates a chain: by counting if every state is known, and otherwise by EM that starts from the counts.</summary>
/// <param name="before">What frozen groups, and rows without data, stay as. It is not changed.</param>
/// <param name="deadEnds">Those of the data; <see langword="null"/> at order 0, which has none.</param>
/// <param name="names">The names of the states, for warnings.</param>
internal sealed class ChainTrainer(ChainTables before, DeadEnds? deadEnds, IReadOnlyList<string>? names) : IEmModel<Dataset<int>>
{
    private readonly ChainTables _chain = before.Clone();

    /// <summary>The parameters, once an update is complete.</summary>
    public ChainTables? Result { get; private set; }

    public bool HasParameters => true;

    /// <summary>At order 1, every start and transition exists.</summary>
    private ChainStructure Structure => field ??= new(
        [.. Enumerable.Repeat(true, _chain.States)], [.. Enumerable.Repeat(true, _chain.Transitions.Length)], Final: null);

    public static long FreeParameters(int states, int order, ParameterGroups frozen)
    {
        long contexts = (long)Math.Pow(states, order);
        return (frozen.HasFlag(ParameterGroups.Initial) ? 0 : contexts - 1)
            + (frozen.HasFlag(ParameterGroups.Transitions) ? 0 : contexts * (states - 1));
    }

    public FitResult Fit(Dataset<int> data, FitOptions options, CancellationToken cancellation)
    {
        SufficientStatistics counts = CountKnownStates(data, options, cancellation);
        bool hasGaps = Enumerable.Range(0, data.Count)
            .Any(i => data.Weight(i) > 0 && ChainLikelihood.HasGaps(_chain, data[i]));
        if (!hasGaps && options.MaxIterations > 0)
        {
            return FitByCounting(data, counts, options, cancellation);
        }

        if (options.MaxIterations > 0)
        {
            StartFromCounts(data, counts, options, new SeededRandom(options.Seed), cancellation);
        }

        FitResult fit = Em.Fit(this, data, options, cancellation);
        Result = _chain;
        return fit;
    }

    /// <summary>Returns the start that EM would take across gaps.</summary>
    public ChainTables FirstStart(Dataset<int> data, FitOptions options)
    {
        StartFromCounts(data, CountKnownStates(data, options, default), options, new SeededRandom(options.Seed), default);
        return _chain;
    }

    public void Initialize(Dataset<int> data, FitOptions options, int start, Random random) =>
        StartFromCounts(data, CreateStatistics(), options, random, CancellationToken.None);

    public void Constrain(FitOptions options)
    {
        if (IsStationary(options))
        {
            StationaryStart.Refuse(_chain.Order > 1 ? "it needs a chain of order 1, and this one's order is higher" : null);
            StationaryStart.Refuse(options.AbsorbDeadEnds ? "AbsorbDeadEnds is set, so the chain may end" : null);
            StationaryStart.Require(Structure, _chain.Transitions, options);
            StationaryStart.Impose(Structure, _chain.Initial, _chain.Transitions);
            _chain.Refresh();
        }
    }

    public SufficientStatistics CreateStatistics() => new(nameof(MarkovChain), _chain.Values.Length);

    public void Expect(Dataset<int> data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken) =>
        AddCounts(data, statistics, skipGaps: false, cancellationToken);

    public void Maximize(SufficientStatistics statistics, FitOptions options)
    {
        Estimate(statistics.Sums, options);
        Result = _chain;
    }

    public double LogPrior(FitOptions options)
    {
        Priors priors = options.Priors;
        double total = options.Updates(ParameterGroups.Initial) ? Distribution.LogPrior(_chain.Initial, new(priors.Initial)) : 0;
        for (int context = 0; context < _chain.Contexts && options.Updates(ParameterGroups.Transitions); context++)
        {
            if (Absorbed(options)?.Ends(context) != true)
            {
                total += Distribution.LogPrior(_chain.Row(context), new(priors.Transitions, context * _chain.States));
            }
        }

        return total;
    }

    public IReadOnlyList<FitWarning> Diagnose(Dataset<int> data, SufficientStatistics statistics, FitOptions options) =>
        deadEnds is not null && options.Updates(ParameterGroups.Transitions) && !options.IsStationary
            ? deadEnds.Warnings(_chain, names)
            : [];

    public long CountFreeParameters(ParameterGroups frozen) => FreeParameters(_chain.States, _chain.Order, frozen);

    public double[] GetParameters() => [.. _chain.Values];

    public IEmModel<Dataset<int>> Copy()
    {
        var copy = new ChainTrainer(before, deadEnds, names);
        copy._chain.CopyFrom(_chain);
        return copy;
    }

    public void CopyFrom(IEmModel<Dataset<int>> other)
    {
        var source = (ChainTrainer)other;
        _chain.CopyFrom(source._chain);
        if (source.Result is not null)
        {
            Result = _chain;
        }
    }

    private SufficientStatistics CountKnownStates(in Dataset<int> data, FitOptions options, CancellationToken cancellation)
    {
        options.Priors.Initial.RequireFit(nameof(Priors.Initial), 1, _chain.Contexts);
        options.Priors.Transitions.RequireFit(nameof(Priors.Transitions), _chain.Contexts, _chain.States);
        Constrain(options);
        SufficientStatistics counts = CreateStatistics();
        AddCounts(data, counts, skipGaps: true, cancellation);
        ParameterRules.Require(
            counts.Observations == 0 ? "There is nothing to train on: every state is missing." : null, "sequences");
        ParameterRules.Require(
            double.IsFinite(counts.Observations) ? null : "The counts overflow. Scale down the weights.", "sequences");
        return counts;
    }

    private FitResult FitByCounting(
        Dataset<int> data, SufficientStatistics counts, FitOptions options, CancellationToken cancellation)
    {
        double start = counts.LogLikelihood + LogPrior(options);
        Estimate(counts.Sums, options);
        double logLikelihood = Distribution.LogLikelihood(counts.Sums, _chain.Values);
        if (double.IsNegativeInfinity(logLikelihood))
        {
            // A frozen zero rules out a sequence, and this throws to say which.
            AddCounts(data, CreateStatistics(), skipGaps: false, cancellation);
        }

        Result = _chain;
        double objective = logLikelihood + LogPrior(options);
        options.Progress?.Report(new FitProgress { Iteration = 1, LogLikelihood = logLikelihood, Objective = objective });
        long free = CountFreeParameters(options.NotFree);
        return new FitResult(logLikelihood, 1, StopReason.Converged, [start, objective], free, counts.Observations)
        {
            Warnings = Diagnose(data, counts, options),
        };
    }

    /// <summary>Takes the frequencies of some counts, with a little more in each cell so that any gap can be bridged.</summary>
    private void StartFromCounts(
        Dataset<int> data, SufficientStatistics counts, FitOptions options, Random random, CancellationToken cancellation)
    {
        // The extra is random because data with no two known states in a row would leave EM on a saddle.
        double unit = data.LargestWeight();
        foreach (ref double count in counts.Sums)
        {
            count += unit * Distribution.RandomFactor(random);
        }

        Estimate(counts.Sums, options);

        // Now that nothing is ruled out, a context without expected counts is one that the data cannot contain.
        counts.Clear();
        AddCounts(data, counts, skipGaps: false, cancellation);
        for (int context = 0; context < _chain.Contexts; context++)
        {
            if (!counts.Sums.Slice(_chain.Contexts + (context * _chain.States), _chain.States).ContainsAnyExcept(0.0))
            {
                before.Row(context).CopyTo(_chain.Row(context));
            }
        }

        Absorbed(options)?.Absorb(_chain);
        Constrain(options);
        _chain.Refresh();
    }

    /// <summary>At order 0 there is one context, so any start is stationary.</summary>
    private bool IsStationary(FitOptions options) => options.IsStationary && _chain.Order > 0;

    private DeadEnds? Absorbed(FitOptions options) =>
        options.AbsorbDeadEnds && options.Updates(ParameterGroups.Transitions) ? deadEnds : null;

    private void Estimate(ReadOnlySpan<double> counts, FitOptions options)
    {
        if (IsStationary(options))
        {
            StationaryStart.Maximize(
                Structure, counts[.._chain.States], counts[_chain.States..], _chain.Initial, _chain.Transitions, options);
            _chain.Refresh();
            return;
        }

        if (options.Updates(ParameterGroups.Initial))
        {
            Distribution.RowsFromCounts(counts, _chain.Initial, _chain.Contexts, options.Priors.Initial);
        }

        if (options.Updates(ParameterGroups.Transitions))
        {
            Distribution.RowsFromCounts(counts[_chain.Contexts..], _chain.Transitions, _chain.States, options.Priors.Transitions);
        }

        Absorbed(options)?.Absorb(_chain);
        _chain.Refresh();
    }

    private void AddCounts(in Dataset<int> data, SufficientStatistics statistics, bool skipGaps, CancellationToken cancellation)
    {
        for (int i = 0; i < data.Count; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (data.Weight(i) is > 0 and double weight)
            {
                ReadOnlySpan<int> sequence = data[i];
                double score = ChainLikelihood.Score(_chain, sequence, statistics.Sums, weight, skipGaps, cancellation);
                if (!skipGaps && !double.IsFinite(score))
                {
                    throw ChainLikelihood.Impossible(
                        sequence, i, prefix => double.IsFinite(ChainLikelihood.Score(_chain, prefix)));
                }

                statistics.LogLikelihood += weight * score;
                statistics.Observations += weight * (sequence.Length - sequence.Count(Observation.Missing));
            }
        }
    }
}
