using static System.FormattableString;

namespace Hmm;

/// <summary>A sequence has probability 0 under the model, so it has no state probabilities and no best path.</summary>
public sealed class ImpossibleSequenceException : ArgumentException
{
    /// <summary>Creates the exception, for a model of your own.</summary>
    /// <param name="message">What is impossible, and why.</param>
    /// <param name="sequence">The index of the sequence in its batch.</param>
    /// <param name="step">The first step that is impossible.</param>
    public ImpossibleSequenceException(string message, int sequence, int step)
        : base(message)
    {
        Sequence = sequence;
        Step = step;
    }

    internal ImpossibleSequenceException(int sequence, int step, int steps)
        : this(Describe(sequence, step, steps), sequence, step)
    {
    }

    /// <summary>Gets the index of the sequence in its batch; 0 for a single sequence.</summary>
    public int Sequence { get; }

    /// <summary>Gets the first step that no path explains. It is the sequence's length if only the stop is impossible.</summary>
    public int Step { get; }

    private static string Describe(int sequence, int step, int steps) =>
        Invariant($"The model gives sequence {sequence} probability 0: ") + (step < steps
            ? Invariant($"no path of states explains the value at step {step}. ")
            : Invariant($"no path can reach the end state at step {step}, where it ends. ")) +
        "If training never saw such a value, start, transition or stop, train with a pseudo-count for it in FitOptions.Priors, " +
        "and with its group not frozen. No prior raises a structural zero, which is one in the topology or in the chain that " +
        "a constructor was given: build the model without it. Mark as missing a value that no state can ever emit.";
}
