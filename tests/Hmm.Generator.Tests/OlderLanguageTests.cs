using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Generator.Tests;

/// <summary>C# 12 ignores <c>OverloadResolutionPriority</c>, so no released call may rely on it.</summary>
public sealed class OlderLanguageTests
{
    private const string Source = """
        using Hmm;
        class C { void M(SequenceClassifier<int> classifier, SequenceBatch<int> batch, CategoricalHmm model) {
            classifier.Fit(batch, []); classifier.Fit(batch, default); classifier.Fit(batch, null); classifier.Fit(batch, [0, 1]);
            classifier = new([model], null); classifier = new([model], []); classifier = new([model], default);
            classifier = new([], null); classifier = new([], []); classifier = new(null, null);
            classifier = new(default, default);
        } }
        """;

    [Fact]
    public void Released_calls_on_a_classifier_compile_as_CSharp_12() => Assert.Empty(CSharpCompilation.Create(
        "User",
        [CSharpSyntaxTree.ParseText(Source, new CSharpParseOptions(LanguageVersion.CSharp12))],
        new UserProject("").Input.References,
        new(OutputKind.DynamicallyLinkedLibrary)).GetDiagnostics());
}
