using System.Buffers;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.Data;

namespace Hmm;

/// <summary>
/// Many sequences, of any lengths, each flat and row-major. A batch refers to the caller's data and copies none of it.
/// </summary>
/// <typeparam name="T">The type of an observed value.</typeparam>
/// <remarks>
/// A weight makes a sequence count in training as that many copies of it would; inference ignores weights. The data must not
/// change while a call is reading it.
/// </remarks>
[DebuggerDisplay("Count = {Count}")]
public readonly unsafe struct SequenceBatch<T>
    where T : unmanaged
{
    private readonly SequenceReader? _reader;
    private readonly object? _source;
    private readonly ReadOnlyMemory<int> _lengths;

    // Flat data: where it starts (an address, if there is no source), and how many values it has.
    private readonly nint _start;
    private readonly int _values;

    // An array of arrays is the usual source, and is read without a virtual call.
    private readonly bool _isJagged;

    /// <summary>Makes a batch of arrays.</summary>
    /// <param name="sequences">An array for each sequence.</param>
    /// <param name="weights">A finite, non-negative weight for each sequence; by default, all are 1.</param>
    public SequenceBatch(IReadOnlyList<T[]> sequences, ReadOnlyMemory<double> weights = default)
        : this(SequenceReaders<T>.Arrays, sequences, CountOf(sequences), weights) => _isJagged = sequences is T[][];

    /// <summary>Makes a batch of memories.</summary>
    /// <param name="sequences">A memory for each sequence.</param>
    /// <param name="weights">A finite, non-negative weight for each sequence; by default, all are 1.</param>
    public SequenceBatch(IReadOnlyList<ReadOnlyMemory<T>> sequences, ReadOnlyMemory<double> weights = default)
        : this(SequenceReaders<T>.Memories, sequences, CountOf(sequences), weights)
    {
    }

    /// <inheritdoc cref="SequenceBatch{T}(IReadOnlyList{ReadOnlyMemory{T}}, ReadOnlyMemory{double})"/>
    public SequenceBatch(IReadOnlyList<Memory<T>> sequences, ReadOnlyMemory<double> weights = default)
        : this(SequenceReaders<T>.WritableMemories, sequences, CountOf(sequences), weights)
    {
    }

    /// <summary>Makes a batch of sequences that lie end to end.</summary>
    /// <param name="data">The values of all sequences.</param>
    /// <param name="lengths">The length of each sequence, either all in steps or all in values.</param>
    /// <param name="weights">A finite, non-negative weight for each sequence; by default, all are 1.</param>
    public SequenceBatch(ReadOnlyMemory<T> data, ReadOnlyMemory<int> lengths, ReadOnlyMemory<double> weights = default)
        : this(SequenceReaders<T>.Flat, Owner(data, out int start), lengths.Length, weights)
    {
        (_start, _values, _lengths) = (start, data.Length, lengths);
        ValuesPerLength(dimensions: 0);
    }

    /// <summary>One sequence that the caller keeps pinned.</summary>
    internal SequenceBatch(T* sequence, int length) => (_start, _values, Count) = ((nint)sequence, length, 1);

    private SequenceBatch(SequenceReader reader, object source, int count, ReadOnlyMemory<double> weights)
    {
        if (!weights.IsEmpty && weights.Length != count)
        {
            throw new ArgumentException($"There are {weights.Length} weights for {count} sequences.", nameof(weights));
        }

        (_reader, _source, Count, Weights) = (reader, source, count, weights);
        LargestWeight(weights.Span);
    }

    /// <summary>Gets the number of sequences.</summary>
    public int Count { get; }

    /// <summary>Gets the weight of each sequence, or nothing if all are 1.</summary>
    public ReadOnlyMemory<double> Weights { get; internal init; }

    /// <summary>The sequences, if they are an array of arrays.</summary>
    internal T[]?[]? Arrays => _isJagged ? Unsafe.As<T[]?[]>(_source) : null;

    /// <summary>Makes a batch of arrays.</summary>
    /// <param name="sequences">An array for each sequence.</param>
    public static implicit operator SequenceBatch<T>(T[][] sequences) => new(sequences);

    /// <inheritdoc cref="op_Implicit(T[][])"/>
    public static implicit operator SequenceBatch<T>(List<T[]> sequences) => new(sequences);

    /// <summary>Returns an enumerator of the sequences, for <c>foreach</c>.</summary>
    /// <returns>An enumerator that yields each sequence as a span.</returns>
    public Enumerator GetEnumerator() => new(this, dimensions: 0);

    /// <summary>Checks the weights, and returns the largest.</summary>
    internal static double LargestWeight(ReadOnlySpan<double> weights)
    {
        double largest = weights.IsEmpty ? 1 : 0;
        for (int i = 0; i < weights.Length; i++)
        {
            if (!(weights[i] >= 0 && double.IsFinite(weights[i])))
            {
                throw new ArgumentException(
                    FormattableString.Invariant($"weights[{i}] is {weights[i]}; a weight must be finite and not negative."));
            }

            largest = Math.Max(largest, weights[i]);
        }

        return largest;
    }

    /// <summary>Returns values of a sequence, given how many values the sequences before it have in all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ReadOnlySpan<T> Slice(int index, long before, int start, int length) =>
        Item(index).Slice(start + (_lengths.IsEmpty ? 0 : (int)before), length);

    /// <summary>Returns a sequence; for flat data, all of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<T> Item(int index)
    {
        if (_isJagged)
        {
            return Arrays![index] ?? throw SequenceReader.NullSequence(index);
        }

        if (_reader is null)
        {
            return new ReadOnlySpan<T>((T*)_start, _values);
        }

        ref byte first = ref _reader.Read(_source!, index, out int length);
        ReadOnlySpan<T> item = MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<byte, T>(ref first), length);
        return _lengths.IsEmpty ? item : item.Slice((int)_start, _values);
    }

    /// <summary>
    /// Checks the lengths of flat data, and returns 1 if they count values, or the dimension if they count steps.
    /// </summary>
    /// <param name="dimensions">The values a step, or 0 if no model has said yet.</param>
    private int ValuesPerLength(int dimensions)
    {
        ReadOnlySpan<int> lengths = _lengths.Span;
        long total = 0;
        for (int i = 0; i < lengths.Length; i++)
        {
            if (lengths[i] < 0)
            {
                throw new ArgumentException($"lengths[{i}] is {lengths[i]}, which is negative.");
            }

            total += lengths[i];
        }

        if (total == _values)
        {
            return 1;
        }

        bool countsSteps = total > 0 && _values > 0 && _values % total == 0 && (dimensions == 0 || total * dimensions == _values);
        return countsSteps
            ? (int)(_values / total)
            : throw new ArgumentException(
                $"The lengths add up to {total}, but the data has {_values} values; they must cover it exactly.");
    }

    private static int CountOf<TItem>(IReadOnlyList<TItem> sequences)
    {
        ArgumentNullException.ThrowIfNull(sequences);
        return sequences.Count;
    }

    private static object Owner(ReadOnlyMemory<T> data, out int start)
    {
        if (MemoryMarshal.TryGetMemoryManager(data, out MemoryManager<T>? manager, out start, out _))
        {
            return manager;
        }

        if (!MemoryMarshal.TryGetArray(data, out ArraySegment<T> segment))
        {
            throw new ArgumentException("The data must lie in an array or a memory manager.", nameof(data));
        }

        start = segment.Offset;
        return segment.Array!;
    }

    /// <summary>Enumerates the sequences of a batch.</summary>
    public ref struct Enumerator
    {
        private readonly SequenceBatch<T> _batch;
        private readonly ReadOnlySpan<int> _lengths;
        private readonly int _valuesPerLength;
        private int _next;
        private int _before;

        internal Enumerator(scoped in SequenceBatch<T> batch, int dimensions)
        {
            _batch = batch;
            _lengths = batch._lengths.Span;
            _valuesPerLength = _lengths.IsEmpty ? 1 : batch.ValuesPerLength(dimensions);
        }

        /// <summary>Gets the values of the current sequence.</summary>
        public ReadOnlySpan<T> Current { get; private set; }

        /// <summary>Moves to the next sequence.</summary>
        /// <returns><see langword="false"/> after the last one.</returns>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            if (_next == _batch.Count)
            {
                return false;
            }

            Current = _batch.Item(_next);
            if (!_lengths.IsEmpty)
            {
                Current = Current.Slice(_before, _lengths[_next] * _valuesPerLength);
                _before += Current.Length;
            }

            _next++;
            return true;
        }
    }
}
