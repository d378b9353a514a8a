using System.ComponentModel;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Models;
using Hmm.Rules;
using Hmm.Training;

namespace Hmm;

/// <summary>
/// Weighted components of one of the library's emission families, with the steps of EM over independent rows. It is what a
/// mixture model is built from; all of its work runs on the calling thread.
/// </summary>
/// <typeparam name="T">The type of an observed value.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed unsafe class ComponentSet<T>
    where T : unmanaged
{
    private readonly Density _density;
    private readonly IMixture _mixture;
    private readonly string _shape;

    internal ComponentSet(Density density, bool hasParameters = false)
    {
        (_density, _mixture, HasParameters) = (density, (IMixture)density, hasParameters);
        _shape = $"a mixture of {Components} components, each {density.Name}";
    }

    /// <summary>Gets the number of components, K.</summary>
    public int Components => _density.Recipe.Shape.Components;

    /// <summary>Gets the number of values in a row, D.</summary>
    public int Dimensions => _density.Dimensions;

    /// <summary>Gets the form of the covariances, if the components are Gaussian.</summary>
    public CovarianceType CovarianceType => _density.Recipe.Shape.Covariance;

    /// <summary>Gets whether there are parameters. A set built by size has none until <see cref="Initialize"/>.</summary>
    public bool HasParameters { get; private set; }

    internal Density Density => _density;

    private Density Ready
    {
        get
        {
            Require.Parameters(HasParameters);
            return _density;
        }
    }

    /// <summary>Gets parameters by their name in the model file, flat and row-major.</summary>
    /// <param name="name">One of weights, means, covariances and probabilities.</param>
    /// <returns>The values; none if the family has no such parameters.</returns>
    public ReadOnlySpan<double> Parameter(string name) => Ready[name];

    /// <summary>Checks rows as every other method does. Call it first on data that will be passed in parts.</summary>
    /// <param name="rows">The values, row after row.</param>
    /// <param name="weights">A finite, non-negative weight for each row; or none.</param>
    /// <returns>The number of rows.</returns>
    /// <exception cref="ArgumentException">A value, a weight or a length is wrong. The message gives its position.</exception>
    public int Validate(ReadOnlySpan<T> rows, ReadOnlySpan<double> weights = default)
    {
        (int count, int rest) = Math.DivRem(rows.Length, Dimensions);
        ParameterRules.Require(
            rest == 0 ? null : $"The data has {rows.Length} values, which is not a multiple of the {Dimensions} of a row.",
            nameof(rows));
        ParameterRules.Require(
            weights.IsEmpty || weights.Length == count ? null : $"There are {weights.Length} weights for {count} rows.",
            nameof(weights));
        _density.Validate(rows, sequence: -1);
        SequenceBatch<T>.LargestWeight(weights);
        return count;
    }

    /// <summary>Scores rows. An impossible row has a log-density of −∞ and responsibilities of 0.</summary>
    /// <param name="rows">The values, row after row.</param>
    /// <param name="responsibilities">If not empty, receives p(component | row), K values for each row.</param>
    /// <param name="logDensities">If not empty, receives ln p(row) for each row.</param>
    /// <returns>The sum of the rows' log-densities.</returns>
    public double Evaluate(ReadOnlySpan<T> rows, Span<double> responsibilities = default, Span<double> logDensities = default)
    {
        long count = Validate(rows);
        Require.Room(responsibilities.Length, responsibilities.IsEmpty ? 0 : count * Components, nameof(responsibilities));
        Require.Room(logDensities.Length, logDensities.IsEmpty ? 0 : count, nameof(logDensities));
        return ScoreRows(rows, default, responsibilities, logDensities, null);
    }

    /// <summary>Creates empty statistics.</summary>
    /// <returns>Statistics for any set of this shape.</returns>
    public SufficientStatistics CreateStatistics() => new(_shape, _density.Layout);

    /// <summary>Adds the statistics of rows. An impossible row with a weight makes their log-likelihood −∞.</summary>
    /// <param name="rows">The values, row after row.</param>
    /// <param name="weights">A weight for each row; or none, if all are 1.</param>
    /// <param name="statistics">The statistics to add to.</param>
    public void Expect(ReadOnlySpan<T> rows, ReadOnlySpan<double> weights, SufficientStatistics statistics)
    {
        SufficientStatistics.Require(statistics, _shape, _density.Layout, nameof(statistics));
        int count = Validate(rows, weights);
        statistics.LogLikelihood += ScoreRows(rows, weights, default, default, statistics);
        statistics.Observations += weights.IsEmpty ? count : Distribution.Total(weights);
    }

    /// <inheritdoc cref="IEmModel{TData}.Maximize"/>
    public void Maximize(SufficientStatistics statistics, FitOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        SufficientStatistics.Require(statistics, _shape, _density.Layout, nameof(statistics));
        statistics.RequireUsable(_density.Counts, nameof(statistics));
        Ready.RequireFit(options.Priors);
        _density.Maximize(statistics.Values, options);
    }

    /// <summary>Takes fresh parameters from a sample of the rows, except for the frozen groups.</summary>
    /// <param name="rows">The values, row after row.</param>
    /// <param name="weights">A weight for each row, or none. Rows of weight 0 are left out.</param>
    /// <param name="options">Gives the frozen groups, which a set without parameters ignores.</param>
    /// <param name="start">Which start this is. Start 0 comes from a search, and later ones from k-means.</param>
    /// <param name="random">The source of randomness.</param>
    public void Initialize(ReadOnlySpan<T> rows, ReadOnlySpan<double> weights, FitOptions options, int start, Random random)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(random);
        int count = Validate(rows, weights) - weights.Count(0.0);
        ParameterRules.Require(count > 0 ? null : "There is nothing to train on: no row has a weight.", nameof(rows));
        options = HasParameters ? options : options with { Frozen = default };
        long[] picks = PointSample.Pick(count, _density, random);
        List<T> values = [];
        for (int row = 0, seen = 0, next = 0; next < picks.Length; row++)
        {
            if (WeightOf(weights, row) > 0 && seen++ == picks[next])
            {
                values.AddRange(rows.Slice(row * Dimensions, Dimensions));
                next++;
            }
        }

        if (start > 0 || !MixtureProblem<T>.TrySearch(this, [.. values], options, random))
        {
            var sample = new PointSample([.. values.Select(Coordinates.From)], Dimensions);
            FitLabels(sample, KMeans.Cluster(sample, Components, random, start), options, random);
        }
    }

    /// <inheritdoc cref="IEmModel{TData}.LogPrior"/>
    public double LogPrior(FitOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        Ready.RequireFit(options.Priors);
        return _density.LogPrior(options);
    }

    /// <inheritdoc cref="IEmModel{TData}.CountFreeParameters"/>
    public long CountFreeParameters(ParameterGroups frozen) => _density.FreeParameters(frozen);

    /// <inheritdoc cref="IEmModel{TData}.GetParameters"/>
    public double[] GetParameters() => [.. Ready.Tables.SelectMany(table => table.Values)];

    /// <summary>Draws one row.</summary>
    /// <param name="row">Receives D values.</param>
    /// <param name="random">The source of randomness.</param>
    /// <returns>The component that the row came from.</returns>
    public int Sample(Span<T> row, Random random)
    {
        ArgumentNullException.ThrowIfNull(random);
        Require.Room(row.Length, Ready.Dimensions, nameof(row));
        using Scratch scratch = Scratch.Of<double>(Dimensions);
        var values = new Span<double>(scratch.Pointer, Dimensions);
        int component = _mixture.SampleComponent(0, random, values);
        Coordinates.ToValues(values, row);
        return component;
    }

    /// <summary>Adds the parameters to a document, under their names in the model file.</summary>
    /// <param name="document">A new document.</param>
    public void Write(ModelDocument document)
    {
        ArgumentNullException.ThrowIfNull(document);
        Ready.Write(document);
    }

    /// <summary>Makes a set with its own copy of the parameters.</summary>
    /// <returns>The copy.</returns>
    public ComponentSet<T> Clone() => new((Density)_density.Clone(), HasParameters);

    /// <inheritdoc cref="IEmModel{TData}.CopyWithoutZeros"/>
    public ComponentSet<T>? CopyWithoutZeros(FitOptions options)
    {
        if (!double.IsNegativeInfinity(LogPrior(options)))
        {
            return null;
        }

        SufficientStatistics own = CreateStatistics();
        _density.AddOwnStatistics(own.Values, LearntZeros.OwnWeight);
        ComponentSet<T> copy = Clone();
        copy.Maximize(own, options);
        return copy;
    }

    /// <summary>Finds components that are unused, twins, collapsed or short of data.</summary>
    /// <param name="statistics">The statistics of a finished fit.</param>
    /// <param name="rowWeight">The weight that counts as one row.</param>
    /// <param name="options">How the set was trained.</param>
    /// <returns>The warnings.</returns>
    public IReadOnlyList<FitWarning> Diagnose(SufficientStatistics statistics, double rowWeight, FitOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        SufficientStatistics.Require(statistics, _shape, Ready.Layout, nameof(statistics));
        List<FitWarning> warnings = [];
        new EmissionDiagnosis(warnings, options, rowWeight).OfMixture(_mixture, statistics.Values);
        return warnings;
    }

    /// <summary>Takes the parameters of another set.</summary>
    /// <param name="other">A set of the same shape.</param>
    public void CopyFrom(ComponentSet<T> other)
    {
        ArgumentNullException.ThrowIfNull(other);
        ParameterRules.Require(other._shape == _shape ? null : $"The other set is {other._shape}, not {_shape}.", nameof(other));
        _density.CopyFrom(other.Ready);
        HasParameters = true;
    }

    /// <summary>Fits each component to the points that have its label.</summary>
    internal void FitLabels(PointSample sample, int[] labels, FitOptions options, Random random)
    {
        _mixture.InitializeComponents(sample, labels, random, options);
        HasParameters = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double WeightOf(ReadOnlySpan<double> weights, int row) => weights.IsEmpty ? 1 : weights[row];

    /// <summary>Returns the weighted sum of the log-densities, and fills whichever outputs there are.</summary>
    [MethodImpl(Lanes.Hot)]
    private double ScoreRows(
        ReadOnlySpan<T> rows, ReadOnlySpan<double> weights, Span<double> responsibilities, Span<double> logDensities,
        SufficientStatistics? statistics)
    {
        int width = Lanes.Widest, count = rows.Length / Ready.Dimensions, components = Components;
        int chunk = Math.Min(Math.Min(_mixture.MostTiles, Math.Max(4, 4096 / Dimensions)), Tiles.For(count)) * width;
        using Scratch scratch = Scratch.Of<double>((long)chunk * (Dimensions + 3 + components));
        double* logs = (double*)scratch.Pointer, gamma = logs + chunk, byTile = gamma + chunk;
        double* points = byTile + (chunk * components);
        double total = 0;
        for (int first = 0, taken; first < count; first += taken)
        {
            taken = Math.Min(chunk, count - first);
            int tiles = Tiles.Load(_density, points, rows.Slice(first * Dimensions, taken * Dimensions));
            _mixture.Evaluate(points, tiles, logs, width, byTile, normalizes: !responsibilities.IsEmpty);
            double sum = 0;
            for (int i = 0; i < tiles * width; i++)
            {
                gamma[i] = i >= taken ? 0 : WeightOf(weights, first + i);
                sum += gamma[i] > 0 ? gamma[i] * logs[i] : 0;
            }

            total += sum;
            if (!responsibilities.IsEmpty)
            {
                for (int i = 0; i < taken; i++)
                {
                    for (int k = 0; k < components; k++)
                    {
                        responsibilities[((first + i) * components) + k] =
                            byTile[(((i / width * components) + k) * width) + (i % width)];
                    }
                }
            }

            if (!logDensities.IsEmpty)
            {
                new Span<double>(logs, taken).CopyTo(logDensities[first..]);
            }

            if (statistics is not null)
            {
                _mixture.AccumulateComponents(points, tiles, gamma, width, byTile, statistics.Values);
            }
        }

        return total;
    }
}
