using System.Text.Json.Serialization;
using Hmm.Latent.Distributions;

namespace Hmm;

/// <summary>A mixture of K components over rows of D values that are 0 or 1, and independent given the component.</summary>
[JsonConverter(typeof(ModelJsonConverter<BernoulliMixture>))]
public sealed class BernoulliMixture : MixtureModel<int>, IParsableModel<BernoulliMixture>
{
    private const string Kind = "bernoulli-mixture";

    /// <summary>Creates a model without parameters. Training starts it from k-means.</summary>
    /// <param name="components">The number of components, K.</param>
    /// <param name="dimensions">The values in a row, D.</param>
    public BernoulliMixture(int components, int dimensions)
        : this(ComponentSet.Binomial(components, dimensions, trials: 1))
    {
    }

    /// <summary>Creates a model from parameters, which are copied.</summary>
    /// <param name="weights">The probability of each component.</param>
    /// <param name="probabilities">K rows of the chance that each of D values is 1.</param>
    public BernoulliMixture(double[] weights, double[][] probabilities)
        : this(ComponentSet.Binomial(
            new ModelDocument(Kind).Add(nameof(weights), weights).Add(nameof(probabilities), probabilities), trials: 1))
    {
    }

    private BernoulliMixture(ComponentSet<int> set)
        : base(new ComponentMixture<int>(set), set.HasParameters)
    {
    }

    /// <summary>Gets the chance that each value is 1, K×D.</summary>
    public ReadOnlySpan<double> Probabilities => Trained<ComponentMixture<int>>().Set.Parameter("probabilities");

    /// <summary>Reads a model from the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The text is not a valid file of this model. The message gives the line.</exception>
    public static BernoulliMixture Parse(string json) => Read(ModelDocument.Parse(json));

    /// <summary>Reads a model from a file.</summary>
    /// <param name="path">Where it is.</param>
    /// <inheritdoc cref="Parse"/>
    public static BernoulliMixture Load(string path) => Read(ModelDocument.Load(path));

    /// <summary>Reads a model from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <inheritdoc cref="Parse"/>
    public static BernoulliMixture Load(Stream stream) => Read(ModelDocument.Load(stream));

    /// <inheritdoc/>
    public override BernoulliMixture Clone() => (BernoulliMixture)base.Clone();

    private protected override ModelDocument ToDocument() => Trained<ComponentMixture<int>>().Write(new ModelDocument(Kind));

    private protected override BernoulliMixture FromDocument(ModelDocument document) => Read(document);

    private static BernoulliMixture Read(ModelDocument document) =>
        document.Build(Kind, file => new BernoulliMixture(ComponentSet.Binomial(file, trials: 1)));
}
