using Hmm.Data;
using Hmm.Emissions;

namespace Hmm.Inference;

/// <summary>The last rows of a stream, for a model whose emissions or transitions depend on them.</summary>
internal sealed class RecentRows<T>
    where T : unmanaged
{
    private readonly int _width;
    private readonly int _kept;

    // Twice the room that is needed, so that the rows seldom have to move.
    private readonly T[] _values;
    private int _start;

    private RecentRows(int width, int kept) =>
        (_width, _kept, _values) = (width, kept, Require.Array<T>(2L * (kept + 1) * width, "use a smaller lag"));

    /// <summary>How many rows it holds.</summary>
    public int Count { get; private set; }

    /// <summary>The rows, oldest first.</summary>
    public ReadOnlySpan<T> Values => _values.AsSpan(_start, Count * _width);

    /// <summary>Makes room for what an update reads, and smoothing over a lag. It is null unless the model has rows.</summary>
    public static RecentRows<T>? For(HiddenMarkovModel<T> model, int lag) => model.Emission is IRowCheck<T>
        ? new(model.Dimensions, Math.Max(model.Emission.History, model.Engine.Varies ? lag + 1 : 0))
        : null;

    /// <summary>How many values it holds after some steps.</summary>
    public int LengthAfter(long steps) => (int)Math.Min(steps, _kept) * _width;

    /// <summary>Checks the next row, and returns it after the others. It is not kept until <see cref="Accept"/> is called.</summary>
    /// <param name="model">The model.</param>
    /// <param name="observation">The row.</param>
    /// <param name="step">Its number in the stream.</param>
    public ReadOnlySpan<T> With(HiddenMarkovModel<T> model, scoped ReadOnlySpan<T> observation, long step)
    {
        model.RequireOneStep(observation);
        Span<T> rows = _values.AsSpan(_start, (Count + 1) * _width);
        observation.CopyTo(rows[^_width..]);
        int before = Math.Min(Count, 1);
        ((IRowCheck<T>)model.Emission).ValidateRows(rows[((Count - before) * _width)..], step - before);
        return rows;
    }

    public void Accept()
    {
        if (Count < _kept)
        {
            Count++;
            return;
        }

        _start += _width;
        if (_start + ((_kept + 1) * _width) > _values.Length)
        {
            Set(Values);
        }
    }

    public void Set(ReadOnlySpan<T> rows)
    {
        rows.CopyTo(_values);
        (_start, Count) = (0, rows.Length / _width);
    }
}
