using System.Numerics.Tensors;
using System.Text.Json.Serialization;
using Hmm.Latent.Algebra;
using Hmm.Latent.Distributions;
using Hmm.Latent.Models;

namespace Hmm;

/// <summary>A model in which each row comes from one of several components, chosen by their weights.</summary>
/// <typeparam name="T">The type of a value in a row.</typeparam>
[JsonConverter(typeof(ModelJsonConverter))]
public abstract partial class MixtureModel<T> : LatentModel<T>
    where T : unmanaged
{
    /// <summary>About how many responsibilities are held at once for a caller who does not keep them.</summary>
    private const int Window = 1 << 14;

    private protected MixtureModel(MixtureDistribution<T> distribution, bool hasParameters)
        : base(distribution, hasParameters) => Components = distribution.Count;

    /// <summary>Gets the number of components, K.</summary>
    public int Components { get; }

    /// <summary>Gets the probability of each component.</summary>
    public ReadOnlySpan<double> Weights => Trained<MixtureDistribution<T>>().Weights;

    /// <summary>Finds p(component | row).</summary>
    /// <param name="data">The rows.</param>
    /// <param name="responsibilities">Receives K values for each row.</param>
    /// <returns>The log-likelihood of the data.</returns>
    /// <exception cref="ImpossibleSequenceException">A row has probability 0. Its index is the step.</exception>
    public double Responsibilities(ReadOnlySpan<T> data, Span<double> responsibilities)
    {
        responsibilities = Checks.Room(responsibilities, nameof(responsibilities), CountRows(data), Components);
        Checks.RequireApart(data, responsibilities, nameof(responsibilities));
        return Infer(data, responsibilities, components: default);
    }

    /// <summary>Finds p(component | row).</summary>
    /// <param name="data">The rows.</param>
    /// <returns>K values for each row, and the log-likelihood of all rows.</returns>
    /// <exception cref="ImpossibleSequenceException">A row has probability 0. Its index is the step.</exception>
    public (double[] Responsibilities, double LogLikelihood) Responsibilities(ReadOnlySpan<T> data)
    {
        double[] responsibilities = Checks.Allocate<double>(CountRows(data), Components);
        return (responsibilities, Infer(data, responsibilities, components: default));
    }

    /// <summary>Finds the likeliest component of each row; of several that tie, the first.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="components">Receives one index for each row.</param>
    /// <exception cref="ImpossibleSequenceException">A row has probability 0. Its index is the step.</exception>
    public void Assign(ReadOnlySpan<T> data, Span<int> components)
    {
        components = Checks.Room(components, nameof(components), CountRows(data), 1);
        Checks.RequireApart(data, components, nameof(components));
        Infer(data, responsibilities: default, components);
    }

    /// <inheritdoc cref="Assign(ReadOnlySpan{T}, Span{int})"/>
    /// <returns>One index for each row.</returns>
    public int[] Assign(ReadOnlySpan<T> data)
    {
        int[] components = new int[CountRows(data)];
        Infer(data, responsibilities: default, components);
        return components;
    }

    /// <summary>Draws rows from the model.</summary>
    /// <param name="observations">Receives the rows, end to end.</param>
    /// <param name="components">
    /// Receives the component of each. Its length gives the number of rows; if it is empty, that of the observations does.
    /// </param>
    /// <param name="random">The source of randomness.</param>
    public void Sample(Span<T> observations, Span<int> components, Random random)
    {
        ArgumentNullException.ThrowIfNull(random);
        int rows = CountDraws(observations, components.Length);
        observations = Checks.Room(observations, nameof(observations), rows, Dimensions);
        Checks.RequireApart<T, int>(observations, components, nameof(components));
        MixtureDistribution<T> distribution = Trained<MixtureDistribution<T>>();
        for (int i = 0; i < rows; i++)
        {
            int component = distribution.Sample(observations.Slice(i * Dimensions, Dimensions), random);
            if (!components.IsEmpty)
            {
                components[i] = component;
            }
        }
    }

    /// <summary>Draws rows from the model.</summary>
    /// <param name="rows">How many.</param>
    /// <param name="seed">The same seed gives the same rows.</param>
    /// <returns>The rows, end to end, and the component of each.</returns>
    public (T[] Observations, int[] Components) Sample(int rows, int seed)
    {
        (T[] observations, int[] components) = (Checks.Allocate<T>(rows, Dimensions), new int[rows]);
        Sample(observations, components, new SeededRandom(seed));
        return (observations, components);
    }

    /// <summary>Fills whichever of the two spans is not empty, and returns the log-likelihood.</summary>
    private double Infer(ReadOnlySpan<T> data, Span<double> responsibilities, Span<int> components)
    {
        MixtureDistribution<T> distribution = Trained<MixtureDistribution<T>>();
        int rows = data.Length / Dimensions, window = Math.Max(1, Window / Components);
        using var scratch = new PooledBuffer(window * (Components + 1));
        Span<double> logDensities = scratch.Take(window), own = scratch.Take(window * Components);
        double total = 0;
        for (int first = 0, count; first < rows; first += count)
        {
            count = Math.Min(window, rows - first);
            Span<double> target = responsibilities.IsEmpty ? own : responsibilities[(first * Components)..];
            Matrix shares = new Matrix(target, Components).Top(count);
            distribution.Evaluate(data.Slice(first * Dimensions, count * Dimensions), logDensities[..count], shares.Values);
            Checks.RequirePossible(logDensities[..count], first);
            total += TensorPrimitives.Sum<double>(logDensities[..count]);
            if (!components.IsEmpty)
            {
                for (int i = 0; i < count; i++)
                {
                    components[first + i] = TensorPrimitives.IndexOfMax<double>(shares[i]);
                }
            }
        }

        return total;
    }
}
