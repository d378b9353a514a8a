using System.Text.Json;
using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Tests;

public sealed class JsonTests
{
    private const string Usings = "using System; using Hmm; using System.Text.Json; using System.Text.Json.Serialization;\n";

    // System.Text.Json's own generator does not run here, so its contexts are abstract.
    private const string Contexts = """
        [HiddenMarkovModel(States = 1, Symbols = 2)] partial class Listed;
        [HiddenMarkovModel(States = 1, Symbols = 2)] partial class Held;
        [HiddenMarkovModel(States = 1, Symbols = 2)] partial class Ignored;
        [HiddenMarkovModel(States = 1, Symbols = 2)] partial class Converted;
        [HiddenMarkovModel(States = 1, Symbols = 2), JsonConverter(typeof(ModelJsonConverter<Named>))] partial class Named;
        record Reply(Tuple<Held[]> Models, Named Named, CategoricalHmm Plain, [property: JsonIgnore] Ignored Ignored);
        record Endless<T>(Endless<Endless<T>> Next);
        abstract class Own : JsonConverter<Converted>;

        [JsonSerializable(typeof(Listed)), JsonSerializable(typeof(Reply)), JsonSerializable(typeof(Converted))]
        [JsonSerializable(typeof(Endless<int>))]
        abstract class Plain() : JsonSerializerContext(null);

        [JsonSerializable(typeof(Listed)), JsonSourceGenerationOptions(Converters = [typeof(ModelJsonConverter<Listed>)])]
        abstract class Configured() : JsonSerializerContext(null);
        """;

    [Fact]
    public async Task A_context_is_warned_only_of_the_models_that_it_would_write_as_empty()
    {
        Diagnostic[] found = await new UserProject(Usings + Contexts).DiagnoseAsync();

        Assert.All(found, diagnostic => Assert.Equal("HMM015", diagnostic.Id));
        Assert.Equal(["Held", "Listed"], found.Select(diagnostic => diagnostic.GetMessage(null).Split('\'')[1]).Order());
    }

    [Theory]
    [InlineData("Id<M>", 0)]
    [InlineData("Box<Id<M>>", 0)]
    [InlineData("Box<Box<M>>", 1)]
    [InlineData("Bag<M>", 1)]
    [InlineData("(int, M)", 1)]
    [InlineData("Dictionary<Id<int>, M>", 1)]
    public async Task A_type_argument_counts_only_if_it_is_held(string type, int warnings)
    {
        Diagnostic[] found = await new UserProject(Usings + $$"""
            using System.Collections.Generic;
            [HiddenMarkovModel(States = 1, Symbols = 2)] partial class M;
            record Id<T>(int Value); record Box<T>(T[] Values); interface Bag<T> : IEnumerable<T>; record Job({{type}} Model);
            [JsonSerializable(typeof(Job))] abstract class Context() : JsonSerializerContext(null);
            """).DiagnoseAsync();

        Assert.Equal(Enumerable.Repeat("HMM015", warnings), found.Select(diagnostic => diagnostic.Id));
    }

    [Fact]
    public async Task A_generic_class_is_written_as_its_file_and_a_converter_of_the_users_is_kept()
    {
        CategoricalHmm[] models = await new UserProject(Usings + """
            partial class Outer<T> { [HiddenMarkovModel(States = 1, Symbols = 2)] partial class Inner; }
            [HiddenMarkovModel(States = 1, Symbols = 2), JsonConverter(typeof(Own))] partial class M;
            class Own : JsonConverter<M>
            {
                public override M Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) => new();
                public override void Write(Utf8JsonWriter writer, M model, JsonSerializerOptions options) =>
                    writer.WriteNumberValue(model.Symbols);
            }
            """).CreateModelsAsync();
        Array.ForEach(models, model => model.Fit([0, 1, 1]));

        string[] written = [.. models.Select(model => JsonSerializer.Serialize<object>(model)).OrderBy(json => json.Length)];

        Assert.Equal("2", written[0]);
        Assert.Equal(models[0].ToJson(), CategoricalHmm.Parse(written[1]).ToJson());
    }
}
