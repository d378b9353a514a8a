using System.Numerics.Tensors;
using System.Text.Json.Serialization;
using Hmm.Latent.Distributions;
using Hmm.Latent.Models;
using Hmm.Latent.Training;
using static System.FormattableString;

namespace Hmm;

/// <summary>A model of independent rows, each with hidden values of its own, that is trained by EM.</summary>
/// <typeparam name="T">The type of a value in a row.</typeparam>
/// <remarks>
/// Data is flat and row-major. A missing value is NaN, or <see cref="Observation.Missing"/> among integers. Inference runs on the
/// calling thread and is safe on many at once; training must not overlap other calls. To write a model of your own, derive from
/// <see cref="CustomLatentModel{T}"/>.
/// </remarks>
[JsonConverter(typeof(ModelJsonConverter))]
public abstract partial class LatentModel<T> : IParametricModel
    where T : unmanaged
{
    private static readonly ChunkedSum<T> LogLikelihoodSum =
        new(() => new SufficientStatistics("a log-likelihood", length: 0), fillsSums: false);

    private protected LatentModel(RowDistribution<T> distribution, bool hasParameters)
    {
        (Distribution, HasParameters) = (distribution.AttachedTo(this), hasParameters);
        _statisticsSum = new ChunkedSum<T>(distribution.CreateStatistics, fillsSums: true);
    }

    /// <summary>Gets the number of values in a row.</summary>
    public int Dimensions => Distribution.Dimensions;

    /// <summary>Gets whether the model has parameters. One built by size has none until it is initialised or trained.</summary>
    public bool HasParameters { get; private protected set; }

    private protected static FitOptions DefaultOptions { get; } = new();

    private protected RowDistribution<T> Distribution { get; private set; }

    /// <summary>Returns the sum of the log-densities of the rows.</summary>
    /// <param name="data">The rows.</param>
    /// <returns>ln p(data), which is −∞ if a row is impossible.</returns>
    public double LogLikelihood(ReadOnlySpan<T> data)
    {
        CountRows(data);
        return LogLikelihoodSum.Sum(Distribution, data, weights: default, result: null, CancellationToken.None);
    }

    /// <summary>Returns the sum of the log-densities of the rows, each times its weight.</summary>
    /// <inheritdoc cref="LogLikelihood(ReadOnlySpan{T})"/>
    public double LogLikelihood(RowBatch<T> data) => ((IEmModel<RowBatch<T>>)this).LogLikelihood(data, 1, CancellationToken.None);

    /// <summary>Finds the log-density of each row: of the values that it has, and −∞ if it is impossible.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="logDensities">Receives one value for each row.</param>
    public void LogDensities(ReadOnlySpan<T> data, Span<double> logDensities)
    {
        logDensities = Checks.Room(logDensities, nameof(logDensities), CountRows(data), 1);
        Checks.RequireApart(data, logDensities, nameof(logDensities));
        Distribution.Evaluate(data, logDensities);
    }

    /// <inheritdoc cref="LogDensities(ReadOnlySpan{T}, Span{double})"/>
    /// <returns>One value for each row.</returns>
    public double[] LogDensities(ReadOnlySpan<T> data)
    {
        double[] logDensities = new double[CountRows(data)];
        Distribution.Evaluate(data, logDensities);
        return logDensities;
    }

    /// <summary>Returns the text of the model's file, which keeps every bit of the parameters.</summary>
    /// <returns>The JSON text.</returns>
    public string ToJson() => ToDocument().ToJson();

    /// <summary>Writes the model's file. It replaces an existing one atomically.</summary>
    /// <param name="path">Where to write.</param>
    public void Save(string path) => ToDocument().Save(path);

    /// <summary>Writes the model's file to a stream, in UTF-8.</summary>
    /// <param name="stream">The stream, which is flushed and stays open.</param>
    public void Save(Stream stream) => ToDocument().Save(stream);

    /// <summary>Makes a model of the same class with its own copy of the parameters.</summary>
    /// <returns>The copy.</returns>
    public virtual LatentModel<T> Clone()
    {
        var clone = (LatentModel<T>)MemberwiseClone();
        clone.Distribution = Distribution.Clone().AttachedTo(clone);
        return clone;
    }

    ModelDocument IParametricModel.ToDocument() => ToDocument();

    IParametricModel IParametricModel.CloneWith(ModelDocument parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        LatentModel<T> clone = Clone();
        clone.Take(parameters);
        return clone;
    }

    private protected static double[][] Rows(ReadOnlySpan<double> values, int columns) => [.. values.ToArray().Chunk(columns)];

    /// <summary>The members of the model's file.</summary>
    private protected abstract ModelDocument ToDocument();

    /// <summary>A model of this kind with the parameters of a file.</summary>
    private protected abstract LatentModel<T> FromDocument(ModelDocument document);

    /// <summary>Replaces the parameters, if the new ones are valid and of the same sizes.</summary>
    private protected void Take(ModelDocument parameters) => ((IEmModel<RowBatch<T>>)this).CopyFrom(FromDocument(parameters));

    /// <summary>Returns the distribution of a model that has parameters.</summary>
    private protected TDistribution Trained<TDistribution>()
        where TDistribution : RowDistribution<T>
    {
        RequireParameters();
        return (TDistribution)Distribution;
    }

    /// <summary>The rows to draw: as many as there are hidden values for, or else as many as there is room for.</summary>
    private protected int CountDraws(Span<T> observations, int hidden)
    {
        Checks.RequireWholeRows(hidden > 0 ? 0 : observations.Length, nameof(observations), Dimensions);
        return hidden > 0 ? hidden : observations.Length / Dimensions;
    }

    /// <summary>Checks that there are parameters and that the data is valid, and returns its number of rows.</summary>
    private protected int CountRows(ReadOnlySpan<T> data)
    {
        RequireParameters();
        return CheckValues(data);
    }

    /// <summary>Checks the same, and returns the data.</summary>
    private protected ReadOnlySpan<T> Checked(ReadOnlySpan<T> data) => data[..(CountRows(data) * Dimensions)];

    /// <summary>Checks data for training, which needs a value in a row with some weight.</summary>
    private protected RowBatch<T> CheckForTraining(RowBatch<T> data)
    {
        data = Check(data);
        return data.HasObservation(Dimensions)
            ? data
            : throw new ArgumentException(
                "There is nothing to train on: no row has both a weight and a value that is not missing.", nameof(data));
    }

    private void RequireParameters()
    {
        if (!HasParameters)
        {
            throw new InvalidOperationException(
                "The model has no parameters yet. Call Fit or Initialize, or construct it from parameters.");
        }
    }

    private int CheckValues(ReadOnlySpan<T> data)
    {
        Checks.RequireWholeRows(data.Length, nameof(data), Dimensions);
        Distribution.Validate(data);
        return data.Length / Dimensions;
    }

    private RowBatch<T> Check(RowBatch<T> data)
    {
        if (data.IsChecked)
        {
            return data;
        }

        int rows = CheckValues(data.Values.Span);
        ReadOnlySpan<double> weights = data.Weights.Span;
        if (!weights.IsEmpty && weights.Length != rows)
        {
            throw Checks.Fault(
                nameof(weights), $"has length {weights.Length}; it must have length {rows}, one entry for each row");
        }

        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] is not (>= 0 and <= double.MaxValue))
            {
                throw Checks.Fault(Invariant($"weights[{i}]"), $"is {weights[i]}; a weight must be finite and not negative");
            }
        }

        return double.IsFinite(TensorPrimitives.Sum(weights))
            ? data with { IsChecked = true }
            : throw Checks.Fault(nameof(weights), $"has a sum that overflows. Scale down the weights");
    }
}
