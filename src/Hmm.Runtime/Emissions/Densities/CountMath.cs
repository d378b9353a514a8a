using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>
/// The parts of a Poisson log-probability. For large counts x ln λ − λ − ln x! cancels, so it is split as Loader (2000) does,
/// into <see cref="AtOwnRate"/> less <see cref="Deviance"/>, which are both small where the probability is not.
/// </summary>
internal static class CountMath
{
    /// <summary>Up to this rate or number of trials, the plain formula loses less than 1e-10.</summary>
    public const double Small = 1e4;

    private const int Tabled = 256;

    private static readonly double[] LogFactorials = Tabulate();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double LogFactorial(double x) => x < Tabled ? LogFactorials[(int)x] : (x * Math.Log(x)) - x - AtOwnRate(x);

    /// <summary>The log-probability of a count at a rate equal to it, by Stirling's series.</summary>
    public static double AtOwnRate(double x) => x switch
    {
        0 => 0,
        < Tabled => (x * Math.Log(x)) - x - LogFactorials[(int)x],
        _ => (-0.5 * Math.Log(2 * Math.PI * x)) - ((1.0 / 12 - ((1.0 / 360 - (1.0 / 1260 / (x * x))) / (x * x))) / x),
    };

    /// <summary>x ln(x / rate) + rate − x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Deviance<TLanes>(TLanes x, double rate)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes one = TLanes.Broadcast(1), positive = TLanes.IfLess(default, x, x, one), log;
        if (rate < 1)
        {
            log = TLanes.Log(positive) - TLanes.Broadcast(Math.Log(rate));
        }
        else
        {
            // ln(1 + δ), with what the rounding of 1 + δ loses added back.
            TLanes delta = (positive - TLanes.Broadcast(rate)) / TLanes.Broadcast(rate);
            TLanes ratio = TLanes.Max(one + delta, TLanes.Broadcast(1e-16));
            log = TLanes.Log(ratio) + ((delta - (ratio - one)) / ratio);
        }

        return TLanes.IfLess(default, x, x * log, default) + (TLanes.Broadcast(rate) - x);
    }

    public static double LogPoisson(double x, double rate) => AtOwnRate(x) - Deviance(new Lanes1(x), rate).Value;

    private static double[] Tabulate()
    {
        double[] logs = new double[Tabled];
        for (int x = 2; x < Tabled; x++)
        {
            logs[x] = logs[x - 1] + Math.Log(x);
        }

        return logs;
    }
}
