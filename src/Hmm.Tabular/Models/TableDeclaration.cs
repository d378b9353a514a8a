using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>The columns of a generated tabular class. Generated code makes one for each class; applications do not.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class TableDeclaration
{
    /// <summary>The columns, in the order of a row.</summary>
    public Column[] Columns { get; init; } = [];

    /// <summary>The inputs that the transitions depend on.</summary>
    public string[] TransitionsOn { get; init; } = [];
}
