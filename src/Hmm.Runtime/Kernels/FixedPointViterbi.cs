using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>Viterbi's kernel for a matrix with no zeros, at one addition and one minimum for each transition.</summary>
/// <remarks>
/// <para>
/// If no transition costs more than S nats, a state that is more than S behind the best is nobody's best source. So each step's
/// scores can be clamped to a small range. A score becomes a <i>cost</i>, <c>offset − score</c>, with an offset for each lane
/// that puts all costs between a power of two and the next, where doubles are evenly spaced.
/// </para>
/// <para>
/// A <i>key</i> is the bits of a cost, shifted left by a byte, and keys add as integers. A transition's key has its source in the
/// low byte. So the least sum holds the best cost and the back-pointer together, and the lowest state wins a tie.
/// </para>
/// </remarks>
internal sealed unsafe class FixedPointViterbi(int states, Adjacency sources)
{
    /// <summary>With fewer states, converting the scores costs more than the transitions save.</summary>
    private const int FewestStates = 11;

    /// <summary>A state's number must fit the low byte.</summary>
    private const int MostStates = 256;

    /// <summary>
    /// The largest S. Costs then stay below 511, so the shift takes only the high bits of their exponents, which are those of 2,
    /// and leaves a positive double.
    /// </summary>
    private const double MostSpread = 63;

    private const int Shift = 8;

    private readonly PackedMatrix _keys = new(states, sources);

    // With B for the power of two: the best state's cost is within S of B + 1 + S, and the ceiling is more than S above that.
    private double _middle, _ceiling;

    /// <summary>Returns the kernel for some transitions, or <see langword="null"/> if they do not suit it.</summary>
    /// <param name="shape">A packed matrix of the same size.</param>
    /// <param name="logs">The N×N logarithms of the transitions.</param>
    /// <param name="reused">An earlier result, to be overwritten; or <see langword="null"/>.</param>
    public static FixedPointViterbi? For(PackedMatrix shape, ReadOnlySpan<double> logs, FixedPointViterbi? reused)
    {
        double spread = 0;
        foreach (double log in logs)
        {
            spread = Math.Max(spread, -log);
        }

        if (spread > MostSpread || shape.States is < FewestStates or > MostStates)
        {
            return null;
        }

        FixedPointViterbi kernel = reused ?? new(shape.States, shape.Adjacency);
        kernel.Pack(logs, spread);
        return kernel;
    }

    /// <summary>Does what <see cref="HmmKernels.Viterbi"/> does, but of the output only the last row is defined.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Run(in KernelBlock block)
    {
        var work = new Work(this, block);
        Lanes.Dispatch(block.Lanes == 1 ? Lanes.Widest : block.Lanes, ref work);
    }

