using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Rules;

namespace Hmm.Data;

/// <summary>Checks the values of a sequence.</summary>
internal interface IValueCheck<T>
{
    /// <summary>The values a step.</summary>
    int Dimensions { get; }

    /// <summary>The size of the alphabet, if a step is one symbol and <see cref="SymbolCheck"/> is enough; otherwise 0.</summary>
    int Symbols => 0;

    /// <summary>
    /// Throws an <see cref="ArgumentException"/> that gives the sequence, the position and the first bad value.
    /// </summary>
    void Validate(ReadOnlySpan<T> values, int sequence);
}

/// <summary>A batch whose values have been checked, with random access to its steps.</summary>
internal readonly unsafe struct Dataset<T>
    where T : unmanaged
{
    private readonly SequenceBatch<T> _batch;
    private readonly long* _offsets;
    private readonly int _dimensions;

    // Where in the batch the first sequence is. It is 0 except in a part.
    private readonly int _first;

    /// <param name="batch">The caller's data.</param>
    /// <param name="check">What the model accepts.</param>
    /// <param name="offsets">Room for one value more than there are sequences, which must outlive the result.</param>
    [MethodImpl(Lanes.Hot)]
    public Dataset(in SequenceBatch<T> batch, IValueCheck<T> check, long* offsets)
    {
        _batch = batch;
        _offsets = offsets;
        _dimensions = check.Dimensions;
        Count = batch.Count;
        offsets[0] = 0;
        if (typeof(T) != typeof(double) && batch.Arrays is { } arrays && check.Symbols is > 0 and int symbols
            && TryCheckSymbols(arrays, symbols, offsets, out int longest))
        {
            Longest = longest;
            return;
        }

        var sequences = new SequenceBatch<T>.Enumerator(batch, _dimensions);
        for (int i = 0; sequences.MoveNext(); i++)
        {
            int steps = StepsOf(sequences.Current, _dimensions, i);
            check.Validate(sequences.Current, i);
            offsets[i + 1] = offsets[i] + steps;
            Longest = Math.Max(Longest, steps);
        }
    }

    /// <summary>One sequence of symbols that the caller keeps pinned, and is to check itself.</summary>
    public Dataset(T* symbols, int steps, long* offsets)
    {
        (_batch, _dimensions, Count, Longest) = (new SequenceBatch<T>(symbols, steps), 1, 1, steps);
        (offsets[0], offsets[1]) = (0, steps);
        _offsets = offsets;
    }

    /// <summary>A part of a dataset: consecutive sequences, numbered from 0 and without their weights.</summary>
    public Dataset(in Dataset<T> whole, int first, int count)
    {
        _batch = whole._batch with { Weights = default };
        _offsets = whole._offsets + first;
        (_dimensions, _first, Count) = (whole._dimensions, whole._first + first, count);
        for (int sequence = 0; sequence < count; sequence++)
        {
            Longest = Math.Max(Longest, Steps(sequence));
        }
    }

    public int Count { get; }

    /// <summary>The steps of the longest sequence.</summary>
    public int Longest { get; }

    public long TotalSteps => Offset(Count);

    /// <summary>The values of a whole sequence.</summary>
    public ReadOnlySpan<T> this[int sequence] => Slice(sequence, 0, Steps(sequence));

    /// <summary>The steps of all sequences before this one.</summary>
    public long Offset(int sequence) => _offsets[sequence] - _offsets[0];

    public int Steps(int sequence) => (int)(_offsets[sequence + 1] - _offsets[sequence]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Weight(int sequence) => _batch.Weights.IsEmpty ? 1 : _batch.Weights.Span[sequence];

    public double LargestWeight() => SequenceBatch<T>.LargestWeight(_batch.Weights.Span);

    /// <summary>The steps of all sequences, each times its weight.</summary>
    public double WeightedSteps()
    {
        double steps = _batch.Weights.IsEmpty ? TotalSteps : 0;
        for (int sequence = 0; sequence < _batch.Weights.Length; sequence++)
        {
            steps += Weight(sequence) * Steps(sequence);
        }

        return steps;
    }

    /// <summary>Refuses data without a step, and what looks like the rows of one sequence passed as many.</summary>
    public void RequireTrainable(bool learnsTransitions)
    {
        ParameterRules.Require(
            WeightedSteps() == 0 ? "There is nothing to train on: no sequence has both a step and a weight." : null, "sequences");
        ParameterRules.Require(
            learnsTransitions && Longest == 1 && TotalSteps > 1
                ? $"All {TotalSteps} sequences are one step long, so they show no transitions. If they are the rows of one "
                    + "sequence, pass Sequences.FromRows(rows). If not, freeze ParameterGroups.Transitions, and any "
                    + "TransitionNoise."
                : null,
            "sequences");
    }

    /// <summary>Refuses data from which a model without parameters could only invent them.</summary>
    public void RequireObserved()
    {
        if (!HasObservation(_dimensions))
        {
            throw new ArgumentException("There is nothing to train on: every value is missing.");
        }
    }

    /// <summary>Whether a sequence with a weight has a value that is not missing.</summary>
    /// <param name="observed">How many values at the start of each step are observations.</param>
    public bool HasObservation(int observed)
    {
        for (int sequence = 0; sequence < Count; sequence++)
        {
            if (Weight(sequence) == 0)
            {
                continue;
            }

            for (int step = 0; step < Steps(sequence); step++)
            {
                foreach (T value in Slice(sequence, step, 1)[..observed])
                {
                    if (value is not (double.NaN or Observation.Missing or Observation.MissingByte))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> Slice(int sequence, int start, int steps) =>
        _batch.Slice(_first + sequence, _offsets[sequence] * _dimensions, start * _dimensions, steps * _dimensions);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> Slice(StepRange range) => range.Steps == 0 ? default : Slice(range.Sequence, range.Start, range.Steps);

    /// <summary>A numbered window of a sample of all steps. It stays within a sequence.</summary>
    [MethodImpl(Lanes.Hot)]
    public ReadOnlySpan<T> Window(int window, int mostSteps)
    {
        long step = (long)(TotalSteps * GoldenSequence.At(window));
        (int sequence, int end) = (0, Count);
        while (end - sequence > 1)
        {
            int middle = sequence + ((end - sequence) / 2);
            (sequence, end) = Offset(middle) <= step ? (middle, end) : (sequence, middle);
        }

        int steps = Math.Min(mostSteps, Steps(sequence));
        return Slice(sequence, (int)Math.Min(step - Offset(sequence), Steps(sequence) - steps), steps);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int StepsOf(ReadOnlySpan<T> values, int dimensions, int sequence)
    {
        if (dimensions == 1)
        {
            return values.Length;
        }

        return values.Length % dimensions == 0
            ? values.Length / dimensions
            : throw NotWholeSteps(values.Length, dimensions, sequence);
    }

    /// <summary>Checks the usual batch of symbols with no call for each sequence. It does not say what is wrong.</summary>
    [MethodImpl(Lanes.Hot)]
    private static bool TryCheckSymbols(T[]?[] arrays, int symbols, long* offsets, out int longest)
    {
        (long total, int most) = (0, 0);
        for (int i = 0; i < arrays.Length; i++)
        {
            if (arrays[i] is not { } values || !SymbolCheck.AllAreValid<T>(values, symbols))
            {
                longest = 0;
                return false;
            }

            total += values.Length;
            offsets[i + 1] = total;
            most = Math.Max(most, values.Length);
        }

        longest = most;
        return true;
    }

    private static ArgumentException NotWholeSteps(int length, int dimensions, int sequence) =>
        new($"The length of sequence {sequence} is {length}, which is not a multiple of the {dimensions} values of a step.");
}
