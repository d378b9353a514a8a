using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>
/// Viterbi's back-pointers. A step has a byte for each state and lane; past 256 states, a second plane holds the high bytes.
/// </summary>
internal static unsafe class BackPointers
{
    /// <summary>How far past the last step a kernel that stores whole vectors may write.</summary>
    public const int Slack = Lanes.Most;

    /// <summary>The distance from a low byte to its high byte, or 0 if one byte is enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int HighPlane(int states, int lanes) => states > 256 ? Lanes.Pad(states) * lanes : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int StepBytes(int states, int lanes) => states > 256 ? 2 * HighPlane(states, lanes) : states * lanes;

    /// <summary>A state's index, as the bits of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Index<TLanes>(nint state)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.Broadcast(BitConverter.Int64BitsToDouble(state));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<TLanes>(TLanes index, byte* destination, int highPlane)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes.StoreBytes(index, destination);
        if (highPlane != 0)
        {
            TLanes.StoreBytes(index >>> 8, destination + highPlane);
        }
    }
}

/// <summary>The best score so far, and the state that it came from.</summary>
internal struct ArgMax<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    public TLanes Best;
    public TLanes Winner;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ArgMax() => Best = TLanes.Broadcast(double.NegativeInfinity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enter(TLanes score, TLanes index)
    {
        Winner = TLanes.IfLess(Best, score, index, Winner);
        Best = TLanes.Max(Best, score);
    }
}
