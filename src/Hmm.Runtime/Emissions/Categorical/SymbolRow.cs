using System.Runtime.CompilerServices;

namespace Hmm.Emissions;

/// <summary>Turns an observed symbol into a row number of a table whose last row is for missing values.</summary>
internal static class SymbolRow
{
    /// <summary>All that is outside the alphabet gets the last row, so no value can leave a table.</summary>
    /// <typeparam name="T"><see cref="int"/> or <see cref="byte"/>.</typeparam>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Of<T>(T value, int symbols)
        where T : unmanaged =>
        Math.Min(typeof(T) == typeof(byte) ? Unsafe.BitCast<T, byte>(value) : Unsafe.BitCast<T, uint>(value), (uint)symbols);
}
