using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>A sum that keeps what rounding takes from it. Like terms round the same way, so a plain one drifts.</summary>
internal readonly record struct RunningSum(double Rounded, double Lost)
{
    public double Value => double.IsFinite(Rounded) ? Rounded + Lost : Rounded;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RunningSum operator +(RunningSum sum, double term)
    {
        double rounded = sum.Rounded + term;
        return new RunningSum(rounded, sum.Lost + (sum.Rounded - rounded + term));
    }
}
