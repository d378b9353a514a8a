using System.Diagnostics.CodeAnalysis;
using Hmm.Rules;

namespace Hmm;

[SuppressMessage("Design", "CA1000", Justification = "Every model reads its file with static methods of its own class.")]
public sealed partial class SequenceClassifier<T>
{
    /// <summary>Reads a classifier from the text of its file. Each model is of the built-in class that its kind names.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The classifier.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this kind. The message gives the line.</exception>
    public static SequenceClassifier<T> Parse(string json) => Parse(json, HmmFile.Parse<T>);

    /// <summary>Reads a classifier from its file. Each model is of the built-in class that its kind names.</summary>
    /// <param name="path">Where it is.</param>
    /// <inheritdoc cref="Parse(string)"/>
    public static SequenceClassifier<T> Load(string path) => Load(path, HmmFile.Parse<T>);

    /// <summary>Reads a classifier from the rest of a stream. Each model is of the built-in class that its kind names.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <inheritdoc cref="Parse(string)"/>
    public static SequenceClassifier<T> Load(Stream stream) => Load(stream, HmmFile.Parse<T>);

    /// <summary>Reads a classifier of generated or custom models from the text of its file.</summary>
    /// <param name="json">The text.</param>
    /// <param name="parseModel">
    /// Makes a model from the text of its file, as a generated class's <c>Parse</c> does. It is called for each class in turn.
    /// </param>
    /// <inheritdoc cref="Parse(string)"/>
    public static SequenceClassifier<T> Parse(string json, Func<string, HiddenMarkovModel<T>> parseModel) =>
        Read(ModelDocument.Parse(json), parseModel);

    /// <summary>Reads a classifier of generated or custom models from its file.</summary>
    /// <param name="path">Where it is.</param>
    /// <param name="parseModel">Makes a model from the text of its file. It is called for each class in turn.</param>
    /// <inheritdoc cref="Parse(string)"/>
    public static SequenceClassifier<T> Load(string path, Func<string, HiddenMarkovModel<T>> parseModel) =>
        Read(ModelDocument.Load(path), parseModel);

    /// <summary>Reads a classifier of generated or custom models from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <param name="parseModel">Makes a model from the text of its file. It is called for each class in turn.</param>
    /// <inheritdoc cref="Parse(string)"/>
    public static SequenceClassifier<T> Load(Stream stream, Func<string, HiddenMarkovModel<T>> parseModel) =>
        Read(ModelDocument.Load(stream), parseModel);

    /// <summary>Returns the text of the classifier's file, which holds the file of each model.</summary>
    /// <returns>The JSON text.</returns>
    /// <exception cref="InvalidOperationException">A model has no parameters.</exception>
    public string ToJson() => ToDocument().ToJson();

    /// <summary>Writes the file. It replaces an existing one atomically, so a crash leaves the old one whole.</summary>
    /// <param name="path">Where to write.</param>
    /// <exception cref="InvalidOperationException">A model has no parameters.</exception>
    public void Save(string path) => ToDocument().Save(path);

    /// <summary>Writes the classifier's file to a stream, in UTF-8.</summary>
    /// <param name="stream">The stream, which is flushed and stays open.</param>
    /// <exception cref="InvalidOperationException">A model has no parameters.</exception>
    public void Save(Stream stream) => ToDocument().Save(stream);

    private static SequenceClassifier<T> Read(ModelDocument document, Func<string, HiddenMarkovModel<T>> parseModel)
    {
        ArgumentNullException.ThrowIfNull(parseModel);
        return document.Build(ModelKinds.Classifier, file =>
        {
            // "model" is a letter away from "models", and would be taken for a misspelling of it.
            ModelMembers members = file.Members;
            if (members.File!.Exactly("models") is null)
            {
                throw new ArgumentException("The classifier has no \"models\".");
            }

            HiddenMarkovModel<T>[] models = [.. members.Objects("models").Select(model => file.ParseWith(parseModel, model))];
            double[]? priors = Numbers("priors");
            SequenceClassifier<T> classifier = file.Has("classNames")
                ? new(file.Names("classNames"), models, priors)
                : new(models, priors);
            classifier._learnsPriors = Flag("learnsPriors") ?? priors is null;
            classifier.LearnsRejection = Flag("learnsRejection") ?? false;
            classifier.LikelihoodFloors = Numbers("likelihoodFloors");
            classifier.CoverageFloors = Numbers("coverageFloors");
            return classifier;

            double[]? Numbers(string name) => members.Has(name) ? members.Vector(name) : null;
            bool? Flag(string name) => members.Has(name) ? members.Boolean(name) : null;
        });
    }

    private ModelDocument ToDocument() => new ModelDocument(ModelKinds.Classifier)
        .Add("classNames", ClassNames?.ToArray())
        .Add("priors", _priors)
        .Add("learnsPriors", _learnsPriors)
        .Add("learnsRejection", LearnsRejection)
        .Add("likelihoodFloors", LikelihoodFloors?.ToArray())
        .Add("coverageFloors", CoverageFloors?.ToArray())
        .AddFiles("models", Array.ConvertAll(_models, model => model.ToJson()));
}
