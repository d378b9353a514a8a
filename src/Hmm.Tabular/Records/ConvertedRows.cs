using Hmm.Core;

namespace Hmm.Tabular;

/// <summary>The values of some rows for one call: the rows' own memory, or scratch that disposal returns.</summary>
internal readonly ref struct ConvertedRows(ReadOnlySpan<double> values, Scratch room)
{
    private readonly Scratch _room = room;

    public ReadOnlySpan<double> Values { get; } = values;

    public void Dispose() => _room.Dispose();
}
