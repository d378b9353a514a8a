namespace Hmm.Generator.Tests;

/// <summary>A warning that the user has silenced in their file does not come back in ours, which repeats their names.</summary>
public sealed class UserWarningTests
{
    private const string Model = "[HiddenMarkovModel(States = 2, Symbols = 3)]";
    private const string Typed = "enum X { P } [HiddenMarkovModel<S, X>] partial class M;";
    private const string Custom = "[HiddenMarkovModel(States = 2, Family = typeof(F))] partial class M;";

    private const string Family = """
        : IEmissionFamily<int>
        {
            public int ParameterCount => 1;
            public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<int> observation) => 0;
        }
        """;

    [Theory]
    [InlineData("CS8981", $"{Model} partial class top;")]
    [InlineData("CS8981", "[LinearDynamicalSystem(States = 1, Dimensions = 1)] partial class top;")]
    [InlineData("CS8981", $"partial class outer<t> {{ {Model} partial class M; }}")]
    [InlineData("CS0612", $"[Obsolete] enum S {{ A }} {Typed}")]
    [InlineData("CS0618", $"[Obsolete(\"Old\")] class F {Family} {Custom}")]
    [InlineData("OLD001", $"[Obsolete(DiagnosticId = \"OLD001\")] enum S {{ A }} {Typed}")]
    [InlineData("NEW001", $"[Experimental(\"NEW001\")] enum S {{ A }} {Typed}")]
    [InlineData("NEW001", $"[Experimental(\"NEW001\")] class F {Family} {Custom}")]
    [InlineData("CS0612", "[Obsolete] class A { public enum S { A } } [HiddenMarkovModel<A.S, A.S>] partial class M;")]
    [InlineData("CS0693", $"partial class A<T> {{ {Model} partial class M<T>; }}")]
    [InlineData("CS1591", "[assembly: CLSCompliant(true)] [CLSCompliant(false)] public enum S { A } "
        + "[HiddenMarkovModel<S, S>] public partial class M;")]
    [InlineData("CS1591", $"public partial class A {{ {Model} public partial class M; }}")]
    public async Task A_silenced_warning_stays_silent(string id, string declarations)
    {
        string source = $"using System; using System.Diagnostics.CodeAnalysis; using Hmm; {declarations}";
        Assert.Contains(await new UserProject(source).DiagnoseAsync(), found => found.Id == id);
        Assert.Empty(await new UserProject($"#pragma warning disable {id}\n{source}").DiagnoseAsync());
    }
}
