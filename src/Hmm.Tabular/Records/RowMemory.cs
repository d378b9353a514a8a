using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.Data;

namespace Hmm.Tabular;

/// <summary>An array of structs that hold nothing but doubles, as the memory of those doubles.</summary>
internal sealed class RowMemory<TRow>(TRow[] rows) : MemoryManager<double>
{
    public static Span<double> AsValues(ReadOnlySpan<TRow> rows) => MemoryMarshal.CreateSpan(
        ref Unsafe.As<TRow, double>(ref MemoryMarshal.GetReference(rows)),
        Require.ArrayLength((long)rows.Length * (Unsafe.SizeOf<TRow>() / sizeof(double)), "split the sequence"));

    public override Span<double> GetSpan() => AsValues(rows);

    public override unsafe MemoryHandle Pin(int elementIndex = 0)
    {
        Span<double> values = GetSpan()[elementIndex..];
        var handle = GCHandle.Alloc(rows, GCHandleType.Pinned);
        return new MemoryHandle(Unsafe.AsPointer(ref MemoryMarshal.GetReference(values)), handle);
    }

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing)
    {
    }
}
