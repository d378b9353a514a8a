using Hmm.Emissions;

namespace Hmm;

/// <summary>Reads the file of a hidden Markov model of any built-in kind, as the class that the file names.</summary>
/// <example>
/// <code>
/// HiddenMarkovModel&lt;double&gt; model = HmmFile.Load&lt;double&gt;("regimes.hmm.json");
/// Console.WriteLine(model is GaussianHmm ? "Gaussian" : "another kind");
/// </code>
/// </example>
public static class HmmFile
{
    /// <summary>Reads a model from the text of a model file.</summary>
    /// <typeparam name="T">
    /// The type of an observed value: <see cref="int"/> for symbols and counts, and <see cref="double"/> for real values.
    /// </typeparam>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">
    /// It is not a valid file of a built-in HMM with such values. The message gives the line.
    /// </exception>
    public static HiddenMarkovModel<T> Parse<T>(string json)
        where T : unmanaged => Read<T>(ModelDocument.Parse(json));

    /// <summary>Reads a model from a file.</summary>
    /// <param name="path">Where it is.</param>
    /// <inheritdoc cref="Parse"/>
    public static HiddenMarkovModel<T> Load<T>(string path)
        where T : unmanaged => Read<T>(ModelDocument.Load(path));

    /// <summary>Reads a model from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <inheritdoc cref="Parse"/>
    public static HiddenMarkovModel<T> Load<T>(Stream stream)
        where T : unmanaged => Read<T>(ModelDocument.Load(stream));

    private static HiddenMarkovModel<T> Read<T>(ModelDocument document)
        where T : unmanaged => document.Build(document.Model, file =>
        {
            Func<string, object> parse = FamilyList.Of(file.Members).Type switch
            {
                EmissionType.Categorical => CategoricalHmm.Parse,
                EmissionType.Gaussian => GaussianHmm.Parse,
                EmissionType.GaussianMixture => GaussianMixtureHmm.Parse,
                EmissionType.Poisson => PoissonHmm.Parse,
                EmissionType.Bernoulli => BernoulliHmm.Parse,
                EmissionType.LogDensity => LogDensityHmm.Parse,
                _ => throw new ArgumentException(
                    $"model is \"{file.Model}\", which needs its family. Read it with CustomHmm.Parse or its generated class."),
            };
            object model = file.ParseWith(parse);
            return model as HiddenMarkovModel<T> ?? throw new ArgumentException(
                $"model is \"{file.Model}\", whose values are of type {(model is HiddenMarkovModel<int> ? "int" : "double")}. "
                + "Give that as the type argument.");
        });
}