    private void Pack(ReadOnlySpan<double> logs, double spread)
    {
        double power = Math.ScaleB(2, Math.ILogB((4 * spread) + 3));
        (_middle, _ceiling) = (power + 1 + spread, power + 2 + (3 * spread));
        for (int j = 0; j < states; j++)
        {
            long* keys = (long*)_keys.Weights + PackedMatrix.PanelOffset(j, states);
            for (int i = 0; i < states; i++)
            {
                long units = (long)Math.Round(-logs[(i * states) + j] * ((1L << 52) / power));
                keys[i * Lanes.Most] = (units << Shift) + i;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Key<TVector>(TVector cost, TVector ceiling)
        where TVector : unmanaged, ILanes<TVector> => TVector.Min(cost, ceiling) << Shift;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Cost<TVector>(TVector key)
        where TVector : unmanaged, ILanes<TVector> => (key >>> Shift) | TVector.Broadcast(2);

    /// <summary>The largest value of each lane's row. That of a single sequence goes to all of the vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Largest<TVector>(double* row, nint length, bool isSingle, TVector* room)
        where TVector : unmanaged, ILanes<TVector>
    {
        // The last vector may overlap the one before it, so that no padding is read.
        TVector largest = *(TVector*)(row + length - TVector.Count), other = largest;
        for (nint at = 0; at + (2 * TVector.Count) <= length; at += 2 * TVector.Count)
        {
            largest = TVector.Max(largest, *(TVector*)(row + at));
            other = TVector.Max(other, *(TVector*)(row + at + TVector.Count));
        }

        largest = TVector.Max(TVector.Max(largest, other), *(TVector*)(row + Math.Max(0, length - (2 * TVector.Count))));
        if (!isSingle)
        {
            return largest;
        }

        *room = largest;
        double all = *(double*)room;
        for (int k = 1; k < TVector.Count; k++)
        {
            all = double.MaxNative(all, Lanes.At(room, k));
        }

        return TVector.Broadcast(all);
    }

    /// <summary>Runs some steps of a block. It turns the carry into keys before the first, and back after the last.</summary>
    /// <remarks>If no state is possible, the offset becomes −∞ and stays so. The keys then matter no more.</remarks>
    [MethodImpl(Lanes.Hot)]
    private void Run<TVector>(in KernelBlock block, int first, int steps)
        where TVector : unmanaged, ILanes<TVector>
    {
        bool isSingle = block.Lanes == 1;
        nint length = states * block.Lanes, vectors = (length + TVector.Count - 1) / TVector.Count, stride = block.Stride;
        TVector* carry = (TVector*)block.CarryRow, keys = (TVector*)block.SpareRow;
        var emission = (TVector*)(block.EmissionRows + (first * stride));
        var delta = (TVector*)(block.OutputRows + (first * stride));
        byte* winners = block.WinnerRows + (first * length);
        for (nint j = 0; j < vectors; j++)
        {
            delta[j] = carry[j] + emission[j];
        }

        TVector offset = Largest((double*)delta, length, isSingle, room: keys) + TVector.Broadcast(_middle);
        for (nint j = 0; j < vectors; j++)
        {
            keys[j] = Key(offset - delta[j], TVector.Broadcast(_ceiling));
        }

        TVector largest = steps > 1 ? Largest((double*)emission + stride, length, isSingle, room: carry) : default;
        Multiply(keys, carry, isSingle);
        for (int t = 1; t < steps; t++, winners += length)
        {
            emission = (TVector*)((double*)emission + stride);
            NextKeys(block, emission, winners, ref offset, ref largest);
            Multiply(keys, carry, isSingle);
        }

        for (nint j = 0; j < vectors; j++)
        {
            TVector.StoreBytes(carry[j], winners + (j * TVector.Count));
            carry[j] = offset - Cost(carry[j]);
        }
    }

    /// <summary>Takes the results of a step apart into its winners and, with the next emissions, the next keys.</summary>
    /// <remarks>
    /// It takes the largest of those emissions, and leaves the largest of the row after them. That row is in the block, whose
    /// last step runs on its own.
    /// </remarks>
    [MethodImpl(Lanes.Hot)]
    private void NextKeys<TVector>(
        in KernelBlock block, TVector* emission, byte* winners, ref TVector offset, ref TVector largest)
        where TVector : unmanaged, ILanes<TVector>
    {
        bool isSingle = block.Lanes == 1;
        nint length = states * block.Lanes;
        TVector* results = (TVector*)block.CarryRow, keys = (TVector*)block.SpareRow;

        // All results are within S of the first. So that one and the largest emission place the next best cost well enough, and
        // nothing waits for a maximum over the scores.
        TVector move = largest + TVector.Broadcast(_middle), ceiling = TVector.Broadcast(_ceiling);
        move -= Cost(isSingle ? TVector.Broadcast(*(double*)results) : *results);
        double* following = (double*)emission + block.Stride;
        for (byte* end = winners + length; winners < end; winners += TVector.Count)
        {
            TVector result = *results++;
            *keys++ = Key(Cost(result) + (move - *emission++), ceiling);
            TVector.StoreBytes(result, winners);
        }

        offset += move;
        largest = Largest(following, length, isSingle, room: (TVector*)block.CarryRow);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Multiply<TVector>(TVector* keys, TVector* result, bool isSingle)
        where TVector : unmanaged, ILanes<TVector>
    {
        if (isSingle)
        {
            RowProduct<TVector>.Multiply<MinPlus<TVector>>(_keys, (double*)keys, (double*)result);
        }
        else
        {
            LaneProduct<TVector>.Multiply<MinPlus<TVector>>(_keys, (double*)keys, (double*)result);
        }
    }

    private readonly ref struct Work(FixedPointViterbi kernel, KernelBlock block) : IVectorWork
    {
        private readonly KernelBlock _block = block;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void RunAtWidth<TVector>()
            where TVector : unmanaged, ILanes<TVector>
        {
            // The last step runs on its own, since its row is read and so may not be clamped.
            if (_block.Steps > 1)
            {
                kernel.Run<TVector>(_block, first: 0, _block.Steps - 1);
            }

            kernel.Run<TVector>(_block, _block.Steps - 1, steps: 1);
        }
    }
}
