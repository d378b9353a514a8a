using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hmm.Everyday.Tests.Words;

/// <summary>Names keep their numbers where models meet, and through JSON.</summary>
public sealed partial class NameTests
{
    [Fact]
    public void A_classifier_refuses_models_that_number_a_symbol_differently()
    {
        var fault = Assert.Throws<ArgumentException>(
            "models", () => new SequenceClassifier<int>([Model(["p", "q"]), Model(null), Model(["x", "y"]), Model(["y", "z"])]));

        Assert.Contains("\"y\" is symbol 1 in one model and 0 in another", fault.Message);
        Assert.Equal(3, new SequenceClassifier<int>([Model(["x", "x"]), Model(["x", "y"]), Model(["z", "y"])]).Models.Count);
    }

    [Fact]
    public void Models_whose_symbols_do_not_conflict_are_matched_by_number() =>
        Assert.Equal([0, 1], Model(["x", "y"]).MatchStates(Model(["x", "Y"]), [0, 0, 1, 1]));

    [Fact]
    public void A_filter_refuses_other_numbers_for_its_names_and_other_dimensions()
    {
        CategoricalHmm model = Model(["x", "y"], ["a", "b"]);
        var pairs = new PoissonHmm([1, 0], [[1, 0], [0, 1]], [[1, 2], [3, 4]]);
        OnlineFilter<int> filter = model.CreateFilter();
        filter.Update(0);

        Assert.Throws<ArgumentException>("model", () => filter.SwitchTo(Model(["y", "x"], ["a", "b"])));
        Assert.Throws<ArgumentException>("model", () => filter.SwitchTo(Model(["x", "y"], ["b", "a"])));
        Assert.Throws<ArgumentException>("model", () => filter.SwitchTo(pairs));
        filter.SwitchTo(Model(["x", "y"], ["a", "c"]));
        filter.Update(1);

        Assert.Equal(model.LogLikelihood([0, 1]), filter.LogLikelihood, 1e-12);
    }

    [Fact]
    public void A_saved_model_keeps_its_unknown_state()
    {
        CategoricalHmm model = Model(["x", "y"]);
        model.StateNames = new Vocabulary(["a"], unknown: "other");
        var loaded = CategoricalHmm.Parse(model.ToJson());

        loaded.FitSupervised(["x", "y"], ["a", "new"]);

        Assert.Equal("other", ModelDocument.Parse(model.ToJson()).Text("unknownState"));
        Assert.Equal([1, 0, 0, 1], loaded.Emissions.ToArray());
    }

    [Theory]
    [InlineData(null, """{"tokens":["b","a"],"unknown":null}""")]
    [InlineData("b", """{"tokens":["b","a"],"unknown":"b"}""")]
    public void A_vocabulary_goes_through_the_serializer(string? unknown, string json)
    {
        Assert.Equal(json, JsonSerializer.Serialize(new Vocabulary(["b", "a"], unknown)));

        Vocabulary read = JsonSerializer.Deserialize(json, VocabularyContext.Default.Vocabulary)!;

        Assert.Equal(["b", "a"], read);
        Assert.Equal(unknown, read.Unknown);
    }

    [Theory]
    [InlineData("""["a"]""")]
    [InlineData("{}")]
    [InlineData("""{"tokens":["a",null]}""")]
    [InlineData("""{"tokens":["\ud800"]}""")]
    [InlineData("""{"tokens":["a"],"unknown":"b"}""")]
    public void A_bad_vocabulary_is_a_JsonException(string json) =>
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<Vocabulary>(json));

    [Fact]
    public void Vocabularies_and_classifiers_print_as_one_line()
    {
        Assert.Equal("Vocabulary: 1 token", $"{new Vocabulary(["a"])}");
        Assert.Equal("Vocabulary: 2 tokens, including the unknown one", $"{new Vocabulary(["a"], unknown: "\n")}");
        Assert.Equal("SequenceClassifier: 1 class, 1 dimension", $"{new SequenceClassifier<int>([Model(null)])}");
        Assert.Equal(
            "SequenceClassifier: 2 classes, 3 dimensions, not trained",
            $"{new SequenceClassifier<double>(["a", "b"], () => new GaussianHmm(2, 3))}");
    }

    private static CategoricalHmm Model(string[]? symbols, string[]? states = null) =>
        new([0.5, 0.5], [[0.9, 0.1], [0.1, 0.9]], [[0.9, 0.1], [0.1, 0.9]], stateNames: states, symbolNames: symbols);

    [JsonSerializable(typeof(Vocabulary))]
    private sealed partial class VocabularyContext : JsonSerializerContext;
}
