using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>Each distribution is a mixture of consecutive distributions of another family.</summary>
internal sealed unsafe class MixtureDensity<TLanes> : Density<TLanes>, IMixture
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly Density _components;
    private readonly ParameterTable _weights;
    private readonly double[] _logWeights;
    private readonly int _perMixture;

    public MixtureDensity(FamilyRecipe recipe, Density components)
        : base(recipe)
    {
        _components = components;
        _perMixture = recipe.Shape.Components;
        _logWeights = new double[components.Count];
        _weights = new ParameterTable("weights", Count, _perMixture, isDistribution: true);
        Tables = [_weights, .. components.Tables];
        Layout = components.Layout.After(components.Count);
    }

    public override IEnumerable<string> Sizes => [ShortText.Count(_perMixture, "component"), .. _components.Sizes];

    public override ParameterTable[] Tables { get; }

    public override StatisticsLayout Layout { get; }

    public override string Expected => _components.Expected;

    public override (int Least, int Most) Range => _components.Range;

    public Density Components => _components;

    public int MostTiles => Math.Clamp(4096 / _components.Count, 4, 128);

    public override void Refresh()
    {
        TakeLogs();
        _components.Refresh();
    }

    public override void Annotate(double* tiles, int count) => _components.Annotate(tiles, count);

    public override void LogDensities(double* tiles, int count, double* rows, int stride)
    {
        using Scratch scratch = Scratch.Of<TLanes>(Math.Min(count, MostTiles) * _components.Count);
        for (nint first = 0; first < count; first += MostTiles)
        {
            double* points = tiles + (first * Tiles.Length(Dimensions));
            int taken = Math.Min(MostTiles, count - (int)first);
            Evaluate(points, taken, rows + (first * stride), stride, (double*)scratch.Pointer, normalizes: false);
        }
    }

    public override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        using Scratch scratch = Scratch.Of<TLanes>(MostTiles * _components.Count);
        for (nint first = 0; first < count; first += MostTiles)
        {
            double* points = tiles + (first * Tiles.Length(Dimensions));
            int taken = Math.Min(MostTiles, count - (int)first);
            Evaluate(points, taken, logs: null, stride: 0, (double*)scratch.Pointer, normalizes: false);
            AccumulateComponents(points, taken, gamma + (first * stride), stride, (double*)scratch.Pointer, statistics);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public void Evaluate(double* tiles, int count, double* logs, int stride, double* responsibilities, bool normalizes)
    {
        _components.LogDensities(tiles, count, responsibilities, _components.Count * TLanes.Count);
        var row = (TLanes*)responsibilities;
        for (int tile = 0; tile < count; tile++, logs += stride)
        {
            for (int k = 0; k < Count; k++, row += _perMixture)
            {
                TLanes largest = WeighComponents(row, _logWeights.AsSpan(k * _perMixture, _perMixture));
                TLanes total = Lanes.Total(row, _perMixture);
                if (logs is not null)
                {
                    ((TLanes*)logs)[k] = largest + Logarithm<TLanes>.Of(total);
                }

                if (normalizes)
                {
                    Lanes.Scale(row, TLanes.IfLess(default, total, TLanes.Broadcast(1) / total, default), row, _perMixture);
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public void AccumulateComponents(
        double* tiles, int count, double* gamma, int stride, double* responsibilities, Span<double> statistics)
    {
        int all = _components.Count, perMixture = _perMixture;
        using Scratch scratch = Scratch.Of<TLanes>(all);
        TLanes* totals = (TLanes*)scratch.Pointer, cell = (TLanes*)responsibilities;
        Lanes.Fill(totals, default, all);
        for (int tile = 0; tile < count; tile++, gamma += stride)
        {
            for (TLanes* total = totals, weight = (TLanes*)gamma; total < totals + all; weight++)
            {
                TLanes sum = Lanes.Total(cell, perMixture), factor = TLanes.IfLess(default, sum, *weight / sum, default);
                for (TLanes* end = total + perMixture; total < end; total++, cell++)
                {
                    *total += *cell *= factor;
                }
            }
        }

        for (int index = 0; index < all; index++)
        {
            statistics[index] += TLanes.Sum(totals[index]);
        }

        _components.Accumulate(tiles, count, responsibilities, all * TLanes.Count, statistics[all..]);
    }

    /// <summary>Clusters the points of each mixture again, into one cluster for each of its components.</summary>
    public override void Initialize(PointSample sample, int[] labels, Random random, FitOptions options)
    {
        int[] assignments = new int[labels.Length];
        foreach (int[] points in
            Enumerable.Range(0, labels.Length).GroupBy(point => labels[point]).Select(group => group.ToArray()))
        {
            foreach ((int point, int component) in points.Zip(KMeans.Cluster(sample.Subset(points), _perMixture, random)))
            {
                assignments[point] = (labels[point] * _perMixture) + component;
            }
        }

        InitializeComponents(sample, assignments, random, options);
    }

    public override void RequireFit(Priors priors)
    {
        priors.MixtureWeights.RequireFit(nameof(priors.MixtureWeights), Count, _perMixture);
        _components.RequireFit(priors);
    }

    public override void Maximize(Span<double> statistics, FitOptions options)
    {
        if (options.Updates(ParameterGroups.MixtureWeights))
        {
            Distribution.RowsFromCounts(statistics, _weights.Values, _perMixture, options.Priors.MixtureWeights);
            TakeLogs();
        }

        _components.Maximize(statistics[_components.Count..], options);
    }

    public override void AddOwnStatistics(Span<double> statistics, double weight)
    {
        base.AddOwnStatistics(statistics, weight);
        _components.AddOwnStatistics(statistics[_components.Count..], weight);
    }

    public override bool HasCollapsed(int index, Span<double> statistics)
    {
        for (int c = index * _perMixture; c < (index + 1) * _perMixture; c++)
        {
            if (_components.HasCollapsed(c, statistics[_components.Count..]))
            {
                return true;
            }
        }

        return false;
    }

    public override int CountCollapsed(Span<double> statistics, FitOptions options) =>
        _components.CountCollapsed(statistics[_components.Count..], options);

    public override bool AreAlike(int first, int second) => IsMatched(first, second) && IsMatched(second, first);

    public override double LogPrior(FitOptions options) => _components.LogPrior(options)
        + (options.Updates(ParameterGroups.MixtureWeights)
            ? Distribution.LogPrior(_weights.Values, new PseudoCounts(options.Priors.MixtureWeights))
            : 0);

    public override long FreeParameters(ParameterGroups frozen) =>
        _components.FreeParameters(frozen) + (frozen.HasFlag(ParameterGroups.MixtureWeights) ? 0 : _components.Count - Count);

    public override void Sample(int index, Random random, Span<double> observation) =>
        SampleComponent(index, random, observation);

    public int SampleComponent(int index, Random random, Span<double> observation)
    {
        int component = Draws.Outcome(random, _weights[index]);
        _components.Sample((index * _perMixture) + component, random, observation);
        return component;
    }

    public void InitializeComponents(PointSample sample, int[] assignments, Random random, FitOptions options)
    {
        if (options.Updates(ParameterGroups.MixtureWeights))
        {
            double[] counts = new double[_components.Count];
            Array.ForEach(assignments, index => counts[index]++);
            Distribution.RowsFromCounts(counts, _weights.Values, _perMixture, prior: 1);
            TakeLogs();
        }

        _components.Initialize(sample, assignments, random, options);
    }

    public override void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        for (int c = 0; c < _perMixture; c++)
        {
            _components.AddMoments((index * _perMixture) + c, weight * _weights[index][c], centre, mean, covariance);
        }
    }

    public override IEnumerable<string> Describe(int index, IReadOnlyList<string>? symbolNames) =>
        Enumerable.Range(index * _perMixture, _perMixture)
            .Select(c => $"{ShortText.Number(_weights.Values[c])} with {_components.Describe(c, symbolNames).First()}");

    public override void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames) => table.Components(
        _weights[index], TextTable.MostListed, c => _components.AddCells(table, (index * _perMixture) + c, symbolNames));

    public override void Write(ModelDocument document)
    {
        // A mixture on its own has a vector of weights, where an HMM has a row for each state.
        if (document.Model == FamilyList.Of(EmissionType.GaussianMixture).Kind)
        {
            document.Add(_weights.Name, _weights.Values, _perMixture);
        }
        else
        {
            document.Add(_weights.Name, _weights.Values.ToArray());
        }

        _components.Write(document);
    }

    /// <summary>
    /// Replaces a row of log-densities with the weighted densities relative to the largest, and returns the logarithm of that.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes WeighComponents(TLanes* row, ReadOnlySpan<double> logWeights)
    {
        TLanes largest = TLanes.Broadcast(double.NegativeInfinity);
        for (int c = 0; c < logWeights.Length; c++)
        {
            largest = TLanes.Max(largest, row[c] + TLanes.Broadcast(logWeights[c]));
        }

        // The largest is taken out before a weight is added, or the log-density of an outlier would round the weight away.
        largest = IfPresent(largest, largest);
        for (int c = 0; c < logWeights.Length; c++)
        {
            row[c] = Exponential<TLanes>.Of(row[c] - largest + TLanes.Broadcast(logWeights[c]));
        }

        return largest;
    }

    /// <summary>Whether each component of one mixture has as much weight on its like in another, in any order.</summary>
    private bool IsMatched(int mixture, int other)
    {
        for (int c = mixture * _perMixture; c < (mixture + 1) * _perMixture; c++)
        {
            double there = WeightLike(c, other);
            if ((there == 0 && _weights.Values[c] > Findings.Alike) || !Likeness.OfRows([there], [WeightLike(c, mixture)]))
            {
                return false;
            }
        }

        return true;
    }

    private double WeightLike(int component, int mixture)
    {
        double weight = 0;
        for (int c = mixture * _perMixture; c < (mixture + 1) * _perMixture; c++)
        {
            weight += c == component || _components.AreAlike(component, c) ? _weights.Values[c] : 0;
        }

        return weight;
    }

    private void TakeLogs()
    {
        for (int index = 0; index < _logWeights.Length; index++)
        {
            _logWeights[index] = Math.Log(_weights.Values[index]);
        }
    }
}
