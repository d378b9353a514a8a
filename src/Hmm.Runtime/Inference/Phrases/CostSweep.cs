using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>Viterbi's recurrence over a stream of grams, which may hold many sequences end to end.</summary>
/// <remarks>
/// Each gram waits for the one before, so the stream is cut into pieces that take turns. Each starts from a guess, and then runs
/// again from the true end of the piece before it, until the two rows are equal. At worst, all of it runs again.
/// </remarks>
/// <param name="matrices">The matrix of each gram.</param>
/// <param name="grams">The stream.</param>
/// <param name="sources">Receives a row of back-pointers for each gram.</param>
/// <param name="cancellation">Is checked after each block.</param>
internal unsafe struct CostSweep<TStates, TLanes>(long* matrices, ushort* grams, byte* sources, CancellationToken cancellation)
    where TStates : struct, IStateCount
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int MostPieces = 8;

    /// <summary>A piece is worth running its first block twice if it has this many grams.</summary>
    private const int FewestPieceGrams = 3 * Cost.BlockGrams;

    // As constants they would be loaded again for each gram, and loads are what limits the speed.
    private readonly TLanes _impossible = CostRow<TStates, TLanes>.Impossible, _unitBits = CostRow<TStates, TLanes>.UnitBits;

    /// <summary>
    /// The least cost of the stream, in units. It is only a lower bound if the best path uses a state whose lag was cut short.
    /// </summary>
    public Int128 Least { get; private set; }

    /// <summary>Sweeps over this many grams, and tells whether some path is possible.</summary>
    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    public bool TryRun(nint count)
    {
        nint pieces = Math.Clamp(count / FewestPieceGrams, 1, MostPieces), length = count / pieces;
        using Scratch memory = Scratch.Of<long>((MostPieces + 2) * Lanes.Most);
        long* guess = (long*)memory.Pointer, truth = guess + Lanes.Most, ends = truth + Lanes.Most;
        new Span<long>(ends, MostPieces * Lanes.Most).Fill(Cost.Zero);
        for (nint t = 0; t < length; t += Cost.BlockGrams)
        {
            RunBlock(ends, pieces, length, t, Math.Min(length - t, Cost.BlockGrams));
            for (nint piece = 0; piece < pieces; piece++)
            {
                if (!TryNormalize(ends + (piece * Lanes.Most), sign: 1))
                {
                    return false;
                }
            }
        }

        for (nint piece = 1; piece < pieces; piece++)
        {
            // The guess runs again too, so no checkpoints are needed. The truth comes second, and overwrites its back-pointers.
            Span<long> guessed = new(guess, TStates.Value), known = new(truth, TStates.Value);
            guessed.Fill(Cost.Zero);
            new Span<long>(ends + ((piece - 1) * Lanes.Most), TStates.Value).CopyTo(known);
            for (nint t = 0; t < length && !known.SequenceEqual(guessed); t += Cost.BlockGrams)
            {
                RunBlock(guess, pieces: 2, pitch: 0, (piece * length) + t, Math.Min(length - t, Cost.BlockGrams));
                if (!TryNormalize(guess, sign: -1) || !TryNormalize(truth, sign: 1))
                {
                    return false;
                }
            }

            if (!known.SequenceEqual(guessed))
            {
                known.CopyTo(new Span<long>(ends + (piece * Lanes.Most), TStates.Value));
            }
        }

        long* last = ends + ((pieces - 1) * Lanes.Most);
        RunBlock(last, pieces: 1, pitch: 0, pieces * length, count - (pieces * length));
        return TryNormalize(last, sign: 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryNormalize(long* row, int sign)
    {
        long cost = CostRow<TStates, TLanes>.Normalize(row);
        Least += sign * cost;
        return cost < Cost.Possible >> Cost.StateBits;
    }

    /// <summary>Takes each piece's row through some grams. The pieces start <paramref name="pitch"/> grams apart.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void RunBlock(long* rows, nint pieces, nint pitch, nint first, nint count)
    {
        cancellation.ThrowIfCancellationRequested();
        long* table = matrices, end = rows + (pieces * Lanes.Most);
        ushort* stream = grams;
        byte* pointers = sources;
        TLanes impossible = _impossible, unitBits = _unitBits;
        for (nint t = first, stop = first + count; t < stop; t++)
        {
            nint at = t;
            for (long* row = rows; row < end; row += Lanes.Most, at += pitch)
            {
                long* matrix = table + ((nint)stream[at] * CostTable<TStates, TLanes>.Cells);
                byte* rowOfPointers = pointers + (at * CostRow<TStates, TLanes>.Width);
                CostRow<TStates, TLanes>.Multiply(row, matrix, rowOfPointers, impossible, unitBits);
            }
        }
    }
}
