using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Simplification;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace Hmm.CodeFixes;

/// <summary>Passes rows through <c>Sequences.FromRows</c>, so that they are one sequence.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[Shared]
public sealed class FromRowsFix : CodeFixProvider
{
    private const string Title = "Pass the rows as one sequence";

    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = ["HMM014"];

    /// <inheritdoc/>
    public override FixAllProvider GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    /// <inheritdoc/>
    public override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        SyntaxNode? root = await context.Document.GetSyntaxRootAsync(context.CancellationToken).ConfigureAwait(false);
        if (root?.FindNode(context.Span).FirstAncestorOrSelf<ArgumentSyntax>() is not { } argument)
        {
            return;
        }

        ExpressionSyntax rows = argument.Expression.WithoutTrivia();
        if (context.Diagnostics[0].Properties.GetValueOrDefault("Cast") is { } type)
        {
            rows = CastExpression(ParseTypeName(type), rows);
        }

        ExpressionSyntax method =
            ParseExpression("global::Hmm.Sequences.FromRows").WithAdditionalAnnotations(Simplifier.Annotation);
        ArgumentSyntax mended = argument.WithExpression(
            InvocationExpression(method, ArgumentList([Argument(rows)])).WithTriviaFrom(argument.Expression));
        if (mended.NameColon is { } label)
        {
            mended = mended.WithNameColon(label.WithName(IdentifierName("sequence").WithTriviaFrom(label.Name)));
        }

        Document changed = context.Document.WithSyntaxRoot(root.ReplaceNode(argument, mended));
        context.RegisterCodeFix(CodeAction.Create(Title, _ => Task.FromResult(changed), Title), context.Diagnostics);
    }
}
