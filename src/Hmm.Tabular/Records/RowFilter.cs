using Hmm.Tabular;

namespace Hmm;

/// <summary>An online filter that also takes rows of a type.</summary>
/// <typeparam name="TRow">The type of a row.</typeparam>
public sealed class RowFilter<TRow> : OnlineFilter<double>
{
    private readonly TabularHmm<TRow> _model;

    internal RowFilter(TabularHmm<TRow> model, int lag)
        : base(model, lag) => _model = model;

    /// <summary>Takes the next step.</summary>
    /// <param name="row">Its row.</param>
    /// <inheritdoc cref="OnlineFilter{T}.Update(ReadOnlySpan{T})" path="/returns|/exception"/>
    public double Update(TRow row)
    {
        using ConvertedRows rows = _model.Convert(new ReadOnlySpan<TRow>(in row));
        return Update(rows.Values);
    }
}
