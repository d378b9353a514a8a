namespace Hmm.Docs.Tests;

/// <summary>The examples of each page, straight from its Markdown. docs/architecture.md gives the rules.</summary>
public sealed class ExampleTests
{
    /// <summary>Its examples need silos, so Hmm.Orleans.Tests has them.</summary>
    private const string Clusters = "docs/clusters.md";

    /// <summary>Its examples in F# and as file-based apps need packages, so .ci/use-package runs them.</summary>
    private const string Installing = "docs/installing.md";

    public static TheoryData<string> Pages => [.. Page.All.Except([Clusters])];

    [Theory]
    [MemberData(nameof(Pages))]
    public async Task A_page_prints_and_generates_what_it_shows(string name)
    {
        Page page = Page.Read(name);
        (string printed, string generated) = ("", "");
        if (page.BlocksOf("csharp").Any())
        {
            var program = new PageProgram(page);
            (printed, generated) = (await program.RunAsync(), program.GeneratedText);
        }

        string shown = string.Concat(page.BlocksOf("output").Select(block => block.Text));
        Assert.True(shown == printed, $"{name} shows:\n{shown}\nbut prints:\n{printed}");
        Assert.All(page.BlocksOf("csharp", "generated"), block => Assert.Contains(Unindent(block.Text), Unindent(generated)));

        static string Unindent(string code) => string.Join('\n', code.Split('\n', StringSplitOptions.TrimEntries));
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void No_block_escapes_by_its_label(string name) => Assert.All(Page.Read(name).Blocks, block => Assert.True(
        block is { Language: "csharp", Argument: "" or "generated" }
            or { Language: "json", Argument: not "" }
            or { Language: "output" or "sh" or "xml" or "text", Argument: "" }
        || (name, block.Language, block.Argument) is
            (Installing, "csharp", "file") or (Installing, "fsharp", "") or (Installing, "output", "file" or "fsharp"),
        "Give the block one of the labels that docs/architecture.md lists."));

    [Fact]
    public async Task A_mistake_is_reported_at_its_line_of_the_page()
    {
        var page = new Page("page.md", "```csharp\nint one = 1;\nclass C;\n```\n\n```csharp\n\nConsole.Write(one + two);\n```");
        Exception fault = await Assert.ThrowsAnyAsync<Exception>(new PageProgram(page).RunAsync);
        Assert.StartsWith("page.md(8,21): error CS0103", fault.Message, StringComparison.Ordinal);
    }
}
