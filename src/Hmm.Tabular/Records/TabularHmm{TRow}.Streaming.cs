using System.Runtime.CompilerServices;
using Hmm.Data;
using Hmm.Tabular;

namespace Hmm;

// Filters and decoders, on rows.
public abstract partial class TabularHmm<TRow>
{
    /// <inheritdoc cref="HiddenMarkovModel{T}.CreateFilter"/>
    public new RowFilter<TRow> CreateFilter(int lag = 0) => new(this, lag);

    /// <inheritdoc cref="HiddenMarkovModel{T}.CreateFilterAfter"/>
    [OverloadResolutionPriority(1)]
    public RowFilter<TRow> CreateFilterAfter(ReadOnlySpan<TRow> history, int lag = 0)
    {
        using ConvertedRows rows = Convert(history);
        return Feed(CreateFilter(lag), rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.CreateFilterAfter"/>
    public RowFilter<TRow> CreateFilterAfter(IEnumerable<TRow> history, int lag = 0) =>
        CreateFilterAfter(Flatten.Values(history), lag);

    /// <inheritdoc cref="HiddenMarkovModel{T}.CreateDecoder"/>
    public new RowDecoder<TRow> CreateDecoder(int? maxLag = null) => new(this, maxLag);
}
