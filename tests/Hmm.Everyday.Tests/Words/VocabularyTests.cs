namespace Hmm.Everyday.Tests.Words;

public sealed class VocabularyTests
{
    private static readonly string[] Text = ["to", "be", "or", "not", "to", "be"];

    [Fact]
    public void Tokens_are_numbered_in_the_order_of_their_first_appearance()
    {
        var vocabulary = new Vocabulary(Text);

        Assert.Equal(["to", "be", "or", "not"], vocabulary);
        Assert.Equal([0, 1, 2, 3, 0, 1], vocabulary.Encode(Text));
        Assert.Equal(["not", "to"], vocabulary.Decode([3, 0]));
        Assert.Equal(vocabulary, new Vocabulary([["to", "be", "or"], [], ["not", "to", "be"]]));
    }

    [Fact]
    public void The_unknown_symbol_stands_for_rare_and_new_tokens()
    {
        var vocabulary = new Vocabulary(Text, unknown: "?", minCount: 2);

        Assert.Equal(["to", "be", "?"], vocabulary);
        Assert.Equal([1, 2, 2, 2, Observation.Missing], vocabulary.Encode(["be", "or", "Be", "?", null]));
        Assert.False(vocabulary.Contains("or"));
    }

    [Fact]
    public void An_unknown_name_among_the_tokens_is_one_symbol_however_rare() =>
        Assert.Equal(["?", "a"], new Vocabulary(["?", "a", "b", "a", "a"], unknown: "?", minCount: 3));

    [Theory]
    [InlineData("or")]
    [InlineData("question")]
    public void Without_an_unknown_symbol_the_error_names_the_token_and_its_place(string token)
    {
        var vocabulary = new Vocabulary(Text, minCount: 2);

        var fault = Assert.Throws<ArgumentException>(() => vocabulary.EncodeEach([["to"], ["be", "to", token]]));

        Assert.StartsWith($"The token \"{token}\" at step 2 of sequence 1 is not in", fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_character_is_a_code_point()
    {
        var vocabulary = Vocabulary.FromCharacters("ab😀a", unknown: "?");

        Assert.Equal(["a", "b", "😀", "?"], vocabulary);
        Assert.Equal([2, 3, 0], vocabulary.EncodeCharacters("😀za"));
    }

    [Fact]
    public void Given_characters_are_gaps_and_a_char_is_a_token()
    {
        var bases = Vocabulary.FromCharacters("ACGT");

        Assert.Equal([3, Observation.Missing, Observation.Missing, 1], bases.EncodeCharacters("TNnC", gaps: "Nn"));
        Assert.Equal(2, bases['G']);
        Assert.Contains("gaps: ", Assert.Throws<ArgumentException>(() => bases.EncodeCharacters("TN", gaps: "-")).Message);
    }

    [Fact]
    public void A_long_token_is_cut_short_in_an_error()
    {
        var fault = Assert.Throws<ArgumentException>(() => new Vocabulary(Text)[new string('A', 4004)]);

        Assert.StartsWith($"The token \"{new string('A', 20)}...\" (of length 4004) is", fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Bad_arguments_are_refused()
    {
        Assert.Throws<ArgumentNullException>(() => new Vocabulary(null!));
        Assert.Throws<ArgumentOutOfRangeException>(() => new Vocabulary([], minCount: 0));
        Assert.Throws<ArgumentException>(() => new Vocabulary(["\ud800"]));
        Assert.Throws<ArgumentOutOfRangeException>(() => new Vocabulary(Text).Decode([0, 4]));
        Assert.Throws<ArgumentOutOfRangeException>(() => new Vocabulary(Text).Decode([Observation.Missing]));
    }
}
