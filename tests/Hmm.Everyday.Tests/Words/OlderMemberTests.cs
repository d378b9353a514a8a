namespace Hmm.Everyday.Tests.Words;

/// <summary>This project has warnings as errors, so it builds only if these members may hide newer ones without a word.</summary>
public sealed class OlderMemberTests
{
    [Fact]
    public void A_class_written_for_an_earlier_release_keeps_its_own_members()
    {
        var tagger = new Tagger();

        Assert.Equal("2 words", tagger.Describe());
        Assert.Null(((CategoricalHmm)tagger).Vocabulary);
    }

    private sealed class Tagger() : CategoricalHmm(states: 2, symbols: 2)
    {
        public Dictionary<string, int> Vocabulary { get; } = new() { ["a"] = 0, ["b"] = 1 };

        public string Describe() => $"{Vocabulary.Count} words";
    }
}
