using Hmm.Generator.Tables;

namespace Hmm.Generator.Declarations;

/// <summary>A declaration as it was written. It compares by value, so an unrelated edit regenerates nothing.</summary>
internal sealed record ModelSpec(TypeSpec Type, DeclaredMembers Declared, ValueList<TransitionsSpec> Transitions)
{
    /// <summary>Whether it is a linear dynamical system, rather than a hidden Markov model.</summary>
    public bool IsSystem { get; init; }

    public int? States { get; init; }

    public int? Symbols { get; init; }

    public int? Dimensions { get; init; }

    public int? Components { get; init; }

    public int? Covariance { get; init; }

    public int? Emission { get; init; }

    public FamilySpec? Family { get; init; }

    /// <summary>The family of the model class that the user wrote as the base class, if any.</summary>
    public EmissionType? Base { get; init; }

    public int? Topology { get; init; }

    public int? MaxJump { get; init; }

    public bool? EndState { get; init; }

    public int? Controls { get; init; }

    public bool? TransitionOffset { get; init; }

    public bool? ObservationOffset { get; init; }

    public string? ModelFile { get; init; }

    public EnumsSpec? Enums { get; init; }

    /// <summary>The row type and its columns, if it is a tabular model.</summary>
    public TableSpec? Table { get; init; }

    /// <summary>Whether the user has given the class a JSON converter.</summary>
    public bool HasJsonConverter { get; init; }

    /// <summary>Whether the compiler has already reported an argument, so that we should report nothing more.</summary>
    public bool IsHalfTyped { get; init; }

    /// <summary>The id of its error, if it has been resolved and has one. Its class then only has to compile.</summary>
    public string? Error { get; init; }
}

internal sealed record TransitionsSpec(int From, ValueList<int> To);

/// <summary>A custom emission family, and the type of its values if it can be used.</summary>
internal sealed record FamilySpec(string Type, string? Value);

/// <summary>
/// The two enums of a typed model, the accessibility that members which mention them can have, and whether the project's version
/// of C# can give those overloads priorities.
/// </summary>
internal sealed record EnumsSpec(EnumSpec State, EnumSpec Symbol, string Accessibility, bool HasPriorities);

/// <summary>
/// An enum, with its names in the order of their values if it is numbered from 0 without gaps or repeats, and is an <c>int</c>
/// enum or a <c>byte</c> enum of symbols.
/// </summary>
internal sealed record EnumSpec(string Type, bool IsByte, ValueList<string>? Names);

/// <summary>A type, or the namespace around one.</summary>
/// <param name="Header">What opens another part of it, such as <c>partial class Outer&lt;T&gt;</c>.</param>
/// <param name="Name">Its name as C#, with its type parameters.</param>
/// <param name="Identifier">Its name as C#, without them.</param>
/// <param name="Parent">What it is declared in, unless that is the global namespace.</param>
internal sealed record TypeSpec(string Header, string Name, string Identifier, TypeSpec? Parent)
{
    public string FullName => Parent is null ? Name : $"{Parent.FullName}.{Name}";

    /// <summary>Whether it, or a type around it, has type parameters, so that no attribute can name it.</summary>
    public bool IsGeneric => Name != Identifier || Parent?.IsGeneric == true;
}
