using System.Text.Json.Serialization;
using Hmm.Latent.Distributions;

namespace Hmm;

/// <summary>A mixture of K Gaussians over rows of D real values.</summary>
/// <example>
/// <code>
/// var mixture = new GaussianMixture(components: 2, dimensions: 1);
/// mixture.Fit(heights);
/// mixture.SortComponents(component => mixture.Mean(component));
/// int[] groups = mixture.Assign(heights);
/// </code>
/// </example>
[JsonConverter(typeof(ModelJsonConverter<GaussianMixture>))]
public sealed class GaussianMixture : MixtureModel<double>, IParsableModel<GaussianMixture>
{
    private const string Kind = "gaussian-mixture";

    /// <summary>Creates a model without parameters. Training starts it from k-means.</summary>
    /// <param name="components">The number of components, K.</param>
    /// <param name="dimensions">The values in a row, D.</param>
    /// <param name="covarianceType">The form of the covariances.</param>
    public GaussianMixture(int components, int dimensions, CovarianceType covarianceType = CovarianceType.Full)
        : this(ComponentSet.Gaussian(components, dimensions, covarianceType))
    {
    }

    /// <summary>Creates a model from parameters, which are copied.</summary>
    /// <param name="weights">The probability of each component.</param>
    /// <param name="means">K rows of D values.</param>
    /// <param name="covarianceType">The form of the covariances.</param>
    /// <param name="covariances">A row of D×D, D or 1 values for each component; or if they are tied, one row of D×D.</param>
    public GaussianMixture(double[] weights, double[][] means, CovarianceType covarianceType, double[][] covariances)
        : this(ComponentSet.Gaussian(new ModelDocument(Kind)
            .Add(nameof(weights), weights)
            .Add(nameof(means), means)
            .Add(nameof(covarianceType), covarianceType.ToString())
            .Add(nameof(covariances), covariances)))
    {
    }

    private GaussianMixture(ComponentSet<double> set)
        : base(new ComponentMixture<double>(set), set.HasParameters) => CovarianceType = set.CovarianceType;

    /// <summary>Gets the form of the covariances.</summary>
    public CovarianceType CovarianceType { get; }

    /// <summary>Gets the means, K×D.</summary>
    public ReadOnlySpan<double> Means => Trained<ComponentMixture<double>>().Set.Parameter("means");

    /// <summary>Gets the covariances: D×D, D or 1 values for each component, or D×D in all if they are tied.</summary>
    public ReadOnlySpan<double> Covariances => Trained<ComponentMixture<double>>().Set.Parameter("covariances");

    /// <summary>Reads a model from the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The text is not a valid file of this model. The message gives the line.</exception>
    public static GaussianMixture Parse(string json) => Read(ModelDocument.Parse(json));

    /// <summary>Reads a model from a file.</summary>
    /// <param name="path">Where it is.</param>
    /// <inheritdoc cref="Parse"/>
    public static GaussianMixture Load(string path) => Read(ModelDocument.Load(path));

    /// <summary>Reads a model from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <inheritdoc cref="Parse"/>
    public static GaussianMixture Load(Stream stream) => Read(ModelDocument.Load(stream));

    /// <inheritdoc/>
    public override GaussianMixture Clone() => (GaussianMixture)base.Clone();

    private protected override ModelDocument ToDocument() => Trained<ComponentMixture<double>>().Write(new ModelDocument(Kind));

    private protected override GaussianMixture FromDocument(ModelDocument document) => Read(document);

    private static GaussianMixture Read(ModelDocument document) =>
        document.Build(Kind, file => new GaussianMixture(ComponentSet.Gaussian(file)));
}
