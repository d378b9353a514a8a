using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>
/// What a mixture can tell besides its density. A row of shares has a vector for each component of each mixture.
/// </summary>
internal unsafe interface IMixture
{
    /// <summary>The most tiles to take at a time.</summary>
    int Chunk { get; }

    /// <summary>Gives each mixture's log-density, if there is room for it, and each component's share of it.</summary>
    void Split(double* tiles, int count, double* logs, int stride, double* shares);

    /// <summary>Adds to the statistics, from shares that it multiplies by each mixture's weight at each point.</summary>
    void AccumulateShares(double* tiles, int count, double* gamma, int stride, double* shares, Span<double> statistics);

    /// <summary>Draws an observation, and returns the component that it came from.</summary>
    int SamplePart(int index, Random random, Span<double> observation);

    /// <summary>Starts from a component for each point.</summary>
    void InitializeParts(PointSample sample, int[] parts, Random random, FitOptions options);
}

/// <summary>Each distribution is a mixture of consecutive distributions of another family.</summary>
internal sealed unsafe class MixtureDensity<TLanes> : Density<TLanes>, IMixture
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly Density _parts;
    private readonly ParameterTable _weights;
    private readonly double[] _logWeights;
    private readonly int _components;

    public MixtureDensity(FamilyRecipe recipe, Density parts)
        : base(recipe)
    {
        (_parts, _components, _logWeights) = (parts, recipe.Shape.Components, new double[parts.Count]);
        _weights = new ParameterTable("weights", Count, _components, isDistribution: true);
        Tables = [_weights, .. parts.Tables];
        Layout = parts.Layout.After(parts.Count);
    }

    public override ParameterTable[] Tables { get; }

    public override StatisticsLayout Layout { get; }

    public override string Expected => _parts.Expected;

    public override (int Least, int Most) Range => _parts.Range;

    public int Chunk => Math.Clamp(4096 / _parts.Count, 4, 128);

    public override void Refresh()
    {
        TakeLogs();
        _parts.Refresh();
    }

    public override void Annotate(double* tiles, int count) => _parts.Annotate(tiles, count);

    public override void Logs(double* tiles, int count, double* rows, int stride)
    {
        using Scratch shares = Scratch.Of<TLanes>(Math.Min(count, Chunk) * _parts.Count);
        for (nint first = 0; first < count; first += Chunk)
        {
            double* points = tiles + (first * Tiles.Length(Dimensions));
            Split(points, Math.Min(Chunk, count - (int)first), rows + (first * stride), stride, (double*)shares.Pointer);
        }
    }

    public override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        using Scratch shares = Scratch.Of<TLanes>(Chunk * _parts.Count);
        for (nint first = 0; first < count; first += Chunk)
        {
            double* points = tiles + (first * Tiles.Length(Dimensions));
            int taken = Math.Min(Chunk, count - (int)first);
            Split(points, taken, logs: null, stride: 0, (double*)shares.Pointer);
            AccumulateShares(points, taken, gamma + (first * stride), stride, (double*)shares.Pointer, statistics);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public void Split(double* tiles, int count, double* logs, int stride, double* shares)
    {
        _parts.Logs(tiles, count, shares, _parts.Count * TLanes.Count);
        var row = (TLanes*)shares;
        for (int tile = 0; tile < count; tile++, logs += stride)
        {
            for (int k = 0; k < Count; k++, row += _components)
            {
                TLanes largest = WeighComponents(row, _logWeights.AsSpan(k * _components, _components));
                TLanes total = Lanes.Total(row, _components);
                if (logs is not null)
                {
                    ((TLanes*)logs)[k] = largest + TLanes.Log(total);
                }

                Lanes.Scale(row, TLanes.IfLess(default, total, TLanes.Broadcast(1) / total, default), row, _components);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public void AccumulateShares(double* tiles, int count, double* gamma, int stride, double* shares, Span<double> statistics)
    {
        for (int part = 0, parts = _parts.Count; part < parts; part++)
        {
            TLanes total = default;
            double* weight = gamma + (part / _components * TLanes.Count);
            TLanes* share = (TLanes*)shares + part;
            for (TLanes* end = share + (count * parts); share < end; share += parts, weight += stride)
            {
                total += *share *= *(TLanes*)weight;
            }

            statistics[part] += TLanes.Sum(total);
        }

        _parts.Accumulate(tiles, count, shares, _parts.Count * TLanes.Count, statistics[_parts.Count..]);
    }

    /// <summary>Clusters each cluster again, into its components.</summary>
    public override void Initialize(PointSample sample, int[] labels, Random random, FitOptions options)
    {
        int[] parts = new int[labels.Length];
        foreach (int[] points in
            Enumerable.Range(0, labels.Length).GroupBy(point => labels[point]).Select(group => group.ToArray()))
        {
            foreach ((int point, int component) in points.Zip(KMeans.Cluster(sample.Subset(points), _components, random)))
            {
                parts[point] = (labels[point] * _components) + component;
            }
        }

        InitializeParts(sample, parts, random, options);
    }

    public override void RequireFit(Priors priors)
    {
        priors.MixtureWeights.RequireFit(nameof(priors.MixtureWeights), Count, _components);
        _parts.RequireFit(priors);
    }

    public override void Maximize(Span<double> statistics, FitOptions options)
    {
        if (options.Updates(ParameterGroups.MixtureWeights))
        {
            Distribution.RowsFromCounts(statistics, _weights.Values, _components, options.Priors.MixtureWeights);
            TakeLogs();
        }

        _parts.Maximize(statistics[_parts.Count..], options);
    }

    public override void AddOwnStatistics(Span<double> statistics, double weight)
    {
        base.AddOwnStatistics(statistics, weight);
        _parts.AddOwnStatistics(statistics[_parts.Count..], weight);
    }

    public override double LogPrior(FitOptions options) => _parts.LogPrior(options)
        + (options.Updates(ParameterGroups.MixtureWeights)
            ? Distribution.LogPrior(_weights.Values, new PseudoCounts(options.Priors.MixtureWeights))
            : 0);

    public override long FreeParameters(ParameterGroups frozen) =>
        _parts.FreeParameters(frozen) + (frozen.HasFlag(ParameterGroups.MixtureWeights) ? 0 : _parts.Count - Count);

    public override void Sample(int index, Random random, Span<double> observation) => SamplePart(index, random, observation);

    public int SamplePart(int index, Random random, Span<double> observation)
    {
        int component = Draws.Outcome(random, _weights[index]);
        _parts.Sample((index * _components) + component, random, observation);
        return component;
    }

    public void InitializeParts(PointSample sample, int[] parts, Random random, FitOptions options)
    {
        if (options.Updates(ParameterGroups.MixtureWeights))
        {
            double[] counts = new double[_parts.Count];
            Array.ForEach(parts, part => counts[part]++);
            Distribution.RowsFromCounts(counts, _weights.Values, _components, prior: 1);
            TakeLogs();
        }

        _parts.Initialize(sample, parts, random, options);
    }

    public override void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        for (int c = 0; c < _components; c++)
        {
            _parts.AddMoments((index * _components) + c, weight * _weights[index][c], centre, mean, covariance);
        }
    }

    public override IEnumerable<string> Describe(int index, IReadOnlyList<string>? symbolNames) =>
        Enumerable.Range(index * _components, _components)
            .Select(part => $"{ShortText.Number(_weights.Values[part])} with {_parts.Describe(part, symbolNames).First()}");

    public override void Write(ModelDocument document)
    {
        // A mixture on its own has a vector of weights, where an HMM has a row for each state.
        _ = document.Model == FamilyList.Of(EmissionType.GaussianMixture).Kind
            ? document.Add(_weights.Name, _weights.Values, _components)
            : document.Add(_weights.Name, _weights.Values.ToArray());
        _parts.Write(document);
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

    private void TakeLogs()
    {
        for (int part = 0; part < _logWeights.Length; part++)
        {
            _logWeights[part] = Math.Log(_weights.Values[part]);
        }
    }
}
