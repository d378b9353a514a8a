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

    /// <summary>The same, and sets <paramref name="hasOthers"/> if the value is outside the alphabet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Of<T>(T value, int symbols, ref bool hasOthers)
        where T : unmanaged
    {
        uint row = Of(value, symbols);
        hasOthers |= row == symbols;
        return row;
    }
}
