namespace Hmm.Inference;

/// <summary>
/// The state of one sequence's recurrence between two pieces: scaled probabilities, Viterbi's scores, or one row in extended
/// range.
/// </summary>
internal readonly unsafe struct Checkpoint(double* values, int states)
{
    /// <summary>Whether this stands for no checkpoint: the piece is at an end of its sequence.</summary>
    public bool IsNone => values is null;

    /// <summary>The row that enters the next piece.</summary>
    public Span<double> Carry => new(values, states);

    /// <summary>For each state, a bound on what <see cref="Carry"/> has lost to underflow.</summary>
    public Span<double> Doubt => new(values + states, states);

    /// <summary>For Viterbi, which has no doubt, the row that the piece was run from.</summary>
    public Span<double> Entered => Doubt;

    /// <summary>Going forward, the row of the piece's last step.</summary>
    public Span<double> Last => new(values + (2 * states), states);

    /// <summary>A bound on all that <see cref="Last"/> has lost.</summary>
    public ref double LastDoubt => ref values[3 * states];

    /// <summary>The logarithm of the factor that the piece took out of its rows; NaN if scaled arithmetic failed in it.</summary>
    public ref double LogScale => ref values[(3 * states) + 1];

    /// <summary>Whether the checkpoint holds <see cref="Extended"/> in place of its three rows of doubles.</summary>
    public bool IsExtended => LastDoubt < 0;

    /// <summary>Going forward, the row of the piece's last step; going backward, the row that enters the next piece.</summary>
    public Span<ExtendedDouble> Extended => new(values, states);

    public static long Length(int states) => (3 * states) + 2;

    /// <summary>The checkpoint this many places further on in a table.</summary>
    public Checkpoint this[long index] => new(values + (index * Length(states)), states);

    private Span<double> All => new(values, (int)Length(states));

    public void CopyTo(Checkpoint other) => All.CopyTo(other.All);

    public void Clear() => All.Clear();

    /// <summary>Makes this a checkpoint of probabilities that rules no state out.</summary>
    public void SetUniform()
    {
        Clear();
        Carry.Fill(1.0 / states);
    }

    public void SetExtended(ReadOnlySpan<ExtendedDouble> row)
    {
        row.CopyTo(Extended);
        LastDoubt = -1;
    }

    /// <summary>Sets <see cref="Carry"/> from an exact row, and drops the states that are too small for it.</summary>
    public void SetScaled(ReadOnlySpan<ExtendedDouble> carry)
    {
        for (int j = 0; j < states; j++)
        {
            double value = carry[j].ToDouble();
            bool dropped = value < Guard.Faint && !carry[j].IsZero;
            Carry[j] = dropped ? 0 : value;
            Doubt[j] = dropped ? Guard.CheckpointDoubt : 0;
        }

        LastDoubt = Guard.Underflow;
    }

    /// <summary>Whether a recurrence that goes on from here starts from the exact value of each state that is needed.</summary>
    public bool HasLostNothing(ReadOnlySpan<bool> needed)
    {
        if (IsExtended)
        {
            return true;
        }

        for (int j = 0; j < states; j++)
        {
            if (needed[j] && Doubt[j] > 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Going forward, the sum of each state's probability at the piece's last step times its weight.</summary>
    public ExtendedDouble DotLast(ReadOnlySpan<double> weights)
    {
        ExtendedDouble sum = default;
        for (int j = 0; j < states; j++)
        {
            sum += (IsExtended ? Extended[j] : ExtendedDouble.Of(Last[j])) * weights[j];
        }

        return sum;
    }
}
