using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Inference;

namespace Hmm;

// Inference on batches that can use several threads. The low priority leaves an argument such as null or default to the
// overloads without threads.
public abstract unsafe partial class HiddenMarkovModel<T>
{
    /// <summary>Gives ln p(sequence) for each sequence, which is −∞ for an impossible one, on several threads.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="results">Receives a value for each sequence.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="cancellationToken">Stops the work. The outputs may then be partly written.</param>
    [OverloadResolutionPriority(-1)]
    public void LogLikelihood(
        SequenceBatch<T> sequences,
        Span<double> results,
        int maxDegreeOfParallelism,
        CancellationToken cancellationToken = default)
    {
        RequireParameters();
        Require.Room(results.Length, sequences.Count, nameof(results));
        using Scratch offsets = OffsetsFor(sequences);
        fixed (double* output = results)
        {
            BatchParts<T>.Run(CreateContext(sequences, offsets, maxDegreeOfParallelism, cancellationToken), new Scores(output));
        }
    }

    /// <summary>Returns ln p(sequence) for each sequence, which is −∞ for an impossible one, on several threads.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>A value for each sequence.</returns>
    [OverloadResolutionPriority(-1)]
    public double[] LogLikelihood(
        SequenceBatch<T> sequences, int maxDegreeOfParallelism, CancellationToken cancellationToken = default)
    {
        double[] results = new double[sequences.Count];
        LogLikelihood(sequences, results, maxDegreeOfParallelism, cancellationToken);
        return results;
    }

    /// <summary>Finds the most probable path of states for each sequence, on several threads.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="paths">Receives the paths, end to end.</param>
    /// <param name="logProbabilities">Receives ln p(sequence, path) for each sequence.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="skipImpossible">
    /// Whether a sequence of probability 0 gets −∞ and a path of <see cref="Observation.Missing"/>, rather than an exception.
    /// </param>
    /// <param name="cancellationToken">Stops the work. The outputs may then be partly written.</param>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0, and is not to be skipped.</exception>
    [OverloadResolutionPriority(-1)]
    public void Viterbi(
        SequenceBatch<T> sequences,
        Span<int> paths,
        Span<double> logProbabilities,
        int maxDegreeOfParallelism,
        bool skipImpossible = false,
        CancellationToken cancellationToken = default)
    {
        RequireParameters();
        Require.Room(logProbabilities.Length, sequences.Count, nameof(logProbabilities));
        using Scratch offsets = OffsetsFor(sequences);
        InferenceContext<T> context = CreateContext(sequences, offsets, maxDegreeOfParallelism, cancellationToken);
        Require.Room(paths.Length, context.Data.TotalSteps, nameof(paths));
        fixed (int* states = paths)
        fixed (double* results = logProbabilities)
        {
            BatchParts<T>.Run(context, new Paths(states, results, skipImpossible));
        }
    }

    /// <summary>Finds the most probable path of states for each sequence, on several threads, into new arrays.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="skipImpossible">
    /// Whether a sequence of probability 0 gets −∞ and a path of <see cref="Observation.Missing"/>, rather than an exception.
    /// </param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The paths, end to end, and ln p(sequence, path) for each.</returns>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0, and is not to be skipped.</exception>
    [OverloadResolutionPriority(-1)]
    public (int[] Paths, double[] LogProbabilities) Viterbi(
        SequenceBatch<T> sequences,
        int maxDegreeOfParallelism,
        bool skipImpossible = false,
        CancellationToken cancellationToken = default)
    {
        (int[] paths, double[] logProbabilities) = (NewForSteps<int>(sequences), new double[sequences.Count]);
        Viterbi(sequences, paths, logProbabilities, maxDegreeOfParallelism, skipImpossible, cancellationToken);
        return (paths, logProbabilities);
    }

    /// <summary>Filters each sequence: gives what is known of each state from the steps up to it.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="filtered">Receives N values for each step, p(z_t | x_0..t), with the sequences end to end.</param>
    /// <param name="logScales">If not empty, receives ln p(x_t | x_0..t−1) for each step.</param>
    /// <param name="logLikelihoods">Receives ln p(sequence) for each sequence.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="cancellationToken">Stops the work. The outputs may then be partly written.</param>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    [OverloadResolutionPriority(-1)]
    public void Forward(
        SequenceBatch<T> sequences,
        Span<double> filtered,
        Span<double> logScales,
        Span<double> logLikelihoods,
        int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default)
    {
        RequireParameters();
        using Scratch offsets = OffsetsFor(sequences);
        InferenceContext<T> context = CreateContext(sequences, offsets, maxDegreeOfParallelism, cancellationToken);
        Require.Room(filtered.Length, context.Data.TotalSteps * States, nameof(filtered));
        Require.Room(logScales.Length, logScales.IsEmpty ? 0 : context.Data.TotalSteps, nameof(logScales));
        fixed (double* rows = filtered, scales = logScales)
        {
            WriteRows(context, new StateProbabilities<T>(RowKind.Filtered) { Rows = rows, LogScales = scales }, logLikelihoods);
        }
    }

    /// <summary>Filters each sequence, into new arrays.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>For each step, N filtered probabilities and ln p(x_t | x_0..t−1); and ln p(sequence) for each sequence.</returns>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    [OverloadResolutionPriority(-1)]
    public (double[] Filtered, double[] LogScales, double[] LogLikelihoods) Forward(
        SequenceBatch<T> sequences, int maxDegreeOfParallelism = 1, CancellationToken cancellationToken = default)
    {
        double[] rows = NewForSteps<double>(sequences, States), logScales = new double[rows.Length / States];
        double[] logLikelihoods = new double[sequences.Count];
        Forward(sequences, rows, logScales, logLikelihoods, maxDegreeOfParallelism, cancellationToken);
        return (rows, logScales, logLikelihoods);
    }

