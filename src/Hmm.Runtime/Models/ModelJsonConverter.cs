using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hmm;

/// <summary>Writes a model as its file, and reads it back, without reflection.</summary>
/// <typeparam name="TModel">The model's class.</typeparam>
/// <remarks>
/// The library's classes and generated ones have this converter already. But a <see cref="JsonSerializerContext"/> cannot see
/// what is generated in its own project, so a class that it lists must name the converter itself.
/// </remarks>
/// <example>
/// <code>
/// [HiddenMarkovModel(States = 5, Symbols = 5)]
/// [JsonConverter(typeof(ModelJsonConverter&lt;Clicks&gt;))]
/// public partial class Clicks;
/// </code>
/// </example>
public sealed class ModelJsonConverter<TModel> : JsonConverter<TModel>
    where TModel : IParametricModel, IParsableModel<TModel>
{
    /// <inheritdoc/>
    public override TModel Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        ModelJsonConverter.ReadFile(ref reader, TModel.Parse);

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, TModel value, JsonSerializerOptions options) =>
        ModelJsonConverter.WriteFile(writer, value);
}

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
            return ReadFile(ref reader, HiddenMarkovModel.Parse<int>);
        }

        return typeToConvert == typeof(HiddenMarkovModel<double>)
            ? ReadFile(ref reader, HiddenMarkovModel.Parse<double>)
            : throw new NotSupportedException(
                $"A model file does not say how to make a {typeToConvert?.Name}. Deserialize a class that has a Parse of its own "
                + "and ModelJsonConverter<TModel>, such as a generated one; or pass the text to Parse, with any custom family.");
    }

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, IParametricModel value, JsonSerializerOptions options) =>
        WriteFile(writer, value);

    internal static TModel ReadFile<TModel>(ref Utf8JsonReader reader, Func<string, TModel> parse)
    {
        using JsonDocument file = JsonDocument.ParseValue(ref reader);
        try
        {
            return parse(file.RootElement.GetRawText());
        }
        catch (InvalidDataException fault)
        {
            throw new JsonException(fault.Message, fault);
        }
    }

    /// <summary>The file goes through a document, and so takes the writer's indentation and escaping.</summary>
    internal static void WriteFile(Utf8JsonWriter writer, IParametricModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        using JsonDocument file = JsonDocument.Parse(model.ToDocument().ToJson());
        file.WriteTo(writer);
    }
}
