using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;

namespace Hmm.Emissions;

/// <summary>Fills a vector for each value of each step of a stage, by transposing the caller's values where they lie.</summary>
/// <param name="stage">The stage, which has as many lanes as a tile has points.</param>
/// <param name="data">What its ranges refer to.</param>
/// <param name="slots">The vector that each value goes to, over as many steps as there are lanes.</param>
/// <param name="advance">The vectors by which that pattern then moves on.</param>
internal readonly unsafe ref struct Interleaving<T>(
    Stage stage, ref readonly Dataset<T> data, ReadOnlySpan<int> slots, int advance) : IVectorWork
    where T : unmanaged
{
    /// <summary>The most vectors that are written past the last tile.</summary>
    public const int Overrun = 2 * Lanes.Most;

    private readonly ref readonly Dataset<T> _data = ref data;
    private readonly ReadOnlySpan<int> _slots = slots;

    /// <summary>The slots that make a tile of each step.</summary>
    public static int[] Slots(int dimensions) =>
        [.. Enumerable.Range(0, dimensions * Lanes.Widest).Select(value => value + (value / dimensions))];

    [MethodImpl(Lanes.Hot)]
    public void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Run* runs = stackalloc Run[Lanes.Most];
        T* tails = stackalloc T[2 * Lanes.Most * Lanes.Most];
        fixed (T* a = Lane(0), b = Lane(1), c = Lane(2), d = Lane(3), e = Lane(4), f = Lane(5), g = Lane(6), h = Lane(7))
        {
            T** starts = stackalloc T*[] { a, b, c, d, e, f, g, h };
            int dimensions = _slots.Length / TLanes.Count, shortest = int.MaxValue;
            new Span<T>(tails, 2 * TLanes.Count * TLanes.Count).Fill(Coordinates.ToValue<T>(double.NaN));
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                int length = stage.Ranges[lane].Steps * dimensions, whole = length & -TLanes.Count;
                runs[lane] = new Run { Start = starts[lane], Whole = whole, Tail = tails + (2 * TLanes.Count * lane) };
                shortest = Math.Min(shortest, whole);
                for (int at = whole; at < length; at++)
                {
                    runs[lane].Tail[at - whole] = starts[lane][at];
                }
            }

            Transpose<TLanes>(runs, shortest, (nint)stage.Steps * dimensions);
        }
    }

    private ReadOnlySpan<T> Lane(int lane) => lane < stage.Lanes ? _data.Slice(stage.Ranges[lane]) : default;

    [MethodImpl(Lanes.Hot)]
    private void Transpose<TLanes>(Run* runs, nint shortest, nint length)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var tiles = (TLanes*)stage.Memory;
        nint period = _slots.Length;
        fixed (int* first = _slots)
        {
            for (nint at = 0, phase = 0; at < length; at += TLanes.Count)
            {
                // Written twice, so that the usual case compiles without a test in each lane.
                var target = new Target<TLanes>(tiles, first + phase);
                if (at < shortest)
                {
                    TLanes.Transpose(new Source<TLanes>(runs, at, mayEnd: false), target);
                }
                else
                {
                    TLanes.Transpose(new Source<TLanes>(runs, at, mayEnd: true), target);
                }

                phase += TLanes.Count;
                if (phase == period)
                {
                    phase = 0;
                    tiles += advance;
                }
            }
        }
    }

    /// <summary>The values of one lane.</summary>
    private struct Run
    {
        public T* Start;

        /// <summary>How many of them fill whole vectors.</summary>
        public nint Whole;

        /// <summary>Two vectors: a copy of the rest, and then missing values.</summary>
        public T* Tail;
    }

    private readonly struct Source<TLanes>(Run* runs, nint at, bool mayEnd) : IRowSource<TLanes>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Read(int row)
        {
            T* values = runs[row].Start + at;
            if (mayEnd && at >= runs[row].Whole)
            {
                values = runs[row].Tail + (at == runs[row].Whole ? 0 : TLanes.Count);
            }

            if (typeof(T) == typeof(double))
            {
                return *(TLanes*)values;
            }

            TLanes counts = TLanes.Convert((int*)values);
            return TLanes.IfLess(TLanes.Broadcast(Observation.Missing), counts, counts, TLanes.Broadcast(double.NaN));
        }
    }

    private readonly struct Target<TLanes>(TLanes* tiles, int* slots) : IRowTarget<TLanes>
        where TLanes : unmanaged
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Write(int row, TLanes value) => tiles[(uint)slots[row]] = value;
    }
}
