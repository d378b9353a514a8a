using System.Runtime.InteropServices;

namespace Hmm.Core;

/// <summary>A number of states as a type. The JIT compiles code that is generic over it for that number, without loops.</summary>
/// <remarks>
/// From two states up, the type's size in bytes is that number too. Unlike <see cref="Value"/>, the JIT knows it before it
/// inlines, so code that it rules out does not use up the budget for inlining.
/// </remarks>
internal interface IStateCount
{
    /// <summary>The number of states, or 0 if it is known only at run time.</summary>
    static abstract int Value { get; }
}

/// <summary>Work on rows that hold the states of one sequence side by side. <see cref="StateCount"/> chooses the types.</summary>
internal interface IRowWork
{
    void RunOnRows<TVector, TStates>()
        where TVector : unmanaged, ILanes<TVector>
        where TStates : struct, IStateCount;
}

/// <summary>The types of <see cref="IStateCount"/>, and the vector that suits each.</summary>
internal static class StateCount
{
    /// <summary>The lanes of the narrowest vector that holds a row, or of the widest that there is.</summary>
    public static int VectorLanes(int states) => Math.Min(states <= 2 ? 2 : states <= 4 ? 4 : 8, Math.Max(Lanes.Widest, 2));

    /// <summary>Runs work with the types for this many states, and vectors of <see cref="VectorLanes"/>.</summary>
    public static void Dispatch<TWork>(int states, scoped ref TWork work)
        where TWork : struct, IRowWork, allows ref struct
    {
        switch (states)
        {
            case 2: work.RunOnRows<Lanes2, Two>(); break;
            case 3: OnFourLanes<TWork, Three>(ref work); break;
            case 4: OnFourLanes<TWork, Four>(ref work); break;
            case 5: OnEightLanes<TWork, Five>(ref work); break;
            case 6: OnEightLanes<TWork, Six>(ref work); break;
            case 7: OnEightLanes<TWork, Seven>(ref work); break;
            case 8: OnEightLanes<TWork, Eight>(ref work); break;
            case 1: work.RunOnRows<Lanes2, Any>(); break;
            default: OnEightLanes<TWork, Any>(ref work); break;
        }
    }

    private static void OnEightLanes<TWork, TStates>(scoped ref TWork work)
        where TWork : struct, IRowWork, allows ref struct
        where TStates : struct, IStateCount
    {
        if (Lanes.Widest == 8)
        {
            work.RunOnRows<Lanes8, TStates>();
        }
        else
        {
            OnFourLanes<TWork, TStates>(ref work);
        }
    }

    private static void OnFourLanes<TWork, TStates>(scoped ref TWork work)
        where TWork : struct, IRowWork, allows ref struct
        where TStates : struct, IStateCount
    {
        if (Lanes.Widest >= 4)
        {
            work.RunOnRows<Lanes4, TStates>();
        }
        else
        {
            work.RunOnRows<Lanes2, TStates>();
        }
    }

    private readonly struct Any : IStateCount
    {
        public static int Value => 0;
    }

    [StructLayout(LayoutKind.Sequential, Size = 2)]
    private readonly struct Two : IStateCount
    {
        public static int Value => 2;
    }

    [StructLayout(LayoutKind.Sequential, Size = 3)]
    private readonly struct Three : IStateCount
    {
        public static int Value => 3;
    }

    [StructLayout(LayoutKind.Sequential, Size = 4)]
    private readonly struct Four : IStateCount
    {
        public static int Value => 4;
    }

    [StructLayout(LayoutKind.Sequential, Size = 5)]
    private readonly struct Five : IStateCount
    {
        public static int Value => 5;
    }

    [StructLayout(LayoutKind.Sequential, Size = 6)]
    private readonly struct Six : IStateCount
    {
        public static int Value => 6;
    }

    [StructLayout(LayoutKind.Sequential, Size = 7)]
    private readonly struct Seven : IStateCount
    {
        public static int Value => 7;
    }

    [StructLayout(LayoutKind.Sequential, Size = 8)]
    private readonly struct Eight : IStateCount
    {
        public static int Value => 8;
    }
}
