using Hmm.Emissions;
using Hmm.Inference;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm;

// Training on data in which every step has a label.
public abstract partial class HiddenMarkovModel<T>
{
    /// <summary>A covariance floor depends on the variances before the update, so it may take a few to settle.</summary>
    private const int MostUpdatesFromCounts = 20;

    /// <summary>Fits by counting. It returns nothing if the data is impossible, and leaves it to EM to say where.</summary>
    private FitResult? FitByCounting(in InferenceContext<T> context, FitOptions options)
    {
        bool hasStart = HasParameters || options.Frozen != ParameterGroups.None;
        IEmModel<InferenceContext<T>> adapter = new EmAdapter(this, hasLabels: true);
        adapter.Constrain(options);
        SufficientStatistics counts = CreateStatistics();
        Span<double> emissions = counts.Values[ChainEstimator.Length(States)..];
        LabelCounting<T>.CountChain(context, counts.Values);
        if (!ChainEstimator.Respects(Chain.Structure, counts.Values))
        {
            return null;
        }

        if (!HasParameters && hasStart)
        {
            Em.Initialize(adapter, context, options);
        }
        else if (!HasParameters)
        {
            StartAlike(context, options);
        }

        LabelCounting<T>.CountEmissions(context, emissions);
        counts.Observations = context.Data.WeightedSteps();
        double before = hasStart ? ScoreLabelled(context, counts) : 0, priorBefore = hasStart ? LogPrior(options) : 0;

        // A zero that rules out the data may outlast the update, and then the model must be left as it was.
        HiddenMarkovModel<T> updated = double.IsNegativeInfinity(before) ? Clone() : this;
        updated.MaximizeFully(counts, options, isFirst: !hasStart);
        counts.LogLikelihood = updated.ScoreLabelled(context with { Cancellation = default }, counts);
        if (double.IsNegativeInfinity(counts.LogLikelihood))
        {
            return null;
        }

        if (updated != this)
        {
            CopyFrom(updated);
        }

        double objective = counts.LogLikelihood + LogPrior(options);
        options.Progress?.Report(new FitProgress { Iteration = 1, LogLikelihood = counts.LogLikelihood, Objective = objective });
        double[] objectives = [hasStart ? before + priorBefore : objective, objective];
        long free = CountFreeParameters(options.NotFree);
        return new FitResult(counts.LogLikelihood, 1, StopReason.Converged, objectives, free, counts.Observations)
        {
            Warnings = adapter.Diagnose(context, counts, options),
        };
    }

    /// <summary>Sets what a state will keep if the labels say nothing of it. Symbols wait for their counts.</summary>
    private void StartAlike(in InferenceContext<T> context, FitOptions options)
    {
        ChainStructure structure = Chain.Structure;
        bool[] allowed = [.. structure.Initial, .. structure.Final ?? new bool[States], .. structure.Transitions];
        ChainEstimator.Maximize(Chain, Array.ConvertAll(allowed, exists => exists ? 1.0 : 0), FitOptions.Default);
        if (Emission.Family is Density density)
        {
            LabelCounting<T>.StartAlike(context, density, options);
        }
    }

    private void MaximizeFully(SufficientStatistics counts, FitOptions options, bool isFirst)
    {
        int chain = ChainEstimator.Length(States);
        Span<double> emissions = counts.Values[chain..];

        // No count exceeds the weighted steps, which saves reading a large table once more.
        if (Emission.Family is Density || !double.IsFinite(counts.Observations))
        {
            counts.RequireUsable(chain + Emission.Family.Counts, "sequences");
        }

        if (isFirst && Emission.Family is CategoricalFamily symbols)
        {
            symbols.StartStatesWithoutCounts(emissions);
        }

        Emission.Family.Maximize(emissions, options);
        ChainEstimator.Maximize(Chain, counts.Values, options);
        HasParameters = true;
        for (int update = 1; update < MostUpdatesFromCounts && Emission.Family is Density; update++)
        {
            double[] last = AllParameters();
            Emission.Family.Maximize(emissions, options);
            if (last.AsSpan().SequenceEqual(AllParameters()))
            {
                break;
            }
        }
    }

    private double ScoreLabelled(in InferenceContext<T> context, SufficientStatistics counts)
    {
        double[] chain = ChainAsCounts();
        return Distribution.LogLikelihood(counts.Values[..chain.Length], chain)
            + LabelCounting<T>.Score(context, Emission.Family, counts.Values[chain.Length..]);
    }
}
