namespace Hmm.Generator.Text;

/// <summary>Tells analyzers and coverage tools what is generated.</summary>
internal static class GeneratedCode
{
    /// <summary>
    /// The attribute for each generated type and member. It must not go on the user's partial class, where it would cover the
    /// user's own members too.
    /// </summary>
    public static string Attribute { get; } = "[global::System.CodeDom.Compiler.GeneratedCodeAttribute("
        + $"\"Hmm.Generator\", \"{typeof(GeneratedCode).Assembly.GetName().Version}\")]";
}
