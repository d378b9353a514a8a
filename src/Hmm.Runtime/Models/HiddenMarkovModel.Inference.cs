using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Inference;

namespace Hmm;

public abstract unsafe partial class HiddenMarkovModel<T>
{
    /// <summary>Made on first use, and again after it is set to <see langword="null"/>.</summary>
    [AllowNull]
    internal Plan Plan
    {
        get => field ??= Plan.For(
            Engine.Structure, Dimensions, Emission.BitsPerStep,
            ExpectedSums.EmissionsOffset(Engine.States) + Emission.SumsLength);
        set;
    }

    /// <summary>Returns ln p(sequence), which is −∞ for an impossible sequence.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <returns>The log-likelihood.</returns>
    public double LogLikelihood(ReadOnlySpan<T> sequence)
    {
        if (ShortCallsFor(sequence)?.LogLikelihood(sequence) is double done and not double.NaN)
        {
            return done;
        }

        RequireParameters();
        if (sequence.Length >= Phrasing.FewestUncheckedSteps && TryScoreUnchecked(sequence, out double result))
        {
            return result;
        }

        fixed (T* values = sequence)
        {
            long* offsets = stackalloc long[2];
            return Likelihood<T>.OfOne(CreateContext(new SequenceBatch<T>(values, sequence.Length), offsets));
        }
    }

    /// <summary>Gives ln p(sequence) for each sequence, which is −∞ for an impossible one.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="results">Receives a value for each sequence.</param>
    public void LogLikelihood(SequenceBatch<T> sequences, Span<double> results)
    {
        RequireParameters();
        Require.Room(results.Length, sequences.Count, nameof(results));
        if (sequences.Arrays is [{ Length: >= Phrasing.FewestUncheckedSteps } lone] && TryScoreUnchecked(lone, out double result))
        {
            results[0] = result;
            return;
        }

        using Scratch offsets = OffsetsFor(sequences);
        fixed (double* output = results)
        {
            Likelihood<T>.OfEach(CreateContext(sequences, offsets), output);
        }
    }

    /// <summary>Filters: gives what is known of each state from the steps up to it, as it would be in real time.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <param name="filtered">Receives T×N values; row t is p(z_t | x_0..t).</param>
    /// <param name="logScales">If not empty, receives ln p(x_t | x_0..t−1) for each step.</param>
    /// <returns>ln p(sequence).</returns>
    /// <exception cref="ImpossibleSequenceException">The sequence has probability 0.</exception>
    public double Forward(ReadOnlySpan<T> sequence, Span<double> filtered, Span<double> logScales = default) =>
        WriteRows(RowKind.Filtered, sequence, filtered, nameof(filtered), logScales);

    /// <summary>Gives the probability of the steps that follow each step, from each state.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <param name="beta">Receives T×N values; row t is p(x_t+1.. | z_t), scaled to sum to 1.</param>
    /// <param name="logScales">If not empty, receives the logarithm of each row's sum before it was scaled.</param>
    /// <returns>ln p(sequence).</returns>
    /// <exception cref="ImpossibleSequenceException">The sequence has probability 0.</exception>
    public double Backward(ReadOnlySpan<T> sequence, Span<double> beta, Span<double> logScales = default) =>
        WriteRows(RowKind.Beta, sequence, beta, nameof(beta), logScales);

    /// <summary>
    /// Smooths: gives what is known of each state in hindsight. For what was known at the time, filter instead.
    /// </summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <param name="smoothed">Receives T×N values; row t is p(z_t | all steps).</param>
    /// <returns>ln p(sequence).</returns>
    /// <exception cref="ImpossibleSequenceException">The sequence has probability 0.</exception>
    public double Smooth(ReadOnlySpan<T> sequence, Span<double> smoothed) =>
        WriteRows(RowKind.Smoothed, sequence, smoothed, nameof(smoothed), default);

    /// <summary>Smooths a sequence of any length in little memory, handing over exact posteriors window by window.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <param name="window">Called on this thread for consecutive windows, from the first step to the last.</param>
    /// <returns>ln p(sequence).</returns>
    /// <exception cref="ImpossibleSequenceException">The sequence has probability 0.</exception>
    public double Smooth(ReadOnlySpan<T> sequence, PosteriorWindow window)
    {
        ArgumentNullException.ThrowIfNull(window);
        return WriteRows(RowKind.Smoothed, sequence, default, nameof(window), default, window);
    }

    /// <summary>Finds the most probable path of states.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <param name="path">Receives a state for each step.</param>
    /// <returns>ln p(sequence, path).</returns>
    /// <exception cref="ImpossibleSequenceException">The sequence has probability 0.</exception>
    public double Viterbi(ReadOnlySpan<T> sequence, Span<int> path)
    {
        Require.Apart(sequence, path[..Math.Min(path.Length, StepsOf(sequence))], nameof(path));
        if (ShortCallsFor(sequence)?.Viterbi(sequence, path) is double done and not double.NaN)
        {
            return done;
        }

        if (sequence.Length >= Phrasing.FewestUncheckedSteps && TryDecodeUnchecked(sequence, path, out double score))
        {
            return score;
        }

        fixed (T* values = sequence)
        {
            double result;
            long* offsets = stackalloc long[2];
            Decode(CreateContext(new SequenceBatch<T>(values, sequence.Length), offsets), path, nameof(path), &result);
            return result;
        }
    }

