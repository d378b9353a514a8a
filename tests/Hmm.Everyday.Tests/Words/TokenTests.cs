using Hmm.Everyday.Tests.Support;

namespace Hmm.Everyday.Tests.Words;

public sealed class TokenTests
{
    private static readonly string[][] Sentences = [["the", "dog", "runs"], ["the", "cat", "runs"], ["the", "dog", "sleeps"]];
    private static readonly string[][] Tags = [["D", "N", "V"], ["D", "N", "V"], ["D", "N", "V"]];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_tagger_learns_unknown_words_from_rare_ones(bool generated)
    {
        CategoricalHmm tagger = Tagger(generated);

        // A third of the nouns and a third of the verbs are rare.
        (string[] path, double logProbability) = tagger.Viterbi(["the", "wug", "zips"]);
        Assert.Equal(["D", "N", "V"], path);
        Assert.Equal(Math.Log(1.0 / 9), logProbability, 1e-12);
        Assert.Equal(Math.Log(4.0 / 9), tagger.LogLikelihood(["the", "dog", "runs"]), 1e-12);
        Assert.Equal(0, tagger.LogLikelihood(["the", null, null]), 1e-12);
        Assert.Equal(["D", "N"], tagger.DecodePosterior(["the", "wug"]).Path);
        Assert.Equal([1, 0, 0, 0, 1, 0], tagger.Smooth(["the", "wug"]).Smoothed);
        Assert.Equal([1, 0, 0, 0, 1, 0], tagger.Forward(["the", "wug"]).Filtered);
        Assert.Equal([["D"], [], ["D", "N"]], tagger.Viterbi([["the"], [], ["the", "dog"]]).Paths);
        Assert.Equal(["D", "N", "V"], tagger.SampleTokens(3, seed: 1).States);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_file_and_a_clone_keep_the_vocabulary(bool generated)
    {
        CategoricalHmm tagger = Tagger(generated);
        CategoricalHmm loaded = generated ? ThreeByFour.Parse(tagger.ToJson()) : CategoricalHmm.Parse(tagger.ToJson());

        Assert.All([loaded, tagger.Clone(), tagger.With("initial[0]", 1)], copy =>
        {
            Assert.Equal(["the", "dog", "runs", "?"], copy.Vocabulary!);
            Assert.Equal(["D", "N", "V"], copy.Viterbi(["the", "wug", "zips"]).Path);
        });
    }

    [Theory]
    [InlineData("\"unknownSymbol\": 3")]
    [InlineData("\"unknownSymbol\": \"none of them\"")]
    [InlineData("\"unknown_symbols\": \"b\"")]
    [InlineData("\"unknownSymbol\": \"a\", \"unknownSymbol\": \"b\"")]
    public void A_member_of_the_users_own_does_not_keep_a_file_from_loading(string member)
    {
        var model = CategoricalHmm.Parse($$"""
            { "format": 1, "model": "categorical-hmm", "symbolNames": ["a", "b"], {{member}},
              "initial": [1], "transitions": [[1]], "emissions": [[0.5, 0.5]] }
            """);

        Assert.Null(model.Vocabulary!.Unknown);
    }

    [Fact]
    public void An_unknown_symbol_that_training_never_saw_is_named_as_the_cause()
    {
        var tagger = new CategoricalHmm(new Vocabulary(Tags), new Vocabulary(Sentences, unknown: "?"));
        tagger.FitSupervised(Sentences, Tags);

        var fault = Assert.Throws<ImpossibleSequenceException>(() => tagger.Viterbi([["the"], ["the", "wug"]]));

        Assert.Equal((1, 1), (fault.Sequence, fault.Step));
        Assert.Matches("\"wug\" is read as \"\\?\".*no rare token.*higher minCount.*prior", fault.Message);
    }

    [Fact]
    public void Training_on_words_is_training_on_their_numbers()
    {
        var words = new Vocabulary(Sentences);
        (CategoricalHmm onWords, CategoricalHmm onNumbers) = (new(2, words), new(2, 5));

        onWords.Fit(Sentences);
        onNumbers.Fit(new int[][] { [0, 1, 2], [0, 3, 2], [0, 1, 4] });

        Assert.Equal(onNumbers.Emissions, onWords.Emissions);
        Assert.Equal(onNumbers.Viterbi([0, 1]).Path.Select(state => $"{state}"), onWords.Viterbi(["the", "dog"]).Path);
    }

    [Fact]
    public void A_name_given_twice_still_loads_but_cannot_be_encoded()
    {
        var model = new CategoricalHmm([1], [[1]], [[0.2, 0.3, 0.5]], symbolNames: ["a", "b", "a"]);

        Assert.Equal(Math.Log(0.3), model.LogLikelihood(["b"]), 1e-12);
        Assert.Contains("twice", Assert.Throws<ArgumentException>(() => model.LogLikelihood(["a"])).Message);
    }

    [Fact]
    public void Names_must_fit_the_model_and_its_class()
    {
        var model = new GaussianHmm(2, 1) { StateNames = ["calm", "wild"] };

        Assert.Throws<ArgumentException>(() => model.StateNames = ["calm"]);
        Assert.Equal(["calm", "wild"], model.StateNames);
        Assert.Throws<ArgumentException>(() => new Weather { StateNames = ["Cloudy", "Clear"] });
        Assert.Throws<ArgumentException>(() => new ThreeByFour { Vocabulary = new(["a"]) });
        Assert.Throws<InvalidOperationException>(() => Specimens.Categorical(generated: false).LogLikelihood(["a"]));
    }

    [Fact]
    public void A_chain_takes_and_gives_words_and_saves_them()
    {
        var trained = new MarkovChain(new Vocabulary(Sentences, unknown: "?", minCount: 2));
        trained.Fit(Sentences);

        var chain = MarkovChain.Parse(trained.ToJson());

        Assert.Equal([("dog", 2.0 / 3), ("?", 1.0 / 3)], chain.Predict(["the"])[..2], (left, right) =>
            left.Item1 == right.Item1 && Math.Abs(left.Item2 - right.Item2) < 1e-12);
        Assert.Equal(Math.Log(1.0 / 3), chain.LogLikelihood(["the", "wug", "runs"]), 1e-12);
        Assert.Equal(2.0 / 3, chain.Transition("the", "dog"), 1e-12);
        Assert.Equal("the", chain.SampleTokens(2, seed: 1)[0]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Names_are_indices(bool generated)
    {
        CategoricalHmm tagger = Tagger(generated);

        Assert.Equal((1, 0), (tagger.Transition("D", "N"), tagger.Transition("N", "D")));
        Assert.Equal(2.0 / 3, tagger.Probability(1, "dog"), 1e-12);
        Assert.Equal(1.0 / 3, tagger.Probability("V", "zips"), 1e-12);
        Assert.Contains("not the name of a state", Assert.Throws<ArgumentException>(() => tagger.Transition("D", "X")).Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Any_model_trains_on_labels_by_name(bool generated)
    {
        double[] values = [1, 3, 10, 14, 20, 26];
        string?[] labels = ["low", "low", "mid", "mid", "high", "high"];
        Func<GaussianHmm, FitResult>[] fits =
        [
            model => model.FitSupervised(values, labels),
            model => model.FitSupervised(new double[,] { { 1 }, { 3 }, { 10 }, { 14 }, { 20 }, { 26 } }, labels),
            model => model.FitSupervised(new[] { values }, new[] { labels }),
            model => model.FitSupervised([values.ToList()], [labels]),
            model => model.FitSupervised(Sequences.Batch([values], value => value), [labels]),
        ];
        Assert.All(fits, fit =>
        {
            GaussianHmm model = Create();
            fit(model);
            Assert.Equal([2, 12, 23], model.Means.ToArray().Select(mean => Math.Round(mean, 9)));
        });

        labels[2] = null;
        Assert.Equal(
            Create().FitSupervised(values, [0, 0, Observation.Missing, 1, 2, 2]).LogLikelihood, fits[0](Create()).LogLikelihood);

        labels[2] = "Mid";
        Assert.StartsWith(
            "The label \"Mid\" at step 2 of sequence 0 is not the name of a state. The states are \"low\", \"mid\", \"high\".",
            Assert.Throws<ArgumentException>(() => fits[2](Create())).Message,
            StringComparison.Ordinal);

        GaussianHmm Create() => generated
            ? new Stages { StateNames = ["low", "mid", "high"] }
            : new GaussianHmm(3, 1) { StateNames = ["low", "mid", "high"] };
    }

    private static CategoricalHmm Tagger(bool generated)
    {
        (Vocabulary tags, Vocabulary words) = (new(Tags), new(Sentences, unknown: "?", minCount: 2));
        CategoricalHmm tagger =
            generated ? new ThreeByFour { StateNames = tags, Vocabulary = words } : new CategoricalHmm(tags, words);
        tagger.FitSupervised(Sentences, Tags);
        return tagger;
    }
}
