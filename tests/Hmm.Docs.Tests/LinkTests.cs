using Hmm.Generator.Diagnostics;

namespace Hmm.Docs.Tests;

public sealed class LinkTests
{
    public static TheoryData<string> Pages => [.. Page.All];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_link_and_anchor_resolves(string name) => Assert.All(Page.Read(name).RelativeLinks, link =>
    {
        string[] parts = link.Split('#', 2);
        string target = parts[0] == "" ? name : Path.Combine(Path.GetDirectoryName(name)!, parts[0]);
        Assert.True(Path.Exists(Path.Combine(Page.Root, target)), $"There is no {target}.");
        Assert.True(parts is [_] || Page.Read(target).Anchors.Contains(parts[1]), $"{target} has no such heading.");
    });

    [Fact]
    public void The_readme_of_a_package_needs_no_other_file() =>
        Assert.Empty(Page.Packaged.SelectMany(name => Page.Read(name).RelativeLinks));

    [Fact]
    public void The_readme_leads_to_every_page() => Assert.Empty(Page.Manual.Except(Page.Read("README.md").RelativeLinks));

    [Fact]
    public void Every_diagnostic_has_its_section() => Assert.Empty(new ModelAnalyzer().SupportedDiagnostics
        .AddRange(new MissingValueAnalyzer().SupportedDiagnostics)
        .Select(rule => rule.Id).Except(Page.Read("docs/attributes.md").Anchors, StringComparer.OrdinalIgnoreCase));
}