    /// <summary>Finds the most probable path of states for each sequence.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="paths">Receives the paths, end to end.</param>
    /// <param name="logProbabilities">Receives ln p(sequence, path) for each sequence.</param>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    public void Viterbi(SequenceBatch<T> sequences, Span<int> paths, Span<double> logProbabilities) =>
        Viterbi(sequences, paths, logProbabilities, skipImpossible: false);

    /// <summary>Finds the most probable path of states for each sequence, and can go on past those that have none.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="paths">Receives the paths, end to end.</param>
    /// <param name="logProbabilities">Receives ln p(sequence, path) for each sequence.</param>
    /// <param name="skipImpossible">
    /// Whether a sequence of probability 0 gets −∞ and a path of <see cref="Observation.Missing"/>, rather than an exception.
    /// </param>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0, and is not to be skipped.</exception>
    public void Viterbi(SequenceBatch<T> sequences, Span<int> paths, Span<double> logProbabilities, bool skipImpossible)
    {
        Require.Room(logProbabilities.Length, sequences.Count, nameof(logProbabilities));
        if (sequences.Arrays is [{ Length: >= Phrasing.FewestUncheckedSteps } lone]
            && TryDecodeUnchecked(lone, paths, out double score, skipImpossible))
        {
            logProbabilities[0] = score;
            return;
        }

        using Scratch offsets = OffsetsFor(sequences);
        fixed (double* results = logProbabilities)
        {
            Decode(CreateContext(sequences, offsets), paths, nameof(paths), results, skipImpossible);
        }
    }

    private bool TryScoreUnchecked(ReadOnlySpan<T> sequence, out double result)
    {
        fixed (T* symbols = sequence)
        {
            long* offsets = stackalloc long[2];
            return Likelihood<T>.TryUnchecked(UncheckedContext(symbols, sequence.Length, offsets), out result);
        }
    }

    private bool TryDecodeUnchecked(ReadOnlySpan<T> sequence, Span<int> path, out double result, bool skipImpossible = false)
    {
        double score = result = 0;
        if (Emission.Symbols == 0 || !HasParameters || path.Length < sequence.Length)
        {
            return false;
        }

        fixed (T* symbols = sequence)
        fixed (int* states = path)
        {
            long* offsets = stackalloc long[2];
            InferenceContext<T> context = UncheckedContext(symbols, sequence.Length, offsets);
            Decoding<T>.Decode(context, states, &score, skipImpossible, isChecked: false);
        }

        result = score;
        return true;
    }

    private InferenceContext<T> UncheckedContext(T* symbols, int steps, long* offsets) =>
        new() { Transitions = Chain, Emission = Emission, Plan = Plan, Data = new(symbols, steps, offsets), Threads = 1 };

    private static Scratch OffsetsFor(in SequenceBatch<T> sequences) => Scratch.Of<long>(sequences.Count + 1L);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ShortCalls? ShortCallsFor(ReadOnlySpan<T> sequence) =>
        ShortCalls is not null && HasParameters && Plan.IsShortCall(sequence.Length) ? ShortCalls : null;

    private InferenceContext<T> CreateContext(in SequenceBatch<T> sequences, in Scratch offsets) =>
        CreateContext(sequences, (long*)offsets.Pointer);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private InferenceContext<T> CreateContext(in SequenceBatch<T> sequences, long* offsets) =>
        new(Engine, Emission, Plan, sequences, offsets);

    [MethodImpl(Lanes.Hot)]
    private void Decode(
        in InferenceContext<T> context, Span<int> paths, string name, double* results, bool skipImpossible = false)
    {
        RequireParameters();
        Require.Room(paths.Length, context.Data.TotalSteps, name);
        fixed (int* states = paths)
        {
            Decoding<T>.Decode(context, states, results, skipImpossible);
        }
    }

    private double WriteRows(RowKind kind, ReadOnlySpan<T> sequence, Span<double> rows, string name, Span<double> logScales,
        PosteriorWindow? window = null)
    {
        if (ShortCallsFor(sequence)?.WriteRows(kind, sequence, rows, logScales) is double done and not double.NaN)
        {
            return done;
        }

        RequireParameters();
        fixed (T* values = sequence)
        fixed (double* table = rows, scales = logScales)
        {
            long* offsets = stackalloc long[2];
            InferenceContext<T> context = CreateContext(new SequenceBatch<T>(values, sequence.Length), offsets);
            rows = Require.Output(rows, window is null ? context.Data.TotalSteps * States : 0, name, sequence);
            logScales = Require.Output(logScales, logScales.IsEmpty ? 0 : context.Data.TotalSteps, nameof(logScales), sequence);
            Require.Apart<double, double>(rows, logScales, nameof(logScales));
            return new StateProbabilities<T>(kind) { Rows = table, LogScales = scales, Window = window }.Compute(context);
        }
    }
}
