using Hmm.Core;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>The parameters of Gaussians of any covariance type.</summary>
/// <remarks>
/// A Gaussian is a product of independent blocks: one of D dimensions if it has correlations, and otherwise D of one. Each
/// covariance is shared by consecutive blocks, so the four types differ only in the size of a block and in how many share.
/// </remarks>
internal abstract unsafe class Gaussians<TLanes> : Density<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    protected const double HalfLogTwoPi = 0.9189385332046728;

    private readonly GaussianEstimator _estimator;

    protected Gaussians(FamilyRecipe recipe)
        : base(recipe)
    {
        EmissionShape shape = recipe.Shape;
        Means = new ParameterTable("means", Count, Dimensions);
        Covariances = new ParameterTable(
            "covariances", shape.Covariance == CovarianceType.Tied ? 1 : Count, GaussianDescription.CovarianceRow(shape).Length);
        Tables = [Means, Covariances];
        Blocks = new GaussianBlocks(shape, Means.Values, Covariances.Values);
        Layout = new StatisticsLayout(0, new MomentRun(Blocks.Size, Blocks.Count));
        _estimator = new GaussianEstimator(Blocks);
    }

    public sealed override IEnumerable<string> Sizes =>
        [.. base.Sizes, $"{GaussianDescription.NameOf(Recipe.Shape.Covariance)} covariances"];

    public sealed override ParameterTable[] Tables { get; }

    public sealed override StatisticsLayout Layout { get; }

    protected ParameterTable Means { get; }

    protected ParameterTable Covariances { get; }

    protected GaussianBlocks Blocks { get; }

    public override void Refresh() => Blocks.Factor();

    public sealed override void RequireFit(Priors priors) => _estimator.RequireFit(priors);

    public sealed override void Maximize(Span<double> statistics, FitOptions options)
    {
        _estimator.Maximize(statistics, options);
        Refresh();
    }

    public sealed override bool HasClosedForm(bool hasGaps) => !hasGaps || Blocks.Size == 1;

    public sealed override void AddOwnStatistics(Span<double> statistics, double weight)
    {
        var own = new Moments(new double[Moments.Length(Blocks.Size)], Blocks.Size) { Weight = 1 };
        for (int block = 0; block < Blocks.Count; block++)
        {
            Blocks.Means.AsSpan(block * Blocks.Size, Blocks.Size).CopyTo(own.Shift);
            Blocks.CovarianceOf(block).CopyTo(own.Squares);
            Moments.At(statistics, Blocks.Size, block).Add(own, weight);
        }
    }

    public sealed override bool HasCollapsed(int index, Span<double> statistics) => Collapse.Affects(Blocks, statistics, index);

    public sealed override bool AreAlike(int first, int second) => GaussianLikeness.Holds(Blocks, first, second);

    public sealed override double LogPrior(FitOptions options) => _estimator.LogPrior(options);

    public sealed override long FreeParameters(ParameterGroups frozen) =>
        (frozen.HasFlag(ParameterGroups.Emissions) ? 0 : Means.Values.Length)
        + (frozen.HasFlag(ParameterGroups.EmissionNoise) ? 0 : (long)Blocks.Covariances * Blocks.Size * (Blocks.Size + 1) / 2);

    public sealed override void Sample(int index, Random random, Span<double> observation)
    {
        int size = Blocks.Size;
        Means[index].CopyTo(observation);
        for (int d = 0; d < Dimensions; d++)
        {
            double normal = Draws.Normal(random);
            ReadOnlySpan<double> factor = Blocks.FactorOf(((index * Dimensions) + d) / size);
            for (int j = d % size, i = j; i < size; i++)
            {
                observation[d + i - j] += factor[(i * size) + j] * normal;
            }
        }
    }

    public sealed override void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        int size = Blocks.Size;
        AddMean(Means[index], weight, centre, mean, covariance);
        if (covariance.IsEmpty)
        {
            return;
        }

        for (int d = 0; d < Dimensions; d++)
        {
            ReadOnlySpan<double> own = Blocks.CovarianceOf(((index * Dimensions) + d) / size);
            for (int i = d % size, j = 0; j < size; j++)
            {
                covariance[(d * Dimensions) + d + j - i] += weight * own[(Math.Max(i, j) * size) + Math.Min(i, j)];
            }
        }
    }

    public sealed override IEnumerable<string> Describe(int index, IReadOnlyList<string>? symbolNames)
    {
        double[] deviations =
            [.. Enumerable.Range(index * Dimensions, Dimensions).Select(cell => Math.Sqrt(Blocks.Variance(cell)))];
        return [$"mean: {ShortText.Numbers(Means[index])}", $"deviation: {ShortText.Numbers(deviations)}"];
    }

    public sealed override void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames) =>
        table.Gaussian(Means[index], Covariances[Blocks.IsTied ? 0 : index]);

    public sealed override void Write(ModelDocument document) => document
        .Add(Means.Name, Means.Values, Means.Columns)
        .Add("covarianceType", GaussianDescription.NameOf(Recipe.Shape.Covariance))
        .Add(Covariances.Name, Covariances.Values, Covariances.Columns);

    protected sealed override void Reset(PointSample sample, FitOptions options)
    {
        if (options.Updates(ParameterGroups.Emissions))
        {
            for (int k = 0; k < Count; k++)
            {
                sample.Means.CopyTo(Means[k]);
            }
        }

        if (options.Updates(ParameterGroups.EmissionNoise))
        {
            Array.Clear(Covariances.Values);
            for (int cell = 0; cell < Means.Values.Length; cell++)
            {
                Blocks.Variance(cell) = Math.Max(Blocks.Variance(cell), sample.Variances[cell % Dimensions]);
            }
        }

        Refresh();
    }

    /// <summary>Going by the narrowest cluster that has a spread at all.</summary>
    protected sealed override double Overdispersion(PointSample sample, int[] labels) => Enumerable.Range(0, Dimensions)
        .SelectMany(d => sample.WithinClasses(d, labels, Count).Variances.Select(variance => sample.Variances[d] / variance))
        .Where(ratio => ratio < 1e20).Append(1).Max();
}
