using Hmm.Rules;

namespace Hmm;

public partial class LinearDynamicalSystem : IParametricModel, IParsableModel<LinearDynamicalSystem>
{
    /// <summary>Reads a model from the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">
    /// It is not a valid file of this kind of model. The message gives the line.
    /// </exception>
    public static LinearDynamicalSystem Parse(string json) => new(ModelDocument.Parse(json));

    /// <summary>Reads a model from a file.</summary>
    /// <param name="path">Where it is.</param>
    /// <inheritdoc cref="Parse"/>
    public static LinearDynamicalSystem Load(string path) => new(ModelDocument.Load(path));

    /// <summary>Reads a model from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <inheritdoc cref="Parse"/>
    public static LinearDynamicalSystem Load(Stream stream) => new(ModelDocument.Load(stream));

    /// <summary>Returns the text of the model's file, which keeps every bit of the parameters.</summary>
    /// <returns>The JSON text.</returns>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public string ToJson() => Parameters.ToDocument().ToJson();

    /// <summary>Writes the model's file. It replaces an existing one atomically, so a crash leaves the old model whole.</summary>
    /// <param name="path">Where to write.</param>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public void Save(string path) => Parameters.ToDocument().Save(path);

    /// <summary>Writes the model's file to a stream, in UTF-8.</summary>
    /// <param name="stream">The stream, which is flushed and stays open.</param>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public void Save(Stream stream) => Parameters.ToDocument().Save(stream);

    ModelDocument IParametricModel.ToDocument() => Parameters.ToDocument();

    IParametricModel IParametricModel.CloneWith(ModelDocument parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        SystemShape shape = parameters.Build(SystemRules.Kind, file => SystemRules.Check(file.Members));
        ParameterRules.Require(
            shape == _parameters.Shape ? null : "The parameters are for a system of other sizes.", nameof(parameters));
        LinearDynamicalSystem clone = Clone();
        clone._parameters.Load(parameters.Members);
        clone.HasParameters = true;
        return clone;
    }
}
