using System.Diagnostics;
using static System.FormattableString;

namespace Hmm.Files;

/// <summary>A line in a debugger: a member of a model's file, or a row or a cell of one.</summary>
/// <param name="name">What it is called.</param>
/// <param name="value">A number, some text, or an array of them to any depth.</param>
/// <param name="labels">For each depth, gives the name of an item. An item without one has only its index.</param>
[DebuggerDisplay("{Text,nq}", Name = "{Name,nq}", Type = "")]
internal sealed class DebugRow(string name, object? value, params Func<int, string?>?[] labels)
{
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string Name => name;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string Text => TextOf(value);

    /// <summary>Made only when the line is opened, since a table can have millions of cells.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
    public DebugRow[] Items => value is Array items ? [.. items.Cast<object>().Select(Item)] : [];

    /// <summary>Labels items with a user's names, if there are any.</summary>
    public static Func<int, string?> Labels(IReadOnlyList<string>? names) => i => names is null ? null : ShortText.Name(names, i);

    private static string TextOf(object? value) => value switch
    {
        string text => ShortText.Name(text),
        Array { Length: > 0 } rows when rows.GetValue(0) is Array => ShortText.Count(rows.Length, "row"),
        Array items => string.Join(", ", items.Cast<object>().Take(TextTable.MostListed).Select(Brief))
            + (items.Length > TextTable.MostListed ? Invariant($", ... ({items.Length} in all)") : ""),
        _ => Invariant($"{value ?? "null"}"),
    };

    private static string Brief(object item) => item is double number ? ShortText.Ratio(number) : TextOf(item);

    private DebugRow Item(object item, int index) =>
        new(Invariant($"[{index}] {labels.FirstOrDefault()?.Invoke(index)}").TrimEnd(), item, [.. labels.Skip(1)]);
}
