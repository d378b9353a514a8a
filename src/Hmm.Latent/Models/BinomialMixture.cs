using System.Text.Json.Serialization;
using Hmm.Latent.Distributions;
using Hmm.Latent.Models;

namespace Hmm;

/// <summary>A mixture of K components over rows of D counts, each of the successes in a fixed number of trials.</summary>
[JsonConverter(typeof(ModelJsonConverter<BinomialMixture>))]
public sealed class BinomialMixture : MixtureModel<int>, IParsableModel<BinomialMixture>
{
    private const string Kind = "binomial-mixture";

    /// <summary>Creates a model without parameters. Training starts it from k-means.</summary>
    /// <param name="components">The number of components, K.</param>
    /// <param name="dimensions">The values in a row, D.</param>
    /// <param name="trials">The trials behind each count.</param>
    public BinomialMixture(int components, int dimensions, int trials)
        : this(ComponentSet.Binomial(components, dimensions, trials), trials)
    {
    }

    /// <summary>Creates a model from parameters, which are copied.</summary>
    /// <param name="weights">The probability of each component.</param>
    /// <param name="trials">The trials behind each count.</param>
    /// <param name="probabilities">K rows of the chance of success in each of D counts.</param>
    public BinomialMixture(double[] weights, int trials, double[][] probabilities)
        : this(
            ComponentSet.Binomial(
                new ModelDocument(Kind).Add(nameof(weights), weights).Add(nameof(probabilities), probabilities), trials),
            trials)
    {
    }

    private BinomialMixture(ComponentSet<int> set, int trials)
        : base(new ComponentMixture<int>(set), set.HasParameters) => Trials = trials;

    /// <summary>Gets the trials behind each count.</summary>
    public int Trials { get; }

    /// <summary>Gets the chance of success in a trial, K×D.</summary>
    public ReadOnlySpan<double> Probabilities => Trained<ComponentMixture<int>>().Set.Parameter("probabilities");

    /// <summary>Reads a model from the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The text is not a valid file of this model. The message gives the line.</exception>
    public static BinomialMixture Parse(string json) => Read(ModelDocument.Parse(json));

    /// <summary>Reads a model from a file.</summary>
    /// <param name="path">Where it is.</param>
    /// <inheritdoc cref="Parse"/>
    public static BinomialMixture Load(string path) => Read(ModelDocument.Load(path));

    /// <summary>Reads a model from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <inheritdoc cref="Parse"/>
    public static BinomialMixture Load(Stream stream) => Read(ModelDocument.Load(stream));

    /// <inheritdoc/>
    public override BinomialMixture Clone() => (BinomialMixture)base.Clone();

    private protected override ModelDocument ToDocument() =>
        Trained<ComponentMixture<int>>().Write(new ModelDocument(Kind).Add("trials", Trials));

    private protected override BinomialMixture FromDocument(ModelDocument document) => Read(document);

    private static BinomialMixture Read(ModelDocument document) => document.Build(Kind, file =>
    {
        double trials = file.Number(nameof(trials));
        return double.IsInteger(trials) && trials is >= 1 and <= int.MaxValue
            ? new BinomialMixture(ComponentSet.Binomial(file, (int)trials), (int)trials)
            : throw Checks.Fault(nameof(trials), $"is {trials}; it must be a whole number from 1 to {int.MaxValue}");
    });
}
