using Hmm.Emissions;
using Hmm.Rules;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Hmm.Tabular;

/// <summary>Fits copies of a model to data drawn from it. Each replicate has a random stream of its own.</summary>
internal sealed class ParametricBootstrap<T>
    where T : unmanaged
{
    /// <summary>The most values that the copies for weights may add, and that one sequence may have before it ends.</summary>
    private const int MostValues = 1 << 26;

    private readonly HiddenMarkovModel<T> _model;
    private readonly FitOptions _options;
    private readonly ModelCells _cells;

    // The sequences whose lengths, gaps and inputs a replicate has, and their weights.
    private readonly List<T[]> _patterns = [];
    private readonly List<double> _weights = [];

    public ParametricBootstrap(HiddenMarkovModel<T> model, SequenceBatch<T> data, FitOptions options)
    {
        if (model.HasEndState && model.Emission.Family is TabularFamily table && table.Shape.Columns.Any(NeedsGivenRows))
        {
            throw new NotSupportedException(
                "A model with an end state draws the lengths of its sequences, so it has no inputs, times or totals for the "
                + "steps that go beyond the data. Use Estimate.");
        }

        (_model, _options) = (model.Clone(), options);
        _cells = ModelCells.Of(_model);

        // What every replicate would fail on is refused here.
        IEmModel<SequenceBatch<T>> em = _model;
        em.Constrain(options);
        em.LogPrior(options);
        em.LogLikelihood(data, threads: 1, CancellationToken.None);
        List<(T[] Values, double Weight)> sequences = WeightedSequences.Of(data, model.Dimensions);
        ParameterRules.Require(sequences is [] ? "data has no sequence with both a step and a weight." : null, nameof(data));
        ParameterRules.Require(
            sequences.Sum(each => (Math.Ceiling(each.Weight) - 1) * each.Values.Length) <= MostValues
                ? null
                : Invariant($"data has weights that stand for more than {MostValues} further values, too many to draw."),
            nameof(data));
        foreach ((T[] values, double weight) in sequences)
        {
            int copies = (int)Math.Ceiling(weight);
            _patterns.AddRange(Enumerable.Repeat(values, copies));
            _weights.AddRange(Enumerable.Repeat(weight / copies, copies));
        }

        static bool NeedsGivenRows(Column column) => !column.IsObserved || column.Counts.Count > 0;
    }

    public BootstrapResult Run(int replicates, CancellationToken cancellation)
    {
        (double[]? Cells, string? Failure)[] results =
            Items.Compute(replicates, _options.MaxDegreeOfParallelism, index => Replicate(index, cancellation));
        double[][] fits = [.. results.Select(result => result.Cells).OfType<double[]>()];
        List<Estimate> estimates = [];
        foreach ((ParameterArray array, int first) in _cells.Arrays)
        {
            foreach ((int cell, double value) in array.Values.Index())
            {
                double[] values = Array.ConvertAll(fits, fit => array.Range == ParameterRange.Angle
                    ? value + Math.IEEERemainder(fit[first + cell] - value, Math.Tau)
                    : fit[first + cell]);
                estimates.Add(Summarize(array.PathOf(cell), value, values));
            }
        }

        return new BootstrapResult(estimates, fits.Length, [.. results.Select(result => result.Failure).OfType<string>()]);
    }

    private static Estimate Summarize(string name, double value, double[] values)
    {
        if (values.Length < 2 || values.Contains(double.NaN))
        {
            return new Estimate(name, value, double.NaN, double.NaN, double.NaN);
        }

        Array.Sort(values);
        double deviation = ArrayStatistics.StandardDeviation(Array.ConvertAll(values, each => each - value));
        return new Estimate(
            name, value, deviation, SortedArrayStatistics.Quantile(values, 0.025), SortedArrayStatistics.Quantile(values, 0.975));
    }

    private static bool IsFailure(FitWarning warning) =>
        warning.Kind is FitWarningKind.CollapsedState or FitWarningKind.NotConverged;

    private static bool IsMissing(T value) => double.IsNaN(Coordinates.From(value));

    private (double[]? Cells, string? Failure) Replicate(int index, CancellationToken cancellation)
    {
        var random = new SeededRandom(_options.Seed, stream: ~index);
        HiddenMarkovModel<T> model = _model.Clone();
        try
        {
            T[][] sequences = [.. _patterns.Select(pattern => Draw(model, pattern, random.Next(), cancellation))];
            var data = new SequenceBatch<T>(sequences, _weights.ToArray());
            FitOptions options = _options with { Restarts = 0, MaxDegreeOfParallelism = 1, Progress = null };
            FitResult fit = model.Fit(data, options, cancellation);
            cancellation.ThrowIfCancellationRequested();
            if (fit.Warnings.FirstOrDefault(IsFailure) is { } warning)
            {
                return (null, warning.Message);
            }

            double[] cells = MatchedCells(model, data);
            if (model.Chain is TabularChain chain && !chain.Origin.SequenceEqual(((TabularChain)_model.Chain).Origin))
            {
                // Its matrix is that of other inputs, so it cannot be compared.
                cells.AsSpan(model.States, _cells.Arrays[1].Array.Values.Length).Fill(double.NaN);
            }

            return (cells, null);
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException
            or OverflowException)
        {
            return (null, error.Message);
        }
    }

    /// <summary>A sequence with an end state is drawn again from the same seed, with more room, until it has ended.</summary>
    private static T[] Draw(HiddenMarkovModel<T> model, T[] pattern, int seed, CancellationToken cancellation)
    {
        T missing = Coordinates.ToValue<T>(double.NaN);
        for (long length = pattern.Length; length == pattern.Length || length <= MostValues; length *= 2)
        {
            cancellation.ThrowIfCancellationRequested();
            T[] values = [.. pattern, .. Enumerable.Repeat(missing, (int)length - pattern.Length)];
            int drawn = model.Sample(values, [], new SeededRandom(seed)) * model.Dimensions;
            if (drawn < length || !model.HasEndState)
            {
                for (int at = 0; at < pattern.Length; at++)
                {
                    values[at] = IsMissing(pattern[at]) ? missing : values[at];
                }

                return values[..drawn];
            }
        }

        throw new InvalidOperationException(Invariant($"A sequence that was drawn did not end within {MostValues} values."));
    }

    /// <summary>Puts the states in the model's order, unless that would move what tells them apart, such as a zero.</summary>
    private double[] MatchedCells(HiddenMarkovModel<T> fitted, SequenceBatch<T> data)
    {
        double[] unmatched = ModelCells.Of(fitted).Read();
        try
        {
            fitted.MatchStates(_model, data);
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            // The model's class, its ties or its fixed cells do not allow that order.
            return unmatched;
        }

        var matched = ModelCells.Of(fitted);
        return _cells.Arrays.Zip(matched.Arrays, (own, other) => IsConstrainedAlike(own.Array, other.Array)).All(alike => alike)
            ? matched.Read()
            : unmatched;
    }

    private bool IsConstrainedAlike(ParameterArray own, ParameterArray other) =>
        own.IsFixed.SequenceEqual(other.IsFixed) && own.Sources.SequenceEqual(other.Sources)
        && own.Values.Index().All(cell => own.CanChange(cell.Index, _options.Frozen) || cell.Item == other.Values[cell.Index]);
}
