using System.Runtime.CompilerServices;

namespace Hmm.Memory;

/// <summary>A zeroed table of doubles that starts on a cache line and never moves. It lives as long as its owner.</summary>
internal readonly unsafe struct AlignedArray
{
    private readonly double[] _values;

    public AlignedArray(int length) =>
        _values = GC.AllocateArray<double>(length + (Scratch.Alignment / sizeof(double)), pinned: true);

    public double* Pointer => (double*)Scratch.Align((nuint)Unsafe.AsPointer(ref _values[0]));
}
