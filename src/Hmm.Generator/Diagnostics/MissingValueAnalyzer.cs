using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;

namespace Hmm.Generator.Diagnostics;

/// <summary>
/// Reports <c>Observation.Missing</c> where it becomes a real number. That is a warning if the number goes into data, nothing
/// if it is compared or made an integer again, and a note if its use cannot be seen.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class MissingValueAnalyzer : DiagnosticAnalyzer
{
    /// <summary>The methods in <c>System</c> that store their argument, or their lambda's result, as an element.</summary>
    private static readonly ImmutableHashSet<string> StoringMethods =
        ["Add", "Insert", "Enqueue", "Push", "Fill", "Append", "Prepend", "Repeat", "Select", "ConvertAll"];

    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = [Descriptors.MissingInRealData];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterCompilationStartAction(start =>
        {
            if (start.Compilation.GetTypeByMetadataName("Hmm.Observation")?.GetMembers("Missing") is [ISymbol missing])
            {
                start.RegisterOperationAction(reference => Analyze(reference, missing), OperationKind.FieldReference);
            }
        });
    }

    private static void Analyze(OperationAnalysisContext context, ISymbol missing)
    {
        if (!SymbolEqualityComparer.Default.Equals(((IFieldReferenceOperation)context.Operation).Field, missing))
        {
            return;
        }

        IOperation value = Outermost(context.Operation);
        if (!IsReal(value.Type) || IsCompared(value))
        {
            return;
        }

        IAssemblySymbol runtime = missing.ContainingAssembly;
        bool isCertain = IsData(value, runtime) || IsInLocalThatIsOnlyData(value, runtime);
        context.ReportDiagnostic(Diagnostic.Create(
            Descriptors.MissingInRealData,
            context.Operation.Syntax.GetLocation(),
            isCertain ? DiagnosticSeverity.Warning : DiagnosticSeverity.Info,
            additionalLocations: null,
            properties: null));
    }

    /// <summary>The largest expression that can have this value as its result, through conversions and choices.</summary>
    private static IOperation Outermost(IOperation value) => value.Parent switch
    {
        IConversionOperation { OperatorMethod: null } conversion => Outermost(conversion),
        ICoalesceOperation coalesce => Outermost(coalesce),
        IConditionalOperation choice when choice.Condition != value => Outermost(choice),
        ISwitchExpressionArmOperation arm when arm.Value == value => Outermost(arm.Parent!),
        _ => value,
    };

    private static bool IsReal(ITypeSymbol? type) =>
        type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable
            ? IsReal(nullable.TypeArguments[0])
            : type?.SpecialType is SpecialType.System_Double or SpecialType.System_Single;

    private static bool IsCompared(IOperation value) =>
        value.Parent is IPatternOperation or ICaseClauseOperation
            or IBinaryOperation { Type.SpecialType: SpecialType.System_Boolean };

    /// <summary>Whether the value becomes an element of a collection, or an argument of the runtime.</summary>
    private static bool IsData(IOperation value, IAssemblySymbol runtime) => value.Parent switch
    {
        // The arguments for a params parameter are an implicit collection, and only the method says what they are for.
        IArrayInitializerOperation { Parent: { IsImplicit: true, Parent: IArgumentOperation argument } } =>
            TakesData(argument, runtime),
        ICollectionExpressionOperation { IsImplicit: true } collection => IsData(Outermost(collection), runtime),
        IArrayInitializerOperation or ICollectionExpressionOperation => true,
        IAssignmentOperation assignment and not ICompoundAssignmentOperation =>
            assignment.Target is IArrayElementReferenceOperation or IImplicitIndexerReferenceOperation
                or IPropertyReferenceOperation { Property.IsIndexer: true },
        IArgumentOperation argument => TakesData(argument, runtime),
        IReturnOperation { Parent.Parent: IAnonymousFunctionOperation { Parent.Parent: IArgumentOperation lambda } } =>
            TakesData(lambda, runtime),

        // The compiler has no kind of operation for stackalloc.
        _ => value.Parent?.Syntax is StackAllocArrayCreationExpressionSyntax or ImplicitStackAllocArrayCreationExpressionSyntax,
    };

    private static bool TakesData(IArgumentOperation argument, IAssemblySymbol runtime)
    {
        if (argument.Parameter is not { ContainingSymbol: IMethodSymbol method, Name: not "key" })
        {
            return false;
        }

        bool isInSystem = method.ContainingNamespace.ToDisplayString().Split('.')[0] == "System";
        return SymbolEqualityComparer.Default.Equals(method.ContainingAssembly, runtime)
            || (isInSystem && StoringMethods.Contains(method.Name));
    }

    /// <summary>Whether the value goes into a local variable that is read, and only ever as data.</summary>
    private static bool IsInLocalThatIsOnlyData(IOperation value, IAssemblySymbol runtime)
    {
        ILocalSymbol? local = value.Parent switch
        {
            IVariableInitializerOperation { Parent: IVariableDeclaratorOperation declarator } => declarator.Symbol,
            ISimpleAssignmentOperation { Target: ILocalReferenceOperation target } => target.Local,
            _ => null,
        };
        IOperation[] reads =
        [
            .. Root(value).Descendants().OfType<ILocalReferenceOperation>()
                .Where(use => SymbolEqualityComparer.Default.Equals(use.Local, local) && !IsAssignedTo(use)).Select(Outermost),
        ];
        return reads.Length > 0 && reads.All(read => IsReal(read.Type) && IsData(read, runtime));
    }

    private static bool IsAssignedTo(IOperation variable) =>
        variable.Parent is ISimpleAssignmentOperation assignment && assignment.Target == variable;

    private static IOperation Root(IOperation operation) => operation.Parent is null ? operation : Root(operation.Parent);
}
