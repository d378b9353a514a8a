using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Hmm.Everyday.Tests.Classifying;

[JsonSerializable(typeof(SequenceClassifier<int>))]
[JsonSerializable(typeof(SequenceClassifier<double>))]
[JsonSerializable(typeof(RecognizedClass))]
internal sealed partial class ClassifierContext : JsonSerializerContext;

public sealed class ClassifierFileTests
{
    private const string Typed = """
        { // Typed by hand.
          "Format": 1, "model": "Sequence-Classifier",
          "classNames": ["rare", "often"],
          "models": [
            { "format": 1, "model": "poisson-hmm", "initial": [1], "transitions": [[1]], "rates": [[1]] },
            { "format": 1, "model": "poisson-hmm", "initial": [1], "transitions": [[1]], /* a day */
              "rates": [[4],], },
          ],
        }
        """;

    [Theory, MemberData(nameof(Classifiers.Origins), MemberType = typeof(Classifiers))]
    public void A_classifier_comes_back_whole_from_its_file(bool generated)
    {
        SequenceClassifier<int> saved = Classifiers.Steps(generated, [1 / 3.0, 2 / 3.0]);
        (saved.LearnsRejection, saved.LikelihoodFloors, saved.CoverageFloors) = (true, [-0.7, -1 / 3.0], [1.5, 1.25]);
        string path = Path.GetTempFileName();
        saved.Save(path);
        using var stream = new MemoryStream(File.ReadAllBytes(path));
        SequenceClassifier<int>[] copies =
        [
            SequenceClassifier<int>.Load(path),
            SequenceClassifier<int>.Load(stream, Step.Parse),
            JsonSerializer.Deserialize<SequenceClassifier<int>>(JsonSerializer.Serialize(saved, JsonSerializerOptions.Web))!,
            JsonSerializer.Deserialize(saved.ToJson(), ClassifierContext.Default.SequenceClassifierInt32)!,
        ];
        File.Delete(path);

        Assert.All(copies, copy =>
        {
            Assert.Equal(["up", "down"], copy.ClassNames);
            Assert.Equal([1 / 3.0, 2 / 3.0], copy.Priors.ToArray());
            Assert.Equal([-0.7, -1 / 3.0], copy.LikelihoodFloors);
            Assert.Equal([1.5, 1.25], copy.CoverageFloors);
            Assert.True(copy.LearnsRejection);
            Assert.Equal(saved.Models.Select(model => model.ToJson()), copy.Models.Select(model => model.ToJson()));
        });
        Assert.All(copies[0].Models, model => Assert.IsType<CategoricalHmm>(model));
        Assert.All(copies[1].Models, model => Assert.IsType<Step>(model));
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(saved.ToJson()), JsonSerializer.SerializeToNode(saved)));
    }

    [Theory]
    [InlineData(false, 0.25)]
    [InlineData(true, 0.5)]
    public void A_loaded_classifier_counts_its_priors_only_if_the_saved_one_did(bool given, double expected)
    {
        var loaded = SequenceClassifier<int>.Parse(Classifiers.Steps(generated: false, given ? [0.5, 0.5] : null).ToJson());
        int[][] sequences = [[0, 1], [1, 0], [1, 1, 0], [1, 0, 0]];

        loaded.Fit(sequences, ["up", "down", "down", "down"]);

        Assert.Equal(expected, loaded.Priors[0], 1e-15);
    }

    [Fact]
    public void Real_values_odd_names_and_rejections_go_through_a_generated_context()
    {
        var saved = new SequenceClassifier<double>(
            ["<say \"é\">\n"], () => new GaussianHmm([1], [[1]], [[0.1]], CovarianceType.Full, [[2]]));
        ClassifierContext context = ClassifierContext.Default;

        SequenceClassifier<double> copy = JsonSerializer.Deserialize(
            JsonSerializer.Serialize(saved, context.SequenceClassifierDouble), context.SequenceClassifierDouble)!;

        Assert.Equal(saved.Recognize([0.5]), copy.Recognize([0.5]));
        Assert.All([copy.Recognize([0.5]), copy.Recognize([])], answer => Assert.Equal(
            answer,
            JsonSerializer.Deserialize(JsonSerializer.Serialize(answer, context.RecognizedClass), context.RecognizedClass)));
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize(saved.ToJson(), context.SequenceClassifierInt32));
    }

    [Fact]
    public void A_file_that_was_typed_needs_only_its_models()
    {
        RecognizedClass answer = SequenceClassifier<int>.Parse(Typed).Recognize([3]);

        Assert.Equal("often", answer.Name);
        Assert.Equal(64 / (64 + Math.Exp(3)), answer.Probability, 1e-12);
    }

    [Theory]
    [InlineData("[[4],]", "[[-4]]", "line 7, column 18: rates[0][0] is -4")]
    [InlineData("\"rates\": [[4],]", "\"rate\": [[4]]", "line 7, column 15: There is no member \"rate\"")]
    [InlineData("[[4],]", "[[4, 4]]", "line 4, column 13: models must all have the same dimensions")]
    [InlineData("poisson-hmm", "custom-hmm", "line 5, column 29: model is \"custom-hmm\", which needs its family")]
    [InlineData("\"often\"", "\"rare\"", "line 3, column 26: classNames[1] is \"rare\" again")]
    [InlineData(", \"often\"", "", "line 3, column 17: classNames has length 1")]
    [InlineData("\"models\": [", "\"models\": [3,", "line 4, column 14: models[0] is 3; it must be an object")]
    [InlineData("\"models\"", "\"parts\"", "line 1, column 1: The classifier has no \"models\"")]
    [InlineData("\"classNames\"", "\"coverageFloors\": [1], \"x\"", "line 3, column 21: coverageFloors has length 1")]
    [InlineData("\"classNames\"", "\"learnsRejection\"", "line 3, column 22: learnsRejection is an array; it must be true")]
    public void A_mistake_is_reported_at_its_place_in_the_whole_file(string right, string wrong, string expected)
    {
        string path = Path.GetTempFileName();
        File.WriteAllText(path, Typed.Replace(right, wrong, StringComparison.Ordinal));

        Exception fault = Assert.Throws<InvalidDataException>(() => SequenceClassifier<int>.Load(path));

        File.Delete(path);
        Assert.StartsWith($"{path}, {expected}", fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_of_any_built_in_kind_gives_a_model_of_that_class()
    {
        Check(new CategoricalHmm([1], [[1]], [[0.25, 0.75]]));
        Check(new PoissonHmm([1], [[1]], [[3]]));
        Check(new BernoulliHmm([1], [[1]], [[0.25]]));
        Check(new GaussianHmm([1], [[1]], [[3]], CovarianceType.Full, [[2]]));
        Check(new GaussianMixtureHmm([1], [[1]], [[1]], [[3]], CovarianceType.Full, [[2]]));
        Check(new LogDensityHmm([1], [[1]]));

        string counts = new PoissonHmm([1], [[1]], [[3]]).ToJson();
        Exception fault = Assert.Throws<InvalidDataException>(() => HmmFile.Parse<double>(counts));
        Assert.Contains("line 3, column 12: model is \"poisson-hmm\", whose values are of type int", fault.Message);

        static void Check<T>(HiddenMarkovModel<T> model)
            where T : unmanaged
        {
            HiddenMarkovModel<T> copy = HmmFile.Parse<T>(model.ToJson());
            Assert.Equal((model.GetType(), model.ToJson()), (copy.GetType(), copy.ToJson()));
        }
    }

    [Fact]
    public void A_label_that_names_no_class_is_refused_and_released_calls_are_not_ambiguous()
    {
        SequenceClassifier<int> classifier = Classifiers.Steps(generated: false);
        int[][] sequences = [[0, 1], [1, 0]];

        Exception fault = Assert.Throws<ArgumentException>(() => classifier.Fit(sequences, ["up", "Down"]));

        Assert.StartsWith("classes[1] is \"Down\"; it must be one of up, down.", fault.Message, StringComparison.Ordinal);
        Assert.Throws<ArgumentException>(() => classifier.Fit(sequences, []));
        Assert.Throws<ArgumentException>(() => classifier.Fit(sequences, default));
        Assert.Throws<ArgumentException>(() => new SequenceClassifier<int>([], null));
        Assert.Throws<InvalidOperationException>(() => new SequenceClassifier<int>(classifier.Models).Fit(sequences, ["0", "1"]));
    }
}
