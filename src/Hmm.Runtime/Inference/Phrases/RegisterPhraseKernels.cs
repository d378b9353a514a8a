using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>Where a row is one vector, the rows of eight lanes stay in registers through a block.</summary>
internal sealed unsafe class RegisterPhraseKernels<TVector, TStates> : PhraseKernels<TVector, TStates>
    where TVector : unmanaged, ILanes<TVector>
    where TStates : struct, IStateCount
{
    /// <summary>What a recurrence does with one phrase.</summary>
    private interface IStep
    {
        /// <summary>Returns the next row. <paramref name="kept"/> is where alpha before the phrase is kept, if it is.</summary>
        TVector Take(TVector row, Phrase* phrase, TVector* kept);
    }

    [MethodImpl(Lanes.Hot)]
    public override double* Forward(in PhraseTable table, in PhraseBlock block, double* rows, double* next, bool keepRows)
    {
        var step = new ForwardStep((TVector*)table.Matrices, (TVector*)table.Emissions);
        if (!keepRows)
        {
            Walk(step, block, backward: false, (TVector*)rows, kept: null);
            return rows;
        }

        TVector* last = (TVector*)rows + (block.Count * block.Lanes);
        Lanes.Copy((TVector*)rows, last, block.Lanes);
        Walk(new KeepingStep((TVector*)table.Matrices, (TVector*)table.Emissions), block, backward: false, last, (TVector*)rows);
        return (double*)last;
    }

    [MethodImpl(Lanes.Hot)]
    public override void Backward(in PhraseTable table, in PhraseBlock block, double* beta)
    {
        var step = new BackwardStep((TVector*)table.Transposes, (TVector*)table.Emissions);
        Walk(step, block, backward: true, (TVector*)beta, kept: null);
    }

    [MethodImpl(Lanes.Hot)]
    public override void Count(
        in PhraseTable table, in PhraseBlock block, double* beta, double* alpha, double* gradients, double* emitted)
    {
        var step = new CountingStep(
            (TVector*)table.Transposes, (TVector*)table.Emissions, (TVector*)gradients, (TVector*)emitted, block.Lanes);
        if (block.Lanes < Lanes.Most)
        {
            WalkInMemory(step, block, backward: true, (TVector*)beta, (TVector*)alpha);
            return;
        }

        CountFourLanes(step, block, firstLane: 0, (TVector*)beta, (TVector*)alpha);
        CountFourLanes(step, block, firstLane: 4, (TVector*)beta + 4, (TVector*)alpha + 4);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint MatrixOf(Phrase* phrase) => (nint)phrase->Matrix * TStates.Value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint RowOf(Phrase* phrase) => (nint)phrase->Symbol * (Lanes.Most / TVector.Count);

    /// <summary>A row times a matrix. <see cref="IStateCount"/> says why it asks for a size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Product(TVector row, TVector* matrix)
    {
        TVector sum = TVector.MultiplyAdd(TVector.Spread(row, 1), matrix + 1, TVector.Multiply(TVector.Spread(row, 0), matrix));
        sum = Unsafe.SizeOf<TStates>() > 2 ? TVector.MultiplyAdd(TVector.Spread(row, 2), matrix + 2, sum) : sum;
        sum = Unsafe.SizeOf<TStates>() > 3 ? TVector.MultiplyAdd(TVector.Spread(row, 3), matrix + 3, sum) : sum;
        sum = Unsafe.SizeOf<TStates>() > 4 ? TVector.MultiplyAdd(TVector.Spread(row, 4), matrix + 4, sum) : sum;
        sum = Unsafe.SizeOf<TStates>() > 5 ? TVector.MultiplyAdd(TVector.Spread(row, 5), matrix + 5, sum) : sum;
        sum = Unsafe.SizeOf<TStates>() > 6 ? TVector.MultiplyAdd(TVector.Spread(row, 6), matrix + 6, sum) : sum;
        return Unsafe.SizeOf<TStates>() > 7 ? TVector.MultiplyAdd(TVector.Spread(row, 7), matrix + 7, sum) : sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Walk<TStep>(TStep step, in PhraseBlock block, bool backward, TVector* rows, TVector* kept)
        where TStep : struct, IStep
    {
        if (block.Lanes == Lanes.Most)
        {
            WalkInRegisters(step, block, backward, rows, kept);
        }
        else
        {
            WalkInMemory(step, block, backward, rows, kept);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void WalkInMemory<TStep>(TStep step, in PhraseBlock block, bool backward, TVector* rows, TVector* kept)
        where TStep : struct, IStep
    {
        nint pitch = block.LanePitch, lanes = block.Lanes;
        for (nint done = 0; done < block.Count; done++)
        {
            nint index = backward ? block.Count - 1 - done : done;
            Phrase* phrase = block.Phrases + index;
            for (TVector* row = rows, alpha = kept + (index * lanes); row < rows + lanes; row++, alpha++, phrase += pitch)
            {
                *row = step.Take(*row, phrase, alpha);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void WalkInRegisters<TStep>(TStep step, in PhraseBlock block, bool backward, TVector* rows, TVector* kept)
        where TStep : struct, IStep
    {
        nint pitch = block.LanePitch, first = backward ? block.Count - 1 : 0, direction = backward ? -1 : 1;
        Phrase* phrase = block.Phrases + first;
        kept += first * Lanes.Most;
        TVector r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3], r4 = rows[4], r5 = rows[5], r6 = rows[6], r7 = rows[7];
        for (int left = block.Count; left > 0; left--, phrase += direction, kept += direction * Lanes.Most)
        {
            Phrase* lane = phrase;
            r0 = step.Take(r0, lane, kept);
            r1 = step.Take(r1, lane += pitch, kept + 1);
            r2 = step.Take(r2, lane += pitch, kept + 2);
            r3 = step.Take(r3, lane += pitch, kept + 3);
            r4 = step.Take(r4, lane += pitch, kept + 4);
            r5 = step.Take(r5, lane += pitch, kept + 5);
            r6 = step.Take(r6, lane += pitch, kept + 6);
            r7 = step.Take(r7, lane + pitch, kept + 7);
        }

        (rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7]) = (r0, r1, r2, r3, r4, r5, r6, r7);
    }

    /// <summary>Eight lanes of counting have more locals than the JIT will inline.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void CountFourLanes(CountingStep step, in PhraseBlock block, nint firstLane, TVector* rows, TVector* kept)
    {
        nint pitch = block.LanePitch;
        Phrase* first = block.Phrases + (firstLane * pitch);
        kept += (block.Count - 1) * Lanes.Most;
        TVector r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3];
        for (Phrase* phrase = first + block.Count - 1; phrase >= first; phrase--, kept -= Lanes.Most)
        {
            Phrase* lane = phrase;
            r0 = step.Take(r0, lane, kept);
            r1 = step.Take(r1, lane += pitch, kept + 1);
            r2 = step.Take(r2, lane += pitch, kept + 2);
            r3 = step.Take(r3, lane + pitch, kept + 3);
        }

        (rows[0], rows[1], rows[2], rows[3]) = (r0, r1, r2, r3);
    }

    private readonly struct ForwardStep(TVector* matrices, TVector* emissions) : IStep
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TVector Take(TVector row, Phrase* phrase, TVector* kept) =>
            TVector.Multiply(Product(row, matrices + MatrixOf(phrase)), emissions + RowOf(phrase));
    }

    private readonly struct KeepingStep(TVector* matrices, TVector* emissions) : IStep
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TVector Take(TVector row, Phrase* phrase, TVector* kept)
        {
            *kept = row;
            return TVector.Multiply(Product(row, matrices + MatrixOf(phrase)), emissions + RowOf(phrase));
        }
    }

    private readonly struct BackwardStep(TVector* transposes, TVector* emissions) : IStep
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TVector Take(TVector row, Phrase* phrase, TVector* kept) =>
            Product(TVector.Multiply(row, emissions + RowOf(phrase)), transposes + MatrixOf(phrase));
    }

    private readonly struct CountingStep(
        TVector* transposes, TVector* emissions, TVector* gradients, TVector* emitted, nint lanes) : IStep
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TVector Take(TVector row, Phrase* phrase, TVector* kept)
        {
            nint matrix = MatrixOf(phrase), symbol = RowOf(phrase);
            TVector weighted = TVector.Multiply(row, emissions + symbol), before = Product(weighted, transposes + matrix);
            emitted[symbol] = TVector.MultiplyAdd(row, kept + lanes, emitted[symbol]);
            AddOuterProduct((double*)kept, weighted, gradients + matrix, TStates.Value);
            return before;
        }
    }
}
