namespace Hmm;

/// <summary>A sequence has probability 0 under the model, so it has no state probabilities and no best path.</summary>
public sealed class ImpossibleSequenceException : ArgumentException
{
    internal ImpossibleSequenceException(int sequence, int step, int steps)
        : base(Describe(sequence, step, steps))
    {
        Sequence = sequence;
        Step = step;
    }

    /// <summary>Gets the index of the sequence in its batch; 0 for a single sequence.</summary>
    public int Sequence { get; }

    /// <summary>Gets the first step that no path explains. It is the sequence's length if only the stop is impossible.</summary>
    public int Step { get; }

    private static string Describe(int sequence, int step, int steps) => step < steps
        ? $"The model gives sequence {sequence} probability 0: no state that can be reached at step {step} emits the value there."
        : $"The model gives sequence {sequence} probability 0: no path can reach the end state at step {step}, where it ends.";
}
