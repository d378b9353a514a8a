using System.Globalization;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Generator.Tests;

/// <summary>Generated code fits into any project. What needs MSBuild, such as Native AOT, is tested by .ci/publish.</summary>
public sealed class ProjectTests
{
    private const string Model = "[global::Hmm.HiddenMarkovModel(States = 2, Symbols = 3)]";
    private const string Enums = "enum S { A, B } enum X { P, Q, R }";
    private const string Typed = "[global::Hmm.HiddenMarkovModel<S, X>]";

    private const string File = """
        { "format": 1, "model": "categorical-hmm", "stateNames": ["I", "i"],
          "INITIAL": [0.25, 0.75], "transitions": [[1, -0.0], [1.5e-7, 0.99999985]], "emissions": [[0.5, 0.5], [0.1, 0.9]] }
        """;

    [Theory]
    [InlineData($"partial class A {{ {Model} private partial class M; {Model} protected internal partial class N; }}")]
    [InlineData($"static partial class A {{ readonly ref partial struct B {{ {Model} internal partial class M; }} }}")]
    [InlineData($"partial class A<T> where T : struct {{ {Model} partial class M; }}")]
    [InlineData($"partial interface IA<out T>; partial interface IB {{ {Model} partial class M; }}")]
    [InlineData($"partial class A(int n) {{ public int N => n; {Model} partial class M; }}")]
    [InlineData($"{Model} partial class M : System.IDisposable {{ public void Dispose() {{ }} }}")]
    [InlineData($"{Model} partial class M; sealed class Derived : M;")]
    [InlineData($"namespace A {{ {Model} partial class Model; {Model} partial class MODEL; }}")]
    [InlineData($"namespace A.B {{ {Model} partial class M; }} partial class A_ {{ {Model} partial class M; }}")]
    [InlineData($"namespace Hmm {{ {Model} partial class M; }}")]
    [InlineData($"namespace Hmm.Generated {{ {Model} partial class M; }}")]
    [InlineData($"namespace System {{ {Model} partial class M; }}")]
    [InlineData($"{Model} partial class Kernels; {Model} partial class Compiled; {Model} partial class Vector;")]
    [InlineData($"{Model} partial class Clone; {Model} partial class Parse; {Model} partial class States;")]
    [InlineData($"{Model} partial class M {{ public const int Math = 0, Vector = 0, Span = 0, Hmm = 0, System = 0; }}")]
    [InlineData($"{Model} partial class M {{ public class Math; public class Vector; public class Span<T>; public class Hmm; }}")]
    [InlineData($"class Math; class Vector<T>; class Span<T>; class MethodImplAttribute; {Model} partial class M;")]
    [InlineData($"namespace Hmm {{ class Math; class Vector256; class Unsafe; class System; }} {Model} partial class M;")]
    [InlineData($"global using Vector128 = int; global using static System.Math; {Model} partial class M;")]
    [InlineData($"{Model} partial class M {{ static M() {{ }} ~M() {{ }} public M(int n) : base(n, 3) {{ }} }}")]
    [InlineData($"{Model} partial class M {{ public override M Clone() => (M)base.Clone(); }}")]
    [InlineData($"{Model} partial class M {{ public static new M Load(string p) => new(); }}")]
    [InlineData($"{Model} partial class M {{ public M(double[] a, double[][] b, double[][] c, "
        + "double[]? d, string[]? e, string[]? f) : base(a, b, c, d, e, f) { } }")]
    [InlineData($"{Model} partial class M {{ public M(double[] a, double[][] b, double[][] c) : base(a, b, c) {{ }} }}")]
    [InlineData($"{Model} partial class M {{ public string Label {{ get; }} = \"\"; }}")]
    [InlineData($"[System.Obsolete] {Model} partial class M;")]
    [InlineData($"{Enums} {Typed} sealed partial class M; [Hmm.HiddenMarkovModel<X, X>] partial class N;")]
    [InlineData($"partial class A {{ {Enums} {Typed} internal partial class M; }}")]
    [InlineData($"{Typed} partial class M {{ public enum S {{ A, B }} public enum X {{ P, Q }} }}")]
    [InlineData($"enum S {{ A, [System.Obsolete] B }} enum X {{ P }} {Typed} partial class M;")]
    [InlineData("[Hmm.HiddenMarkovModel<System.DayOfWeek, System.DateTimeKind>(EndState = true)] partial class M;")]
    [InlineData($"{Enums} {Typed} [Hmm.Transitions((int)S.A, To = [(int)S.B]), "
        + "Hmm.Transitions(1, To = new[] { 0, 1 })] partial class M;")]
    [InlineData($"using Typed = Hmm.HiddenMarkovModelAttribute<S, X>; {Enums} [Typed] partial class M;")]
    [InlineData("[Hmm.HiddenMarkovModel(States = (byte)2, Symbols = 'c')] partial class M;")]
    [InlineData($"{Enums} {Typed} partial class M {{ public double LogLikelihood(System.ReadOnlySpan<X> s) => s.Length; }}")]
    [InlineData($"{Enums} {Typed} partial class Viterbi; {Typed} partial class Fit;")]
    [InlineData($"[assembly: System.CLSCompliant(true)] /** <summary>M.</summary> */ {Model} public partial class M;")]
    public Task Any_neighbours_leave_the_model_whole(string source) => new UserProject(source).AssertRunsAsync();

