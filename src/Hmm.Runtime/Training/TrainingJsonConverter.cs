using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using Hmm.Training;

namespace Hmm.CompilerServices;

/// <summary>
/// Converts the options and results of training to and from JSON, without reflection. Those types name it themselves; it is
/// public so that a generated <see cref="JsonSerializerContext"/> can create it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class TrainingJsonConverter : JsonConverterFactory
{
    private static readonly JsonConverter[] Converters =
    [
        new Converter<FitOptions>(json => json.ToOptions(), (json, value) => json.Object(value)),
        new Converter<Priors>(json => json.ToPriors(), (json, value) => json.Object(value)),
        new Converter<PriorValues>(json => json.ToPrior() ?? default, (json, value) => json.Prior(value)),
        new Converter<FitResult>(json => json.ToResult(), (json, value) => json.Object(value)),
        new Converter<FitWarning>(json => json.ToWarning(), (json, value) => json.Object(value)),
    ];

    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) => Find(typeToConvert) is not null;

    /// <inheritdoc/>
    public override JsonConverter? CreateConverter(Type typeToConvert, JsonSerializerOptions options) => Find(typeToConvert);

    private static JsonConverter? Find(Type type) => Array.Find(Converters, converter => converter.Type == type);

    private sealed class Converter<TValue>(Func<JsonMemberReader, TValue> read, Action<JsonMemberWriter, TValue> write)
        : JsonConverter<TValue>
    {
        public override TValue Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            read(new JsonMemberReader(JsonElement.ParseValue(ref reader), typeof(TValue).Name, options));

        public override void Write(Utf8JsonWriter writer, TValue value, JsonSerializerOptions options) =>
            write(new JsonMemberWriter(writer, options), value);
    }
}
