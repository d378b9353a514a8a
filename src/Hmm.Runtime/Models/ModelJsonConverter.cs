using System.Text.Json;
using System.Text.Json.Serialization;
using Hmm.Files;

namespace Hmm;

/// <summary>Writes any model as its file, and reads a <see cref="HiddenMarkovModel{T}"/> of whichever kind a file is.</summary>
/// <remarks>
/// It serves the base classes. <see cref="JsonConverterAttribute"/> is not inherited, so name this converter on a class that you
/// derive by hand; or, to read it too, implement <see cref="IParsableModel{TSelf}"/> and name
/// <see cref="ModelJsonConverter{TModel}"/>.
/// </remarks>
public sealed class ModelJsonConverter : JsonConverter<IParametricModel>
{
    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) => typeof(IParametricModel).IsAssignableFrom(typeToConvert);

    /// <inheritdoc/>
    public override IParametricModel Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (typeToConvert == typeof(HiddenMarkovModel<int>))
        {
            return EmbeddedFile.Read(ref reader, HmmFile.Parse<int>);
        }

        return typeToConvert == typeof(HiddenMarkovModel<double>)
            ? EmbeddedFile.Read(ref reader, HmmFile.Parse<double>)
            : throw new NotSupportedException(
                $"A model file does not say how to make a {typeToConvert?.Name}. Deserialize a class that has a Parse of its own "
                + "and ModelJsonConverter<TModel>, such as a generated one; or pass the text to Parse, with any custom family.");
    }

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, IParametricModel value, JsonSerializerOptions options) =>
        EmbeddedFile.Write(writer, value.ToDocument().ToJson());
}