    [Fact]
    public Task A_class_may_be_split_over_files() => new UserProject(
        [
            $"namespace Shop; {Model} [Hmm.Transitions(1, To = [0, 1])] partial class M;",
            "using Hmm; namespace Shop { [Transitions(0, To = [1])] sealed partial class M { public M() { } } }",
        ],
        []).AssertRunsAsync();

    [Theory]
    [InlineData(NullableContextOptions.Disable)]
    [InlineData(NullableContextOptions.Warnings)]
    [InlineData(NullableContextOptions.Annotations)]
    public Task Nullable_may_be_off(NullableContextOptions nullable) => new UserProject(
        [$"{Enums} {Typed} partial class M;"],
        [],
        project => project.WithOptions(project.Options.WithNullableContextOptions(nullable))).AssertRunsAsync();

    [Fact]
    public void A_plain_model_needs_only_CSharp_11()
    {
        const string Source = $"{Model} partial class M {{ }}";
        var project = new UserProject(Source);
        var parsing = new CSharpParseOptions(LanguageVersion.CSharp11);

        Compilation older = project.Input.RemoveAllSyntaxTrees().AddSyntaxTrees(
            CSharpSyntaxTree.ParseText(Source, parsing, "M.cs"),
            CSharpSyntaxTree.ParseText(project.GeneratedText, parsing, "M.g.cs"));

        Assert.DoesNotContain(older.GetDiagnostics(), diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
    }

    [Fact]
    public async Task Two_projects_with_models_may_share_their_internals()
    {
        byte[] library = await new UserProject(
            [$"""[assembly: System.Runtime.CompilerServices.InternalsVisibleTo("User")] {Enums} {Typed} partial class Theirs;"""],
            [],
            project => project.WithAssemblyName("Library")).CompileAsync();
        byte[] user = await new UserProject(
            [$"{Typed} [Hmm.Transitions(0, To = [1]), Hmm.Transitions(1, To = [0])] partial class Ours; class Derived : Theirs;"],
            [],
            project => project.AddReferences(MetadataReference.CreateFromImage(library))).CompileAsync();

        var context = new AssemblyLoadContext(null);
        context.LoadFromStream(new MemoryStream(library));
        var assembly = context.LoadFromStream(new MemoryStream(user));
        Assert.Equal((2, 4), (Edges("Ours"), Edges("Derived")));

        int Edges(string type)
        {
            var model = (CategoricalHmm)assembly.CreateInstance(type)!;
            model.Initialize([0, 1, 2, 1]);
            Assert.True(model.IsSpecialized);
            return model.Transitions.Length - model.Transitions.Count(0);
        }
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("fi-FI")]
    [InlineData("tr-TR")]
    [InlineData("ar-SA")]
    public async Task A_model_file_and_a_message_are_the_same_in_every_culture(string culture)
    {
        const string Source = """[Hmm.HiddenMarkovModel(ModelFile = "m.hmm.json")] partial class M;""";
        const string Mistakes = Source + "[Hmm.HiddenMarkovModel(States = -1000, Symbols = 2)] partial class N;";
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string expected = await TextAsync();
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        Assert.Equal(expected, await TextAsync());

        static async Task<string> TextAsync()
        {
            Diagnostic[] faults = await new UserProject(Mistakes, File.Replace("0.25", "-0.25", StringComparison.Ordinal))
                .DiagnoseAsync();
            Assert.Equal(2, faults.Length);
            CategoricalHmm model = Assert.Single(await new UserProject(Source, File).CreateModelsAsync());
            return model.ToJson() + string.Concat(faults.Select(fault => fault.GetMessage(null)).Order(StringComparer.Ordinal));
        }
    }

    [Theory]
    [InlineData("HMM005", "[Hmm.HiddenMarkovModel(States = 200, Symbols = 2)]")]
    [InlineData("HMM008", $"{Model} [Hmm.Transitions(0, To = [0]), Hmm.Transitions(1, To = [0])]")]
    public async Task Each_warning_obeys_a_pragma_and_an_attribute(string id, string attributes)
    {
        string source = $"{attributes} partial class M;";
        Assert.Equal(id, Assert.Single(await new UserProject(source).DiagnoseAsync()).Id);
        Assert.Empty(await new UserProject($"#pragma warning disable {id}\n{source}").DiagnoseAsync());
        string suppression = $"""[System.Diagnostics.CodeAnalysis.SuppressMessage("Hmm", "{id}")]""";
        Assert.Empty(await new UserProject(suppression + source).DiagnoseAsync());
    }
}
