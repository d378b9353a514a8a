using System.Text;
using System.Text.Json.Nodes;
using Hmm.Release.Tests.Fixtures;
using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Fuzzing;

public sealed class ModelFileFuzzing
{
    private static readonly string[] Numbers =
    [
        "0", "-0", "1", "-1", "2", "25", "0.5", "1.0005", "0.9999999999999999", "5e-324", "3e-308", "1e-300", "1e-160", "1e-17",
        "1e17", "1e154", "-1e160", "1e300", "1.7976931348623157e308", "-1.7976931348623157e308", "1e999", "1e-999", "2147483647",
        "2147483648", "-2147483649",
    ];

    private static readonly string[] Values =
        [.. Numbers, "null", "true", "\"\"", "\"1\"", "\"tied\"", "\"spherical\"", "[]", "[[]]", "[null]", "[1]", "[[1]]", "{}"];

    private static readonly byte[][] Words =
    [
        .. Values.Concat(["[", "]", "{", "}", ",", ":", "\"", "\\", "\\u", "\\ud800", "/*", "//", "\r", "\0", "e", " ", "\uFEFF"])
            .Append(new string('[', 20_000)).Append(new string('9', 400)).Select(Encoding.UTF8.GetBytes),
    ];

    [Theory, MemberData(nameof(Fixture.Names), MemberType = typeof(Fixture))]
    public void Damaged_bytes_are_refused_or_usable(string name)
    {
        string text = Encoding.UTF8.GetString(Fixture.Named(name).Read());
        Encoding[] encodings = [Encoding.UTF8, Encoding.UTF8, Encoding.UTF8, Encoding.BigEndianUnicode, Encoding.UTF32];
        Fuzzer.Run(200, random => random.Damage(random.Pick(encodings).GetBytes(text), Words), file => IsAccepted(name, file));
    }

    [Theory, MemberData(nameof(Fixture.Names), MemberType = typeof(Fixture))]
    public void Odd_members_are_refused_or_usable(string name)
    {
        byte[] original = Fixture.Named(name).Read();
        Fuzzer.Run(200, Edited, file => IsAccepted(name, file));

        byte[] Edited(Random random)
        {
            JsonNode root = JsonNode.Parse(original)!;
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                Edit(random.Pick([.. Below(root)]), random);
            }

            return Encoding.UTF8.GetBytes(root.ToJsonString());
        }
    }

    [Fact]
    public void A_result_that_overflows_is_named_and_is_never_NaN()
    {
        var wide = new PpcaMixture([0.5, 0.5], [[0, 0], [-1e160, -1e160]], [[[1], [0]], [[1], [0.5]]], [1, 1e-300]);
        var crowded = new PoissonHmm([1], [[1]], [[int.MaxValue]]);
        Assert.Contains("component 1 overflows", Assert.Throws<OverflowException>(() => wide.Transform([0.0, 0])).Message);
        Assert.Contains("does not fit an int", Assert.Throws<OverflowException>(() => crowded.Sample(40, seed: 1)).Message);
    }

    private static IEnumerable<JsonNode> Below(JsonNode node) =>
        (node switch { JsonArray items => items, JsonObject members => members.Select(member => member.Value), _ => [] })
            .OfType<JsonNode>().SelectMany(child => Below(child).Prepend(child));

    private static void Edit(JsonNode node, Random random)
    {
        switch (random.Next(8), node.Parent)
        {
            case (0, JsonArray siblings):
                siblings.Remove(node);
                break;
            case (0, JsonObject members):
                members.Remove(node.GetPropertyName());
                break;
            case (1, JsonArray siblings):
                siblings.Add(node.DeepClone());
                break;
            case (2, _):
                Replace(node, random.Pick(Values));
                break;
            case (3 or 4, JsonArray row) when node is JsonValue:
                // A distribution stays one, with all its mass in one place.
                string rest = random.Pick(["0", "5e-324", "1e-300"]);
                Array.ForEach([.. row.OfType<JsonNode>()], cell => Replace(cell, cell == node ? "1" : rest));
                break;
            default:
                string number = random.Pick(Numbers);
                Array.ForEach([.. Below(node).Append(node).OfType<JsonValue>()], leaf => Replace(leaf, number));
                break;
        }

        static void Replace(JsonNode old, string json) => _ = old.Parent is JsonArray row
            ? row[old.GetElementIndex()] = JsonNode.Parse(json)
            : old.Parent![old.GetPropertyName()] = JsonNode.Parse(json);
    }

    private static bool IsAccepted(string name, byte[] file)
    {
        if (Fuzzer.Read(() => ModelDocument.Load(Streams.Trickle(file))) is { } document)
        {
            Assert.Equal(document.ToJson(), ModelDocument.Parse(document.ToJson()).ToJson());
        }

        bool isAccepted = false;
        foreach ((int index, Func<Stream, object> load) in Fixture.Named(name).Loaders.Index())
        {
            // A generated class accepts less than its base class, and never more.
            if (Fuzzer.Read(() => load(new MemoryStream(file))) is { } model)
            {
                Assert.True(index == 0 || isAccepted);
                isAccepted = true;
                Usable.Model(Subject.Of(model), load);
            }
        }

        return isAccepted;
    }
}
