using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Tests;

/// <summary>An editor runs the generator and the analyzer after every key.</summary>
public sealed class HalfTypedTests
{
    private const string Prelude = "using Hmm; enum S { A, B } enum X { P, Q, R } ";

    [Theory]
    [InlineData("[HiddenMarkovModel(States = 2, Symbols = 3, Topology = Topology.LeftToRight, MaxJump = 2)]")]
    [InlineData("[HiddenMarkovModel<S, X>(EndState = true), Transitions(0, To = [0, 1])]")]
    [InlineData("[HiddenMarkovModel(States = 2, Dimensions = 2, Components = 2, Covariance = CovarianceType.Tied)]")]
    [InlineData("""[HiddenMarkovModel(ModelFile = "m.hmm.json")]""")]
    public async Task No_missing_part_of_an_attribute_throws_or_floods(string attribute)
    {
        // An editor closes the brackets as they are opened.
        for (int typed = 1; typed < attribute.Length; typed++)
        {
            await AssertCalmAsync($"{Prelude}{attribute[..typed]}{Closers(attribute[..typed])} partial class M;");
        }
    }

    [Theory]
    [InlineData("partial class")]
    [InlineData("partial class M<")]
    [InlineData("partial class M<T, T>;")]
    [InlineData("partial class M : { }")]
    [InlineData("partial class M : Categor { }")]
    [InlineData("partial class M { public M( }")]
    [InlineData("partial class M; partial struct M;")]
    [InlineData("partial class M; class M;")]
    [InlineData("partial struct M;")]
    [InlineData("partial class M; [HiddenMarkovModel(States = 3, Symbols = 3)] partial class M;")]
    [InlineData("[Transitions(0, To = null), Transitions] partial class M;")]
    public Task No_broken_class_throws_or_floods(string declaration) =>
        AssertCalmAsync($"{Prelude}[HiddenMarkovModel(States = 2, Symbols = 3)] {declaration}");

    private static string Closers(string text)
    {
        Stack<char> open = [];
        foreach (char letter in text)
        {
            if (open.TryPeek(out char expected) && letter == expected)
            {
                open.Pop();
            }
            else if ("[(<\"".IndexOf(letter, StringComparison.Ordinal) is >= 0 and var kind)
            {
                open.Push("])>\""[kind]);
            }
        }

        return string.Concat(open);
    }

    /// <summary>Nothing throws, we say at most one thing, and the compiler finds no fault in code of ours.</summary>
    private static async Task AssertCalmAsync(string source)
    {
        Diagnostic[] found = await new UserProject(source).DiagnoseAsync();
        string report = string.Join('\n', [source, .. found.Select(diagnostic => diagnostic.ToString())]);
        Assert.False(found.Any(diagnostic => diagnostic.Id == "AD0001"), report);
        Assert.False(found.Count(diagnostic => diagnostic.Id.StartsWith("HMM", StringComparison.Ordinal)) > 1, report);
        Assert.False(found.Any(diagnostic => diagnostic.Location.SourceTree?.FilePath.Length > 0), report);
    }
}
