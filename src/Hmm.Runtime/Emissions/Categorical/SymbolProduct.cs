using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Kernels;

namespace Hmm.Emissions;

/// <summary>The recurrence of a dense categorical model with the lookup fused in, for a pass that keeps no rows.</summary>
/// <remarks>
/// Within a block, each lane has a row of its own, with its states side by side. A vector of transitions is then loaded once for
/// all lanes, and a symbol's row of the table is multiplied in as it lies, with no transposition.
/// </remarks>
internal static unsafe class SymbolProduct<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>
    /// For each step: <c>x = carry * emissions</c>, then <c>carry = x matrix</c>. The output gets one row, the last <c>x</c>.
    /// </summary>
    /// <param name="matrix">The transitions.</param>
    /// <param name="table">The emission probabilities.</param>
    /// <param name="stage">The symbols.</param>
    /// <param name="first">The staged step to run first.</param>
    /// <param name="direction">1 to go forward from there, or −1 to go backward.</param>
    /// <param name="block">Gives the number of steps, the carry, the spare row and the output.</param>
    [MethodImpl(Lanes.Hot)]
    public static void Run(PackedMatrix matrix, SymbolTable table, in Stage stage, int first, int direction, in KernelBlock block)
    {
        nint states = matrix.States, pitch = Lanes.Pad(matrix.States), lanePitch = SymbolStage.Pitch(stage.Steps);
        double* rows = block.SpareRow, next = block.CarryRow, weights = matrix.Weights, emissions = table.Row(0);
        uint* symbols = (uint*)stage.Memory + first;
        for (nint j = 0; j < states; j += TLanes.Count)
        {
            TLanes.Transpose(InLanes(block.CarryRow, j), new StridedRows<TLanes>(rows + j, pitch));
            for (nint lane = 0; lane < TLanes.Count; lane++)
            {
                *(TLanes*)(rows + (lane * pitch) + j) *= *(TLanes*)(emissions + (symbols[lane * lanePitch] * pitch) + j);
            }
        }

        nint width = Math.Max(Lanes.Most, 2 * TLanes.Count);
        for (int t = 1; t < block.Steps; t++)
        {
            symbols += direction;
            for (nint j = 0; j < states; j += width)
            {
                var target = new Target(next + j, emissions + j, pitch, symbols, lanePitch);
                if (states - j > width / 2)
                {
                    WholeTile(rows, states, weights + PackedMatrix.PanelOffset(j, states), target);
                }
                else
                {
                    HalfTile(rows, states, weights + PackedMatrix.PanelOffset(j, states), target);
                }
            }

            double* done = rows;
            rows = next;
            next = done;
        }

        for (nint j = 0; j < states; j += TLanes.Count)
        {
            TLanes.Transpose(new StridedRows<TLanes>(rows + j, pitch), InLanes(block.OutputRows, j));
        }

        LaneProduct<TLanes>.Multiply<SumProduct<TLanes>>(matrix, block.OutputRows, block.CarryRow);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static StridedRows<TLanes> InLanes(double* row, nint state) => new(row + (state * TLanes.Count), TLanes.Count);

    // A tile has 16 states with the widest vectors, and otherwise 8. The compiler knows a size, unlike TLanes.Count, before it
    // inlines, and so drops what is not needed before it runs out of locals.
    [MethodImpl(Lanes.Hot)]
    private static void WholeTile(double* rows, nint states, double* line, in Target target) =>
        Tile(rows, states, line, target, vectors: sizeof(TLanes) > 16 ? 2 : 4);

    [MethodImpl(Lanes.Hot)]
    private static void HalfTile(double* rows, nint states, double* line, in Target target) =>
        Tile(rows, states, line, target, vectors: sizeof(TLanes) > 16 ? 1 : 2);

    /// <summary>Computes some vectors of the next row of every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tile(double* rows, nint states, double* line, in Target target, int vectors)
    {
        Totals<TLanes, SumProduct<TLanes>> l0 = default, l1 = default, l2 = default, l3 = default;
        Totals<TLanes, SumProduct<TLanes>> l4 = default, l5 = default, l6 = default, l7 = default;
        nint pitch = target.Pitch, second = PackedMatrix.PanelOffset(TLanes.Count, states);
        for (double* x = rows, end = rows + states; x < end; x++, line += Lanes.Most)
        {
            TLanes a = *(TLanes*)line, b = vectors > 1 ? *(TLanes*)(line + second) : a;
            TLanes c = vectors > 2 ? ((TLanes*)line)[2] : a, d = vectors > 2 ? ((TLanes*)line)[3] : a;
            l0.Add(TLanes.Broadcast(x[0]), a, b, c, d, vectors);
            l1.Add(TLanes.Broadcast(x[pitch]), a, b, c, d, vectors);
            if (sizeof(TLanes) > 16)
            {
                l2.Add(TLanes.Broadcast(x[2 * pitch]), a, b, c, d, vectors);
                l3.Add(TLanes.Broadcast(x[3 * pitch]), a, b, c, d, vectors);
            }

            if (sizeof(TLanes) > 32)
            {
                l4.Add(TLanes.Broadcast(x[4 * pitch]), a, b, c, d, vectors);
                l5.Add(TLanes.Broadcast(x[5 * pitch]), a, b, c, d, vectors);
                l6.Add(TLanes.Broadcast(x[6 * pitch]), a, b, c, d, vectors);
                l7.Add(TLanes.Broadcast(x[7 * pitch]), a, b, c, d, vectors);
            }
        }

        Target to = target;
        to.Write(0, l0, vectors);
        to.Write(1, l1, vectors);
        if (sizeof(TLanes) > 16)
        {
            to.Write(2, l2, vectors);
            to.Write(3, l3, vectors);
        }

        if (sizeof(TLanes) > 32)
        {
            to.Write(4, l4, vectors);
            to.Write(5, l5, vectors);
            to.Write(6, l6, vectors);
            to.Write(7, l7, vectors);
        }
    }

    /// <summary>Where a tile goes, and the emissions that it is multiplied by on the way.</summary>
    private readonly struct Target(double* rows, double* emissions, nint pitch, uint* symbols, nint lanePitch)
    {
        public nint Pitch => pitch;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Write(int lane, Totals<TLanes, SumProduct<TLanes>> totals, int vectors)
        {
            TLanes* row = (TLanes*)(rows + (lane * pitch)), emission = (TLanes*)(emissions + (symbols[lane * lanePitch] * pitch));
            row[0] = totals.A * emission[0];
            if (vectors > 1)
            {
                row[1] = totals.B * emission[1];
            }

            if (vectors > 2)
            {
                row[2] = totals.C * emission[2];
                row[3] = totals.D * emission[3];
            }
        }
    }
}
