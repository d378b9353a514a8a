using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Hmm.Files;
using Hmm.Latent.Models;

namespace Hmm.Latent.Distributions;

/// <summary>
/// The parameters and arithmetic of one kind of model. Its arguments have been checked, and rows come in chunks.
/// </summary>
internal abstract class RowDistribution<T>
    where T : unmanaged
{
    public abstract int Dimensions { get; }

    /// <summary>
    /// The rows of a chunk: enough that merging its statistics costs little. It fixes the order of all sums, so it depends only
    /// on the shape.
    /// </summary>
    public virtual int ChunkRows => Math.Clamp((1 << 14) / Dimensions, 128, 4096);

    /// <summary>The sizes in words for people, other than those of the components and the dimensions.</summary>
    public virtual IEnumerable<string> Sizes => [];

    /// <summary>The tables that describe the parameters. By default nothing is known of what they mean.</summary>
    /// <param name="isMixture">Whether the model has components, even if only one.</param>
    public virtual TextTable[] Tables(bool isMixture)
    {
        var table = new TextTable();
        double[] parameters = GetParameters();
        foreach ((int index, double value) in parameters.Take(TextTable.MostRows).Index())
        {
            table.Row().Text("Parameter", ShortText.Name(null, index)).Number("Value", ShortText.Ratio(value));
        }

        table.NoteOmitted("first", TextTable.MostRows, parameters.Length, "parameters");
        return [table];
    }

    /// <summary>Throws for the first value that the model cannot take.</summary>
    public virtual void Validate(ReadOnlySpan<T> data)
    {
        ReadOnlySpan<double> reals = typeof(T) == typeof(double) ? MemoryMarshal.Cast<T, double>(data) : default;
        if (TensorPrimitives.IsInfinityAny(reals))
        {
            int index = reals.IndexOfAny(double.PositiveInfinity, double.NegativeInfinity);
            throw Refusal(data, index, "finite, or NaN if it is missing");
        }
    }

    /// <summary>Gives the log-density of each row.</summary>
    public abstract void Evaluate(ReadOnlySpan<T> rows, Span<double> logDensities);

    /// <summary>Adds rows to the statistics, with their log-likelihood. Weights may be empty.</summary>
    public abstract void Expect(ReadOnlySpan<T> rows, ReadOnlySpan<double> weights, SufficientStatistics statistics);

    public abstract void Initialize(RowBatch<T> data, FitOptions options, int start, Random random);

    public abstract SufficientStatistics CreateStatistics();

    public abstract void Maximize(SufficientStatistics statistics, FitOptions options);

    public abstract double LogPrior(FitOptions options);

    public abstract long CountFreeParameters(ParameterGroups frozen);

    public abstract double[] GetParameters();

    public abstract RowDistribution<T> Clone();

    /// <summary>How many blocks of moments the statistics have, and how many of a block's dimensions are data.</summary>
    public virtual (int Count, int Dimensions) MomentBlocks => default;

    /// <summary>Says what is wrong with the components after a fit, given the weight that counts as one row.</summary>
    public virtual IEnumerable<FitWarning> Diagnose(SufficientStatistics statistics, double unit, FitOptions options) => [];

    /// <inheritdoc cref="IEmModel{TData}.CopyWithoutZeros"/>
    public virtual RowDistribution<T>? CopyWithoutZeros(FitOptions options) => null;

    /// <summary>Tells the distribution which model holds it, and returns it.</summary>
    public virtual RowDistribution<T> AttachedTo(LatentModel<T> model) => this;

    public abstract void CopyFrom(RowDistribution<T> other);

    protected ArgumentException Refusal(ReadOnlySpan<T> data, int index, string expected) => Checks.Fault(
        FormattableString.Invariant($"data[{index}]"),
        $"(row {index / Dimensions}, column {index % Dimensions}) is {data[index]}; it must be {expected}");
}
