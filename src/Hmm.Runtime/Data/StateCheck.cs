using static System.FormattableString;

namespace Hmm.Data;

/// <summary>Checks the states that a caller gives for the steps of sequences.</summary>
internal static unsafe class StateCheck
{
    /// <summary>Checks the states of one sequence of <paramref name="steps"/> steps.</summary>
    public static void Require(ReadOnlySpan<int> path, int steps, int states, int sequence, bool mayBeMissing, string parameter)
    {
        if (path.Length != steps)
        {
            throw new ArgumentException(
                $"Sequence {sequence} has {steps} steps, but {path.Length} states are given for it.", parameter);
        }

        for (int t = 0; t < path.Length; t++)
        {
            if ((uint)path[t] >= (uint)states && !(mayBeMissing && path[t] == Observation.Missing))
            {
                throw new ArgumentException(
                    Invariant($"The state at step {t} of sequence {sequence} is {path[t]}; it must be from 0 to {states - 1}")
                        + (mayBeMissing ? ", or Observation.Missing." : ".")
                        + (path[t] == states ? " If yours count from 1, subtract 1." : ""),
                    parameter);
            }
        }
    }

    /// <summary>Checks the known states of a batch, and copies them end to end.</summary>
    public static void CopyLabels<T>(in Dataset<T> data, SequenceBatch<int> states, int count, int* labels)
        where T : unmanaged
    {
        if (states.Count != data.Count)
        {
            throw new ArgumentException($"There are {data.Count} sequences, but states for {states.Count}.", nameof(states));
        }

        int sequence = 0;
        foreach (ReadOnlySpan<int> path in states)
        {
            Require(path, data.Steps(sequence), count, sequence, mayBeMissing: true, nameof(states));
            path.CopyTo(new Span<int>(labels + data.Offset(sequence++), path.Length));
        }
    }
}
