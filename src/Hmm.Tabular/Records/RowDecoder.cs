using Hmm.Tabular;

namespace Hmm;

/// <summary>An online decoder that also takes rows of a type.</summary>
/// <typeparam name="TRow">The type of a row.</typeparam>
public sealed class RowDecoder<TRow> : OnlineDecoder<double>
{
    private readonly TabularHmm<TRow> _model;

    internal RowDecoder(TabularHmm<TRow> model, int? maxLag)
        : base(model, maxLag) => _model = model;

    /// <summary>Takes the next step.</summary>
    /// <param name="row">Its row.</param>
    /// <inheritdoc cref="OnlineDecoder{T}.Update(ReadOnlySpan{T})" path="/returns|/exception"/>
    public ReadOnlySpan<int> Update(TRow row)
    {
        using ConvertedRows rows = _model.Convert(new ReadOnlySpan<TRow>(in row));
        return Update(rows.Values);
    }
}
