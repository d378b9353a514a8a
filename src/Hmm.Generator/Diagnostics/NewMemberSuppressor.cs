using System.Collections.Immutable;
using Hmm.Generator.Declarations;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Hmm.Generator.Diagnostics;

/// <summary>
/// A user's model class may have a member whose name a later release gives to the base class. The user's still wins, but the
/// compiler warns that it hides ours, which would break a build that has warnings as errors.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class NewMemberSuppressor : DiagnosticSuppressor
{
    /// <summary>The public members that classes which users derive from have gained since version 1.0.</summary>
    private static readonly string[] NewMembers =
        ["CreateDecoder", "Describe", "MatchStates", "ReorderStates", "SortStates", "Vocabulary"];

    private static readonly string[] BaseClasses = ["HiddenMarkovModel", "LatentModel", "LinearDynamicalSystem"];

    private static readonly SuppressionDescriptor Hiding = new(
        "HMMS01", "CS0108", "The member may be older than the member of Hmm's base class that it hides.");

    /// <inheritdoc/>
    public override ImmutableArray<SuppressionDescriptor> SupportedSuppressions { get; } = [Hiding];

    /// <inheritdoc/>
    public override void ReportSuppressions(SuppressionAnalysisContext context)
    {
        foreach (Diagnostic warning in context.ReportedDiagnostics)
        {
            if (warning.Location.SourceTree is not { } tree)
            {
                continue;
            }

            SyntaxNode declaration = tree.GetRoot(context.CancellationToken).FindNode(warning.Location.SourceSpan);
            if (context.GetSemanticModel(tree).GetDeclaredSymbol(declaration, context.CancellationToken) is { } member
                && NewMembers.Contains(member.Name)
                && DeclarationReader.Lineage(member.ContainingType).Any(IsBaseClass))
            {
                context.ReportSuppression(Suppression.Create(Hiding, warning));
            }
        }
    }

    private static bool IsBaseClass(INamedTypeSymbol type) =>
        BaseClasses.Contains(type.Name) && type.ContainingNamespace.ToDisplayString() == "Hmm";
}
