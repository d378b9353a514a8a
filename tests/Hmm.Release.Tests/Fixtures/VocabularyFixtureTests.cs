using System.Text.Json.Nodes;

namespace Hmm.Release.Tests.Fixtures;

public sealed class VocabularyFixtureTests
{
    [Fact]
    public void A_model_reads_a_new_word_as_its_unknown_symbol()
    {
        string file = File.ReadAllText(Path.Join(Fixture.Folder, "vocabulary.hmm.json"));
        var model = CategoricalHmm.Parse(file);

        Assert.Equal(Math.Log(0.5 * 0.125), model.LogLikelihood(["Größe", "new"]), 1e-12);
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(file), JsonNode.Parse(model.ToJson())));
    }

    [Fact]
    public void A_chain_reads_a_new_word_as_its_unknown_state()
    {
        string file = File.ReadAllText(Path.Join(Fixture.Folder, "vocabulary-chain.hmm.json"));
        var chain = MarkovChain.Parse(file);

        Assert.Equal(Math.Log(0.75 * 0.125), chain.LogLikelihood(["home", "new"]), 1e-12);
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(file), JsonNode.Parse(chain.ToJson())));
    }
}
