using System.Collections;

namespace Hmm.Generator.Declarations;

/// <summary>A list that compares by its items, as the values in an incremental pipeline must.</summary>
internal sealed class ValueList<TItem>(IEnumerable<TItem> items) : IReadOnlyList<TItem>
{
    private readonly TItem[] _items = [.. items];

    public int Count => _items.Length;

    public TItem this[int index] => _items[index];

    public override bool Equals(object? obj) => obj is ValueList<TItem> other && _items.SequenceEqual(other._items);

    public override int GetHashCode() => Count;

    public IEnumerator<TItem> GetEnumerator() => _items.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