    /// <summary>Smooths each sequence: gives what is known of each state in hindsight.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="smoothed">Receives N values for each step, p(z_t | its sequence), with the sequences end to end.</param>
    /// <param name="logLikelihoods">Receives ln p(sequence) for each sequence.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="cancellationToken">Stops the work. The outputs may then be partly written.</param>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    [OverloadResolutionPriority(-1)]
    public void Smooth(
        SequenceBatch<T> sequences,
        Span<double> smoothed,
        Span<double> logLikelihoods,
        int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default)
    {
        RequireParameters();
        using Scratch offsets = OffsetsFor(sequences);
        InferenceContext<T> context = CreateContext(sequences, offsets, maxDegreeOfParallelism, cancellationToken);
        Require.Room(smoothed.Length, context.Data.TotalSteps * States, nameof(smoothed));
        fixed (double* rows = smoothed)
        {
            WriteRows(context, new StateProbabilities<T>(RowKind.Smoothed) { Rows = rows }, logLikelihoods);
        }
    }

    /// <summary>Smooths each sequence, into new arrays.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>N smoothed probabilities for each step, and ln p(sequence) for each sequence.</returns>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    [OverloadResolutionPriority(-1)]
    public (double[] Smoothed, double[] LogLikelihoods) Smooth(
        SequenceBatch<T> sequences, int maxDegreeOfParallelism = 1, CancellationToken cancellationToken = default)
    {
        (double[] rows, double[] logLikelihoods) = (NewForSteps<double>(sequences, States), new double[sequences.Count]);
        Smooth(sequences, rows, logLikelihoods, maxDegreeOfParallelism, cancellationToken);
        return (rows, logLikelihoods);
    }

    /// <summary>Finds the most probable state at each step of each sequence. A path as a whole may be impossible.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="paths">Receives the paths, end to end.</param>
    /// <param name="logLikelihoods">Receives ln p(sequence) for each sequence.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="cancellationToken">Stops the work. The outputs may then be partly written.</param>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    [OverloadResolutionPriority(-1)]
    public void DecodePosterior(
        SequenceBatch<T> sequences,
        Span<int> paths,
        Span<double> logLikelihoods,
        int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default)
    {
        RequireParameters();
        using Scratch offsets = OffsetsFor(sequences);
        InferenceContext<T> context = CreateContext(sequences, offsets, maxDegreeOfParallelism, cancellationToken);
        Require.Room(paths.Length, context.Data.TotalSteps, nameof(paths));
        fixed (int* states = paths)
        {
            WriteRows(context, new StateProbabilities<T>(RowKind.Smoothed) { Modes = states }, logLikelihoods);
        }
    }

    /// <summary>Finds the most probable state at each step of each sequence, into new arrays.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="maxDegreeOfParallelism">The most threads to use, or -1 for all cores. No result depends on it.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The paths, end to end, and ln p(sequence) for each.</returns>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    [OverloadResolutionPriority(-1)]
    public (int[] Paths, double[] LogLikelihoods) DecodePosterior(
        SequenceBatch<T> sequences, int maxDegreeOfParallelism = 1, CancellationToken cancellationToken = default)
    {
        (int[] paths, double[] logLikelihoods) = (NewForSteps<int>(sequences), new double[sequences.Count]);
        DecodePosterior(sequences, paths, logLikelihoods, maxDegreeOfParallelism, cancellationToken);
        return (paths, logLikelihoods);
    }

    private static void WriteRows(in InferenceContext<T> context, StateProbabilities<T> outputs, Span<double> logLikelihoods)
    {
        Require.Room(logLikelihoods.Length, context.Data.Count, nameof(logLikelihoods));
        fixed (double* results = logLikelihoods)
        {
            BatchParts<T>.Run(context, new Probabilities(outputs, results));
        }
    }

    private InferenceContext<T> CreateContext(
        in SequenceBatch<T> sequences, in Scratch offsets, int maxDegreeOfParallelism, CancellationToken cancellation)
    {
        int threads = Require.Threads(maxDegreeOfParallelism, nameof(maxDegreeOfParallelism));
        return CreateContext(sequences, offsets) with { Threads = threads, Cancellation = cancellation };
    }

    private readonly struct Scores(double* results) : IBatchTask<T>
    {
        public void Run(in InferenceContext<T> part, int sequencesBefore, long stepsBefore) =>
            Likelihood<T>.OfEach(part, results + sequencesBefore);
    }

    private readonly struct Paths(int* states, double* results, bool skipImpossible) : IBatchTask<T>
    {
        public void Run(in InferenceContext<T> part, int sequencesBefore, long stepsBefore) =>
            Decoding<T>.Decode(part, states + stepsBefore, results + sequencesBefore, skipImpossible);
    }

    private readonly struct Probabilities(StateProbabilities<T> whole, double* results) : IBatchTask<T>
    {
        public void Run(in InferenceContext<T> part, int sequencesBefore, long stepsBefore)
        {
            StateProbabilities<T> outputs = whole with
            {
                Rows = whole.Rows is null ? null : whole.Rows + (stepsBefore * part.Transitions.ModelStates),
                LogScales = whole.LogScales is null ? null : whole.LogScales + stepsBefore,
                Modes = whole.Modes is null ? null : whole.Modes + stepsBefore,
            };
            outputs.ComputeEach(part, results + sequencesBefore);
        }
    }
}
