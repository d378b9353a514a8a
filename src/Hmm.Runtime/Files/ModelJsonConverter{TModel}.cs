using System.Text.Json;
using System.Text.Json.Serialization;
using Hmm.Files;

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
        EmbeddedFile.Read(ref reader, TModel.Parse);

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, TModel value, JsonSerializerOptions options) =>
        EmbeddedFile.Write(writer, value.ToDocument().ToJson());
}
