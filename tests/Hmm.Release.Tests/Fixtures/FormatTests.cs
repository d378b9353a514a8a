using System.Text;
using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Fixtures;

/// <summary>What docs/model-file.md promises of the formats.</summary>
public sealed class FormatTests
{
    [Theory]
    [InlineData("categorical-hmm", "\"final\": null", "appears twice")]
    [InlineData("poisson-hmm", "\"RATES\": [[1, 1], [1, 1]]", "appears twice")]
    [InlineData("poisson-hmm", "\"state_name\": [\"a\", \"b\"]", "write \"stateNames\"")]
    [InlineData("linear-dynamical-system", "\"transition_offsets\": [1, 1, 1]", "write \"transitionOffset\"")]
    [InlineData("bernoulli-mixture", "\"trials\": 5", "trials has no effect on a bernoulli-mixture")]
    [InlineData("gaussian-hmm-full", "\"weights\": [[1], [1]]", "weights has no effect")]
    [InlineData("bernoulli-hmm", "\"Order\": 2", "order has no effect")]
    [InlineData("markov-chain", "\"final\": [0.1, 0.1]", "final has no effect")]
    [InlineData("ppca", "\"note\": \"\\ud83d\"", "half of a surrogate pair")]
    public void A_member_that_would_be_lost_is_refused(string name, string member, string cause) =>
        Assert.All(Fixture.Named(name).Loaders, load =>
            Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => load(With(name, member))).Message));

    [Theory]
    [InlineData("gaussian-hmm-full", "\"$schema\": \"\", \"run\": { \"trials\": 5, \"seeds\": [1, \"two\"] }, \"order\": null")]
    [InlineData("three-coins", "\"trials\": 3")]
    public void A_users_own_member_changes_nothing_and_stays_in_a_document(string name, string member)
    {
        string copy = ModelDocument.Load(With(name, member)).ToJson();
        Assert.Contains("\"trials\": ", copy);
        Assert.All(Fixture.Named(name).Loaders, load => Assert.Equal(
            Fixture.Named(name).LogLikelihood,
            Subject.Of(load(new MemoryStream(Encoding.UTF8.GetBytes(copy)))).LogLikelihood(),
            1e-9));
    }

    [Theory, InlineData("Model"), InlineData("SIZE"), InlineData("size.x"), InlineData("nested"), InlineData("format.x")]
    public void A_document_takes_no_member_that_would_hide_another(string name)
    {
        ModelDocument document = new ModelDocument("mine").Add("size", 1).Add("nested.a", 2).Add("Nested.b", 3);
        Assert.Throws<InvalidOperationException>(() => document.Add(name, 4));
        Assert.All(
            [document, ModelDocument.Parse(document.ToJson())],
            read => Assert.Equal([1, 2, 3], new[] { "Size", "nested.A", "nested.b" }.Select(read.Number)));
    }

    [Fact]
    public void A_newer_format_is_named_whatever_else_it_holds()
    {
        byte[] record = [.. "HMMSTATS"u8, 2, 0, 0, 0];
        Assert.Matches(
            "format is 2.*newer", Assert.Throws<InvalidDataException>(() => ModelDocument.Parse("{ \"format\": 2 }")).Message);
        Assert.Matches(
            "format is 2.*newer",
            Assert.Throws<InvalidDataException>(() => SufficientStatistics.Load(new MemoryStream(record))).Message);
    }

    [Fact]
    public void Statistics_have_the_documented_bytes()
    {
        var statistics = new SufficientStatistics("né", length: 1) { LogLikelihood = -2, Observations = 1 };
        statistics.Sums[0] = 0.5;
        byte[] expected = Convert.FromHexString(string.Concat(
            "484D4D5354415453", "01000000", "03000000", "6EC3A9", "01000000", "00000000", "00000000",
            "00000000000000C0", "000000000000F03F", "000000000000E03F"));
        Assert.Equal(Streams.Signed(expected), Streams.Bytes(statistics.Save));
    }

    [Theory, InlineData(0), InlineData(8192), InlineData(8193), InlineData(150_001)]
    public void Records_of_any_length_can_follow_each_other(int length)
    {
        var statistics = new SufficientStatistics("long", length);
        double[] values = [.. Enumerable.Range(0, length).Select(i => Math.Sqrt(i))];
        values.CopyTo(statistics.Sums);
        var stream = new MemoryStream([.. Streams.Bytes(statistics.Save), .. Streams.Bytes(statistics.Save), 42]);
        Assert.Equal(values, SufficientStatistics.Load(stream).Sums.ToArray());
        Assert.Equal(values, SufficientStatistics.Load(stream).Sums.ToArray());
        Assert.Equal(42, stream.ReadByte());
    }

    [Fact]
    public void Statistics_that_could_not_be_loaded_are_not_saved()
    {
        var statistics = new SufficientStatistics("overflowed", length: 1);
        statistics.Sums[0] = double.PositiveInfinity;
        using var stream = new MemoryStream();
        Assert.Throws<InvalidOperationException>(() => statistics.Save(stream));
        Assert.Equal(0, stream.Length);
    }

    private static MemoryStream With(string name, string member) =>
        new([.. Encoding.UTF8.GetBytes($"{{ {member},"), .. Fixture.Named(name).Read()[1..]]);
}
