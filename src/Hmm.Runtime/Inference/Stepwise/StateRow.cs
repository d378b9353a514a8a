using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>A probability for each state: doubles times one scale or, if one is too small for that, in extended range.</summary>
internal readonly unsafe struct StateRow(double* memory, int states)
{
    /// <summary>The scale has a whole vector to itself before the values, so that those stay aligned.</summary>
    private const int Header = Lanes.Most;

    public double* Pointer => memory + Header;

    /// <summary>The values of a row that is not extended.</summary>
    public Span<double> Values => new(Pointer, states);

    /// <summary>The values of a row that is extended. They are the same memory as <see cref="Values"/>.</summary>
    public Span<ExtendedDouble> Extended => new(Pointer, states);

    /// <summary>The factor that the probabilities have been multiplied by, or 0 if the row is extended.</summary>
    public ref double Scale => ref *memory;

    public bool IsExtended => Scale == 0;

    /// <summary>The row this many places further on in a table.</summary>
    public StateRow this[long index] => new(memory + (index * Length(states)), states);

    /// <summary>The doubles that a row takes. Kernels write whole vectors, so it is padded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Length(int states) => Header + Lanes.Pad(ExtendedDouble.Size * states);

    public void Set(ReadOnlySpan<double> probabilities)
    {
        new Span<double>(memory, Length(states)).Clear();
        probabilities.CopyTo(Values);
        Scale = 1;
    }

    public void Set(ReadOnlySpan<ExtendedDouble> probabilities)
    {
        probabilities.CopyTo(Extended);
        Scale = 0;
    }

    /// <summary>Gives the probabilities in extended range, in memory apart from the row's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyTo(Span<ExtendedDouble> probabilities)
    {
        if (IsExtended)
        {
            Extended.CopyTo(probabilities);
            return;
        }

        for (int j = 0; j < states; j++)
        {
            probabilities[j] = ExtendedDouble.Of(Pointer[j] / Scale);
        }
    }

    public void CopyTo(StateRow other) =>
        new Span<double>(memory, Length(states)).CopyTo(new Span<double>(other.Pointer - Header, Length(states)));

    /// <summary>Gives the probabilities, scaled to sum to 1, and tells whether any is above 0.</summary>
    public bool Normalized(Span<double> probabilities)
    {
        probabilities = probabilities[..states];
        if (!IsExtended)
        {
            Values.CopyTo(probabilities);
            return Distribution.FromCounts(probabilities, probabilities) > 0;
        }

        using Scratch scratch = Scratch.Of<ExtendedDouble>(states);
        var row = new Span<ExtendedDouble>(scratch.Pointer, states);
        Extended.CopyTo(row);
        return !ExtendedRows.ToProbabilities(row, probabilities).IsZero;
    }
}
