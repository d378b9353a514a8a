using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace Hmm.Generator.Diagnostics;

/// <summary>A diagnostic that has yet to be given its location.</summary>
/// <param name="Descriptor">Its kind.</param>
/// <param name="Argument">The attribute argument that it is about; if that is absent, the whole attribute.</param>
/// <param name="Values">The arguments of its message.</param>
internal sealed record Fault(DiagnosticDescriptor Descriptor, string Argument, params object[] Values)
{
    /// <summary>Which <c>[Transitions]</c> attribute it is about, if any.</summary>
    public int? Transitions { get; init; }

    /// <summary>Whether it is only information, whatever its usual severity.</summary>
    public bool IsNote { get; init; }

    /// <summary>Its place in the model file, if that is what it is about.</summary>
    public LinePosition? InFile { get; init; }
}
