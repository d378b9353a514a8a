using Hmm.Data;

namespace Hmm;

// The twins of the methods that fill spans.
public abstract partial class HiddenMarkovModel<T>
{
    /// <summary>Returns ln p(sequence) for each sequence, which is −∞ for an impossible one.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <returns>A value for each sequence.</returns>
    public double[] LogLikelihood(SequenceBatch<T> sequences)
    {
        double[] results = new double[sequences.Count];
        LogLikelihood(sequences, results);
        return results;
    }

    /// <summary>Filters, as <see cref="Forward(ReadOnlySpan{T}, Span{double}, Span{double})"/> does, into new arrays.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <returns>The T×N filtered probabilities, ln p(x_t | x_0..t−1) for each step, and ln p(sequence).</returns>
    public (double[] Filtered, double[] LogScales, double LogLikelihood) Forward(ReadOnlySpan<T> sequence)
    {
        double[] rows = NewRows(sequence), logScales = new double[StepsOf(sequence)];
        return (rows, logScales, Forward(sequence, rows, logScales));
    }

    /// <summary>Runs <see cref="Backward(ReadOnlySpan{T}, Span{double}, Span{double})"/> into new arrays.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <returns>The T×N scaled rows of beta, the logarithm of each row's scale, and ln p(sequence).</returns>
    public (double[] Beta, double[] LogScales, double LogLikelihood) Backward(ReadOnlySpan<T> sequence)
    {
        double[] rows = NewRows(sequence), logScales = new double[StepsOf(sequence)];
        return (rows, logScales, Backward(sequence, rows, logScales));
    }

    /// <summary>Smooths, as <see cref="Smooth(ReadOnlySpan{T}, Span{double})"/> does, into a new array.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <returns>The T×N smoothed probabilities, and ln p(sequence).</returns>
    public (double[] Smoothed, double LogLikelihood) Smooth(ReadOnlySpan<T> sequence)
    {
        double[] rows = NewRows(sequence);
        return (rows, Smooth(sequence, rows));
    }

    /// <summary>Finds the most probable path of states.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <returns>A state for each step, and ln p(sequence, path).</returns>
    /// <exception cref="ImpossibleSequenceException">The sequence has probability 0.</exception>
    public (int[] Path, double LogProbability) Viterbi(ReadOnlySpan<T> sequence)
    {
        int[] path = new int[StepsOf(sequence)];
        return (path, Viterbi(sequence, path));
    }

    /// <summary>Finds the most probable path of states for each sequence.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <returns>The paths, end to end, and ln p(sequence, path) for each.</returns>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    public (int[] Paths, double[] LogProbabilities) Viterbi(SequenceBatch<T> sequences) =>
        Viterbi(sequences, skipImpossible: false);

    /// <summary>Runs <see cref="Viterbi(SequenceBatch{T}, Span{int}, Span{double}, bool)"/> into new arrays.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="skipImpossible">
    /// Whether a sequence of probability 0 gets −∞ and a path of <see cref="Observation.Missing"/>, rather than an exception.
    /// </param>
    /// <returns>The paths, end to end, and ln p(sequence, path) for each.</returns>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0, and is not to be skipped.</exception>
    public (int[] Paths, double[] LogProbabilities) Viterbi(SequenceBatch<T> sequences, bool skipImpossible)
    {
        (int[] paths, double[] logProbabilities) = (NewForSteps<int>(sequences), new double[sequences.Count]);
        Viterbi(sequences, paths, logProbabilities, skipImpossible);
        return (paths, logProbabilities);
    }

    private int StepsOf(ReadOnlySpan<T> sequence) => Dataset<T>.StepsOf(sequence, Dimensions, sequence: 0);

    private TItem[] NewForSteps<TItem>(in SequenceBatch<T> sequences, int perStep = 1)
    {
        long values = 0;
        foreach (ReadOnlySpan<T> sequence in sequences)
        {
            values += sequence.Length;
        }

        return Require.Array<TItem>(values / Dimensions * perStep, "pass fewer sequences at a time");
    }

    private double[] NewRows(ReadOnlySpan<T> sequence) =>
        Require.Array<double>((long)StepsOf(sequence) * States, "use the Smooth that hands over windows");
}
