using Hmm.Generator.Declarations;
using Hmm.Tabular;

namespace Hmm.Generator.Tables;

/// <summary>What a row type declares. It compares by value.</summary>
/// <param name="Row">The row type as C#; <c>object</c> if the model's class cannot name it.</param>
/// <param name="Columns">The columns, or none after an error.</param>
/// <param name="TransitionsOn">The inputs of the transitions.</param>
internal sealed record TableSpec(string Row, ValueList<ColumnSpec> Columns, ValueList<string> TransitionsOn)
{
    /// <summary>What a new row is given, or <see langword="null"/> if generated code cannot make one.</summary>
    public ValueList<RowArgument>? Construction { get; init; }

    /// <summary>Whether the row is a struct, and each of its columns a <c>double</c> that is stored as it is read.</summary>
    public bool HasOnlyDoubles { get; init; }

    /// <summary>The id of its first error.</summary>
    public string? Error { get; init; }

    public bool HasTime => Columns.Any(column => column.Family == ColumnFamily.Time);

    public bool TransitionsVary => HasTime || TransitionsOn.Count > 0;
}

/// <summary>The arguments of a <c>Column</c>, and the members that hold its values.</summary>
internal sealed record ColumnSpec(string Name, ColumnFamily Family, ValueList<MemberSpec> Members)
{
    public ValueList<string> On { get; init; } = new([]);

    public int Lags { get; init; }

    public Shared Shared { get; init; }

    public bool LagsAboutMean { get; init; }

    public bool ZeroMass { get; init; }

    public int Symbols { get; init; }

    public string? Trials { get; init; }

    public ValueList<ValueList<int>> Tied { get; init; } = new([]);

    public bool IsObserved => FamilyFacts.Of(Family).Parameters.Length > 0;
}

/// <summary>An argument of a row's constructor, or an assignment in its initializer.</summary>
/// <param name="Parameter">The constructor's parameter, if it is an argument.</param>
/// <param name="Member">The member that has the value.</param>
/// <param name="Type">The member's type as C#.</param>
/// <param name="IsNeeded">Whether it must be given even when there is no row to copy from.</param>
internal sealed record RowArgument(string? Parameter, string Member, string Type, bool IsNeeded);
