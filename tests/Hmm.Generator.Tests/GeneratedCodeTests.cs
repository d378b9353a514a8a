using System.CodeDom.Compiler;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Tests;

public sealed class GeneratedCodeTests
{
    private const string Model = "[global::Hmm.HiddenMarkovModel(States = 2, Symbols = 3)]";

    [ModuleInitializer]
    internal static void ConfigureSnapshots()
    {
        VerifySourceGenerators.Initialize();
        string version = $"\"{typeof(HmmGenerator).Assembly.GetName().Version}\"";
        VerifierSettings.ScrubLinesWithReplace(line => line.Replace(version, "\"VERSION\"", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("Two", "States = 2, Symbols = 4")]
    [InlineData("Three", "States = 3, Symbols = 2, EndState = true, Topology = Hmm.Topology.LeftToRight")]
    public async Task A_small_model_matches_its_snapshot_and_runs(string name, string arguments)
    {
        var project = new UserProject($"namespace Shop; [Hmm.HiddenMarkovModel({arguments})] partial class {name};");
        await project.AssertRunsAsync();
        await Verify(project.Driver).UseDirectory("Snapshots").UseFileName(name);
    }

    [Theory]
    [InlineData($"{Model} sealed partial class M; partial class M;")]
    [InlineData($"/// <summary>Documented.</summary>\n{Model} public partial class M : global::Hmm.CategoricalHmm;")]
    [InlineData($"partial struct A {{ partial record B {{ partial interface C {{ partial record struct D<T> {{ {Model} partial class M; }} }} }} }}")]
    [InlineData($"namespace A {{ {Model} partial class M; {Model} partial class M<T>; {Model} partial class m_; {Model} partial class M_; }} namespace B {{ {Model} partial class M; }}")]
    [InlineData($"namespace @class.@int {{ {Model} partial class Größe; {Model} partial class @event; }}")]
    [InlineData($"class Unsafe; class Vector512; class Kernels; class Winners; namespace A.System.Hmm {{ class Math; class Span; class Hmm; {Model} partial class M; }}")]
    [InlineData($"{Model} partial class M {{ public M() {{ }} public M(int n) : this([1, 0], [[1, 0], [0, 1]], [[n, 0, 0], [n, 0, 0]]) {{ }} public static new M Parse(string s) => new(); }}")]
    [InlineData($"{Model} partial class Load;")]
    [InlineData("using Shape = Hmm.HiddenMarkovModelAttribute; [Shape(States = N, Symbols = N + 1)] partial class M { const int N = 9; }")]
    [InlineData("using Hmm; [HiddenMarkovModel(States = 20, Symbols = 3, Topology = Topology.LeftToRight, MaxJump = int.MaxValue)] partial class M;")]
    [InlineData("using Hmm; [HiddenMarkovModel(States = 3, Symbols = 3, EndState = true), Transitions(0, To = [2, 1]), Transitions(1, To = [1, 2])] partial class M;")]
    [InlineData("enum S { B = 1, @class = 0 } enum X { P, Q, R }\n/// <summary>Typed.</summary>\n[Hmm.HiddenMarkovModel<S, X>] public partial class M;")]
    public Task Any_declaration_compiles_without_a_warning_and_runs(string source) => new UserProject(source).AssertRunsAsync();

    [Theory]
    [InlineData("HiddenMarkovModel<S, S>")]
    [InlineData("HiddenMarkovModel(States = 2, Dimensions = 2)")]
    [InlineData("LinearDynamicalSystem(States = 2, Dimensions = 1)")]
    public void What_is_generated_is_marked_and_what_the_user_wrote_is_not(string attribute)
    {
        const BindingFlags Declared = BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic
            | BindingFlags.Instance | BindingFlags.Static;
        Assembly assembly =
            new UserProject($"enum S {{ A, B }} [Hmm.{attribute}] partial class M {{ void Own() {{ }} }}").LoadUnchecked();
        Type model = assembly.GetType("M")!;
        MemberInfo[] members =
        [
            model,
            .. model.GetConstructors(Declared),
            .. model.GetProperties(Declared),
            .. model.GetMethods(Declared).Where(method => !method.IsSpecialName),
            .. assembly.GetTypes().Where(type => type.Namespace?.StartsWith("Hmm.Generated", StringComparison.Ordinal) == true),
        ];

        Assert.Equal(
            ["M", "Own"], members.Where(member => !member.IsDefined(typeof(GeneratedCodeAttribute))).Select(each => each.Name));
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("fi-FI")]
    public void The_text_is_the_same_in_every_culture(string culture)
    {
        const string Source = "[Hmm.HiddenMarkovModel(States = 12, Symbols = 5000)] partial class M;";
        string expected = new UserProject(Source).GeneratedText;
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        Assert.Equal(expected, new UserProject(Source).GeneratedText);
    }

    [Fact]
    public void Only_an_edit_to_the_declaration_regenerates()
    {
        var project = new UserProject($"{Model} partial class M;");
        Assert.Equal(
            IncrementalStepRunReason.Cached, project.Edit($"class Other; {Model} partial class M {{ void Extra() {{ }} }}"));
        Assert.Equal(IncrementalStepRunReason.Modified, project.Edit($"{Model.Replace('3', '4')} partial class M;"));
    }
}
