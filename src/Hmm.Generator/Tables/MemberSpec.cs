using Hmm.Generator.Declarations;
using Hmm.Generator.Text;
using Microsoft.CodeAnalysis;
using static System.FormattableString;

namespace Hmm.Generator.Tables;

[Flags]
internal enum MemberKinds
{
    None = 0,
    Real = 1,
    Integer = 2,
    Boolean = 4,
    Enum = 8,
    Date = 16,
    Duration = 32,
}

/// <summary>A member of a row that has a place among the values, and the code that converts it each way.</summary>
/// <param name="Name">Its name, which is also that of its value.</param>
/// <param name="Kind">Its kind of type.</param>
/// <param name="Type">Its type as C#, without any <c>?</c>.</param>
/// <param name="IsNullable">Whether it is the nullable form of that type.</param>
internal sealed record MemberSpec(string Name, MemberKinds Kind, string Type, bool IsNullable)
{
    private const string Helper = "global::Hmm.CompilerServices.RowValues";
    private const string DateTime = "global::System.DateTime", DateTimeOffset = "global::System.DateTimeOffset";
    private const string DateOnly = "global::System.DateOnly", TimeSpan = "global::System.TimeSpan";

    /// <summary>The ticks in one unit of a time.</summary>
    public long Unit { get; init; }

    /// <summary>The ticks of a time of 0.</summary>
    public long Origin { get; init; }

    /// <summary>The origin and the unit, as arguments.</summary>
    public string Scale => Invariant($"origin: {Origin}, unit: {Unit}");

    public static MemberSpec Of(string name, ITypeSymbol type)
    {
        ITypeSymbol value = WithoutNull(type);
        string text = value.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);
        MemberKinds kind = text switch
        {
            "double" or "float" or "decimal" => MemberKinds.Real,
            "sbyte" or "byte" or "short" or "ushort" or "int" or "uint" or "long" or "ulong" or "nint" or "nuint" =>
                MemberKinds.Integer,
            "bool" => MemberKinds.Boolean,
            DateTime or DateTimeOffset or DateOnly => MemberKinds.Date,
            TimeSpan => MemberKinds.Duration,
            _ => value.TypeKind == TypeKind.Enum ? MemberKinds.Enum : MemberKinds.None,
        };
        return new(name, kind, text, IsNullable: !ReferenceEquals(value, type));
    }

    public static ITypeSymbol WithoutNull(ITypeSymbol type) =>
        type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable
            ? nullable.TypeArguments[0]
            : type;

    /// <summary>The member of <c>row</c> as a <c>double</c>. Its place makes the name of any local.</summary>
    public string ToValue(int place)
    {
        string member = $"row.{DeclarationReader.Escape(Name)}";
        return IsNullable ? $"{member} is {{ }} value{place} ? {Widen($"value{place}")} : double.NaN" : Widen(member);
    }

    /// <summary>One of <c>values</c> as the member's type.</summary>
    public string FromValue(int place)
    {
        string value = $"values[{place}]";
        return IsNullable ? $"double.IsNaN({value}) ? default({Type}?) : {Narrow(value)}" : Narrow(value);
    }

    private string Widen(string value) => Type switch
    {
        "double" => value,
        "int" => $"{Helper}.FromInteger({value})",
        "bool" => $"({value} ? 1.0 : 0.0)",
        DateTime or DateTimeOffset or DateOnly or TimeSpan => $"{Helper}.FromTime({value}, {Scale})",
        _ => $"(double){value}",
    };

    private string Narrow(string value)
    {
        string arguments = $"{value}, {DeclarationEmitter.Quote(Name)}", ticks = $"{Helper}.ToTicks({arguments}, {Scale})";
        return Type switch
        {
            "double" => value,
            "float" => $"(float){value}",
            "bool" => $"{Helper}.ToNumber<byte>({arguments}) != 0",
            DateTime => $"new {Type}({ticks}, global::System.DateTimeKind.Utc)",
            DateTimeOffset => $"new {Type}({ticks}, {TimeSpan}.Zero)",
            DateOnly => $"{Type}.FromDateTime(new {DateTime}({ticks}))",
            TimeSpan => $"new {Type}({ticks})",
            _ when Kind == MemberKinds.Enum => $"checked(({Type}){Helper}.ToNumber<ushort>({arguments}))",
            _ => $"{Helper}.ToNumber<{Type}>({arguments})",
        };
    }
}
