using System.Runtime.CompilerServices;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>A probability for each state, held to scale or, if one of them is too small for that, as logarithms.</summary>
internal readonly unsafe struct StateRow(double* values, int states)
{
    public double* Pointer => values;

    public Span<double> Values => new(values, states);

    /// <summary>The factor that the probabilities have been multiplied by, or 0 for logarithms.</summary>
    public ref double Scale => ref values[Lanes.Pad(states)];

    public bool InLogs => Scale == 0;

    /// <summary>The row this many places further on in a table.</summary>
    public StateRow this[long index] => new(values + (index * Length(states)), states);

    /// <summary>Kernels write whole vectors, so the scale comes after the padding, and rows stay aligned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Length(int states) => Lanes.Pad(states) + Lanes.Most;

    public void Set(ReadOnlySpan<double> probabilities)
    {
        new Span<double>(values, Length(states)).Clear();
        probabilities.CopyTo(Values);
        Scale = 1;
    }

    /// <summary>Gives the logarithms of the probabilities, which may replace the row's own values.</summary>
    public void Logs(Span<double> logs)
    {
        for (int j = 0; j < states; j++)
        {
            logs[j] = InLogs ? values[j] : Math.Log(values[j] / Scale);
        }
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
