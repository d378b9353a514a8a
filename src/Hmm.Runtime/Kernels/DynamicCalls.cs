using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>Short calls for a model without generated ones. They take one symbol at a step, and keep rows in scratch.</summary>
internal static unsafe class DynamicCalls
{
    /// <summary>The most values in the matrices of one direction: 32 KB, as in generated code.</summary>
    private const int MostValues = 4096;

    /// <summary>Returns the kernels, or <see langword="null"/> unless a row fits in a vector and the table is small.</summary>
    public static CallKernels? For(int states, int symbols)
    {
        Choice choice = default;
        if (states >= 2 && states <= Lanes.Widest && symbols + 2 <= MostValues / (states * StateCount.VectorLanes(states)))
        {
            StateCount.Dispatch(states, ref choice);
        }

        return choice.Kernels;
    }

    private struct Choice : IRowWork
    {
        public CallKernels? Kernels;

        public void RunOnRows<TVector, TStates>()
            where TVector : unmanaged, ILanes<TVector>
            where TStates : struct, IStateCount => Kernels = new Sized<TVector, TStates>();
    }

    private sealed class Sized<TRow, TStates>() : CallKernels(TRow.Count, takesPairs: false)
        where TRow : unmanaged, ILanes<TRow>
        where TStates : struct, IStateCount
    {
        [MethodImpl(Core.Lanes.Hot)]
        public override double LogLikelihood(CallTable table, ReadOnlySpan<int> symbols)
        {
            TRow alpha = Row(ref table.Start, table.Letter(symbols[0])), beta = Row(ref table.Exit, 0);
            double logScale = 0;
            for (int t = 1, u = symbols.Length - 1; t <= u; t++, u--)
            {
                nint early = table.Letter(symbols[t]), late = table.Letter(symbols[u]);
                alpha = Step(alpha, ref table.Forward, early);
                logScale += Unsafe.Add(ref table.LogScales, early);
                if (t < u)
                {
                    beta = Step(beta, ref table.Backward, late);
                    logScale += Unsafe.Add(ref table.LogScales, late);
                }
            }

            return table.LogLikelihood(TRow.Sum(alpha * beta), logScale);
        }

        public override double Forward(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows, Span<double> sums) =>
            WriteRows(table, symbols, rows, sums, ofAlpha: true, ofBeta: false);

        public override double Backward(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows, Span<double> sums) =>
            WriteRows(table, symbols, rows, sums, ofAlpha: false, ofBeta: true);

        public override double Smooth(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows) =>
            WriteRows(table, symbols, rows, sums: default, ofAlpha: true, ofBeta: true);

        [MethodImpl(Core.Lanes.Hot)]
        public override double Viterbi(CallTable table, ReadOnlySpan<int> symbols, Span<int> path, Span<byte> winners)
        {
            TRow head = Row(ref table.Start, table.Letter(symbols[0])), tail = Row(ref table.Exit, 0);
            fixed (byte* links = winners)
            {
                for (int t = 1, u = symbols.Length - 1; t <= u; t++, u--)
                {
                    head = BestStep(head, ref table.Forward, table.Letter(symbols[t]), links + (t * TRow.Count));
                    if (t < u)
                    {
                        tail = BestStep(tail, ref table.Backward, table.Letter(symbols[u]), links + (u * TRow.Count));
                    }
                }

                TRow scores = head + tail;
                var totals = new ReadOnlySpan<double>(&scores, TStates.Value);
                double best = double.NegativeInfinity;
                foreach (double total in totals)
                {
                    best = double.MaxNative(best, total);
                }

                if (!double.IsFinite(best))
                {
                    return double.NaN;
                }

                // The two ends met at the middle step, and the path is traced outward from there.
                int middle = symbols.Length / 2, left = path[middle] = totals.IndexOf(best), right = left;
                for (int t = middle, u = middle + 1; t > 0; t--, u++)
                {
                    path[t - 1] = left = links[(t * TRow.Count) + left];
                    if (u < symbols.Length)
                    {
                        path[u] = right = links[(u * TRow.Count) + right];
                    }
                }

                return best;
            }
        }

        /// <summary>Writes alpha, beta or their product. Both run in the time of one, since each waits on itself.</summary>
        [MethodImpl(Core.Lanes.Hot)]
        private static double WriteRows(
            CallTable table, ReadOnlySpan<int> symbols, Span<double> rows, Span<double> sums, bool ofAlpha, bool ofBeta)
        {
            int steps = symbols.Length;
            using Scratch scratch = Scratch.Of<TRow>(2 * steps);
            TRow* alphas = (TRow*)scratch.Pointer, betas = alphas + steps;
            double result = Sweep(table, symbols, alphas, betas);
            for (int t = 0; t < steps; t++)
            {
                TRow row = ofAlpha && ofBeta ? alphas[t] * betas[t] : ofAlpha ? alphas[t] : betas[t];
                double sum = TRow.Sum(row);
                Store(row / TRow.Broadcast(sum), rows[(t * TStates.Value)..(steps * TStates.Value)]);
                if (t < sums.Length)
                {
                    sums[t] = sum;
                }
            }

            return result;
        }

        [MethodImpl(Core.Lanes.Hot)]
        private static double Sweep(CallTable table, ReadOnlySpan<int> symbols, TRow* alphas, TRow* betas)
        {
            TRow alpha = alphas[0] = Row(ref table.Start, table.Letter(symbols[0]));
            TRow beta = betas[symbols.Length - 1] = Row(ref table.Exit, 0);
            double logScale = 0;
            for (int t = 1, u = symbols.Length - 1; u > 0; t++, u--)
            {
                nint early = table.Letter(symbols[t]);
                alphas[t] = alpha = Step(alpha, ref table.Forward, early);
                betas[u - 1] = beta = Step(beta, ref table.Backward, table.Letter(symbols[u]));
                logScale += Unsafe.Add(ref table.LogScales, early);
            }

            return table.LogLikelihood(TRow.Sum(alpha * Row(ref table.Exit, 0)), logScale);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static ref TRow Row(ref double rows, nint index) => ref Unsafe.Add(ref Unsafe.As<double, TRow>(ref rows), index);

        /// <summary>Writes the first of some rows. If there is room, its padding goes where a later row will.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Store(TRow row, Span<double> rows)
        {
            if (rows.Length >= TRow.Count)
            {
                Row(ref rows[0], 0) = row;
            }
            else
            {
                TRow copy = row;
                new Span<double>(&copy, TStates.Value).CopyTo(rows);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TRow Step(TRow row, ref double matrices, nint letter)
        {
            ref TRow matrix = ref Row(ref matrices, letter * TStates.Value);
            TRow next = (TRow.Spread(row, 0) * matrix) + (TRow.Spread(row, 1) * Unsafe.Add(ref matrix, 1));
            next = Add(Add(Add(next, row, ref matrix, 2), row, ref matrix, 3), row, ref matrix, 4);
            return Add(Add(Add(next, row, ref matrix, 5), row, ref matrix, 6), row, ref matrix, 7);

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            static TRow Add(TRow sum, TRow row, ref TRow matrix, int source) =>
                source < TStates.Value ? sum + (TRow.Spread(row, source) * Unsafe.Add(ref matrix, source)) : sum;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TRow BestStep(TRow row, ref double matrices, nint letter, byte* winners)
        {
            ref TRow matrix = ref Row(ref matrices, letter * TStates.Value);
            TRow best = TRow.Spread(row, 0) + matrix, winner = default;
            Challenge(ref best, ref winner, row, ref matrix, 1);
            Challenge(ref best, ref winner, row, ref matrix, 2);
            Challenge(ref best, ref winner, row, ref matrix, 3);
            Challenge(ref best, ref winner, row, ref matrix, 4);
            Challenge(ref best, ref winner, row, ref matrix, 5);
            Challenge(ref best, ref winner, row, ref matrix, 6);
            Challenge(ref best, ref winner, row, ref matrix, 7);
            TRow.StoreBytes(winner, winners);
            return best;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Challenge(ref TRow best, ref TRow winner, TRow row, ref TRow matrix, int source)
        {
            if (source < TStates.Value)
            {
                TRow candidate = TRow.Spread(row, source) + Unsafe.Add(ref matrix, source);
                winner = TRow.IfLess(best, candidate, BackPointers.Index<TRow>(source), winner);
                best = TRow.Max(best, candidate);
            }
        }
    }
}
