using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Tabular;

/// <summary>
/// The arithmetic of one state of a family that has a link. An instance holds what the state's other parameters give.
/// </summary>
/// <remarks>A missing point may give anything, and a density that overflows may be NaN: the caller masks both.</remarks>
internal unsafe interface IKernel<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    static abstract Link Link { get; }

    /// <summary>The plain sums that a state keeps beside its moments.</summary>
    static virtual int Sums => 0;

    /// <summary>Whether those are all that it needs when there are no slopes.</summary>
    static virtual bool SumsSuffice => false;

    /// <summary>Works out what all states need of some points.</summary>
    static abstract Point<TLanes> Prepare(TLanes value, TLanes trials);

    TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean);

    /// <summary>Adds to the state's sums, and gives the weight and the response of its least-squares problem.</summary>
    /// <param name="point">The points.</param>
    /// <param name="mean">The state's mean at each.</param>
    /// <param name="gamma">The state's weight at each, which is 0 where one is missing.</param>
    /// <param name="sums">A vector for each of <see cref="Sums"/>.</param>
    /// <param name="hasSlopes">Whether the column has slopes. It is a constant in each loop.</param>
    Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes);
}

/// <summary>Points of a least-squares problem.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Working<TLanes>(TLanes weight, TLanes response)
    where TLanes : unmanaged, ILanes<TLanes>
{
    public readonly TLanes Weight = weight;
    public readonly TLanes Response = response;

    /// <summary>
    /// Fisher scoring, as a regression of predictor + score / information. Holding the information above 0 keeps that finite, and
    /// changes only the length of a step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Working<TLanes> Scoring(TLanes gamma, TLanes predictor, TLanes score, TLanes information)
    {
        TLanes held = TLanes.Max(information, TLanes.Broadcast(1e-10)), most = TLanes.Broadcast(1e100);
        return new(LaneMath<TLanes>.Weigh(gamma, TLanes.Min(held, most)), predictor + TLanes.Min(score / held, most));
    }
}

/// <summary>Observed values. A family fills in what it needs.</summary>
internal struct Point<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    public TLanes Value;
    public TLanes Log;

    /// <summary>What a value leaves of 1, or of its trials.</summary>
    public TLanes Rest;
    public TLanes LogRest;

    /// <summary>The part of the log-density that no parameter changes.</summary>
    public TLanes Constant;
}

/// <summary>Means, with their logarithms under a log link, and under a logit the same for what they leave of 1.</summary>
internal struct Location<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    public TLanes Value;
    public TLanes Log;
    public TLanes Rest;
    public TLanes LogRest;

    public static Location<TLanes> Exactly(double mean) => new()
    {
        Value = TLanes.Broadcast(mean),
        Log = TLanes.Broadcast(Math.Log(mean)),
        Rest = TLanes.Broadcast(1 - mean),
        LogRest = TLanes.Broadcast(mean < 1 ? Special.LogOnePlus(-mean) : double.NegativeInfinity),
    };

    /// <summary>The mean stops short of overflow, so its logarithm must not grow to outweigh it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Location<TLanes> OfLog(TLanes log) =>
        new() { Value = LaneMath<TLanes>.Exp(log), Log = TLanes.Min(log, TLanes.Broadcast(1e100)) };

    [MethodImpl(Lanes.Hot)]
    public static Location<TLanes> OfLogit(TLanes logit)
    {
        TLanes one = LaneMath<TLanes>.One, below = TLanes.Min(logit, default);
        TLanes above = TLanes.Min(default(TLanes) - logit, default);
        TLanes odds = Exponential<TLanes>.Of(below + above), log = LaneMath<TLanes>.LogOnePlus(odds), larger = one / (one + odds);
        return new()
        {
            Value = TLanes.IfLess(logit, default, odds * larger, larger),
            Log = below - log,
            Rest = TLanes.IfLess(logit, default, larger, odds * larger),
            LogRest = above - log,
        };
    }
}
