using Hmm.Files;
using Hmm.Latent.Data;

namespace Hmm.Latent.Distributions;

/// <summary>A mixture of one of the runtime's emission families, which does all of the arithmetic.</summary>
internal sealed class ComponentMixture<T>(ComponentSet<T> set) : MixtureDistribution<T>
    where T : unmanaged
{
    public ComponentSet<T> Set => set;

    public override int Count => set.Components;

    public override int Dimensions => set.Dimensions;

    public override ReadOnlySpan<double> Weights => set.Parameter("weights");

    public override (int Count, int Dimensions) MomentBlocks => set.CovarianceType is CovarianceType.Full or CovarianceType.Tied
        ? (set.Parameter("means").Length / Dimensions, Dimensions)
        : (set.Parameter("means").Length, 1);

    public override IEnumerable<string> Sizes =>
        IsGaussian ? [$"{set.CovarianceType.ToString().ToLowerInvariant()} covariances"] : [];

    private static bool IsGaussian => typeof(T) == typeof(double);

    public override TextTable[] Tables(bool isMixture)
    {
        TextTable table = new TextTable().Row();
        table.Components(Weights, TextTable.MostRows, k =>
        {
            if (IsGaussian)
            {
                bool isTied = set.CovarianceType == CovarianceType.Tied;
                table.Gaussian(RowOf("means", k), isTied ? set.Parameter("covariances") : RowOf("covariances", k));
            }
            else
            {
                table.Values("Probability", RowOf("probabilities", k), ShortText.Ratio);
            }
        });
        return [table];
    }

    public override void Validate(ReadOnlySpan<T> data) => set.Validate(data);

    public override void Evaluate(ReadOnlySpan<T> rows, Span<double> logDensities, Span<double> responsibilities) =>
        set.Evaluate(rows, responsibilities, logDensities);

    public override void Expect(ReadOnlySpan<T> rows, ReadOnlySpan<double> weights, SufficientStatistics statistics) =>
        set.Expect(rows, weights, statistics);

    public override void Initialize(RowBatch<T> data, FitOptions options, int start, Random random) =>
        set.Initialize(Resampling.ByWeight(data, Dimensions, Count, random), weights: default, options, start, random);

    public override SufficientStatistics CreateStatistics() => set.CreateStatistics();

    public override void Maximize(SufficientStatistics statistics, FitOptions options) => set.Maximize(statistics, options);

    public override double LogPrior(FitOptions options) => set.LogPrior(options);

    public override long CountFreeParameters(ParameterGroups frozen) => set.CountFreeParameters(frozen);

    public override double[] GetParameters() => set.GetParameters();

    public override RowDistribution<T> Clone() => new ComponentMixture<T>(set.Clone());

    public override RowDistribution<T>? CopyWithoutZeros(FitOptions options) =>
        set.CopyWithoutZeros(options) is { } copy ? new ComponentMixture<T>(copy) : null;

    public override IEnumerable<FitWarning> Diagnose(SufficientStatistics statistics, double unit, FitOptions options) =>
        set.Diagnose(statistics, unit, options);

    public override void CopyFrom(RowDistribution<T> other) => set.CopyFrom(((ComponentMixture<T>)other).Set);

    public override int Sample(Span<T> row, Random random) => set.Sample(row, random);

    /// <summary>Adds the parameters to a document, and returns it.</summary>
    public ModelDocument Write(ModelDocument document)
    {
        set.Write(document);
        return document;
    }

    private ReadOnlySpan<double> RowOf(string parameter, int component)
    {
        ReadOnlySpan<double> values = set.Parameter(parameter);
        return values.Slice(component * (values.Length / Count), values.Length / Count);
    }
}
