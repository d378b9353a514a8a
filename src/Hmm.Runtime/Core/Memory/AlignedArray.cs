using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>A zeroed table of doubles that starts on a cache line and never moves. It lives as long as its owner.</summary>
internal readonly unsafe struct AlignedArray
{
    private const int Padding = (Scratch.Alignment + Canaries.Bytes) / sizeof(double);

    private readonly double[] _values;

    public AlignedArray(int length)
    {
        _values = GC.AllocateArray<double>(length + Padding, pinned: true);
        Canaries.Write(End);
    }

    public double* Pointer
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert(Canaries.Bytes == 0 || Canaries.IsIntact(End), "A table was overrun.");
            return Start;
        }
    }

    private double* Start => (double*)Scratch.Align((nuint)Unsafe.AsPointer(ref _values[0]));

    private byte* End => (byte*)(Start + _values.Length - Padding);
}
