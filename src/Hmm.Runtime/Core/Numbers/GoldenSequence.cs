namespace Hmm.Core;

/// <summary>Multiples of the golden ratio, modulo 1. Any number of them spread evenly, and fall in step with no period.</summary>
internal static class GoldenSequence
{
    public static double At(int index) => index * 1.618033988749895 % 1;
}
