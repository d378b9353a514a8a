using System.Runtime.CompilerServices;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>A probability for each state, held as it is or, if one of them is too small for that, as logarithms.</summary>
internal readonly unsafe struct StateRow(double* values, int states)
{
    public double* Pointer => values;

    public Span<double> Values => new(values, states);

    public bool InLogs
    {
        get => values[Lanes.Pad(states)] != 0;
        set => values[Lanes.Pad(states)] = value ? 1 : 0;
    }

    /// <summary>The row this many places further on in a table.</summary>
    public StateRow this[long index] => new(values + (index * Length(states)), states);

    /// <summary>Kernels write whole vectors, so the flag comes after the padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Length(int states) => Lanes.Pad(states) + 1;

    public void Set(ReadOnlySpan<double> probabilities)
    {
        new Span<double>(values, Length(states)).Clear();
        probabilities.CopyTo(Values);
    }

    public void CopyTo(StateRow other) =>
        new Span<double>(values, Length(states)).CopyTo(new Span<double>(other.Pointer, Length(states)));

    /// <summary>Gives the probabilities, scaled to sum to 1, and tells whether any is above 0.</summary>
    public bool Normalized(Span<double> probabilities)
    {
        probabilities = probabilities[..states];
        Values.CopyTo(probabilities);
        return InLogs ? LogRows.Exponentiate(probabilities) : Training.Distribution.FromCounts(probabilities, probabilities) > 0;
    }
}
