using Hmm.Data;
using Hmm.Emissions;
using Hmm.Transitions;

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

    /// <summary>Makes room for what an update reads, and smoothing over a lag. It is null unless the steps are rows.</summary>
    public static RecentRows<T>? For(TransitionModel chain, Emission<T> emission, int lag) =>
        emission is IRowCheck<T> ? new(emission.Dimensions, Math.Max(emission.History, chain.Varies ? lag + 1 : 0)) : null;

    /// <summary>Whether any rows have to be kept.</summary>
    public static bool AreNeeded(TransitionModel chain, Emission<T> emission) => emission.History > 0 || chain.Varies;

    /// <summary>How many values it holds after some steps.</summary>
    public int LengthAfter(long steps) => (int)Math.Min(steps, _kept) * _width;

    /// <summary>Checks the next row, and returns it after the others. Only <see cref="Accept"/> keeps it.</summary>
    /// <param name="emission">The model's emission.</param>
    /// <param name="observation">The values of one row.</param>
    /// <param name="step">Its number in the stream.</param>
    public ReadOnlySpan<T> With(Emission<T> emission, scoped ReadOnlySpan<T> observation, long step)
    {
        Span<T> rows = _values.AsSpan(_start, (Count + 1) * _width);
        observation.CopyTo(rows[^_width..]);
        int before = Math.Min(Count, 1);
        ((IRowCheck<T>)emission).ValidateRows(rows[((Count - before) * _width)..], step - before);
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
