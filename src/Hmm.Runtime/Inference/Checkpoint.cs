namespace Hmm.Inference;

/// <summary>The state of one sequence's recurrence between two pieces, as probabilities or as their logarithms.</summary>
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
}
