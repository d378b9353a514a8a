using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Hmm.Release.Tests.Limits;

/// <summary>A call, and its source text.</summary>
internal sealed record Request(Func<object> Call, [CallerArgumentExpression(nameof(Call))] string Text = "")
{
    /// <summary>Makes the call, and returns what it threw and how many megabytes the process gained outside its heap.</summary>
    /// <remarks>Native scratch is held for a second after its use, so it is still there to be counted.</remarks>
    public (Exception? Fault, long Megabytes) Measure()
    {
        long before = NativeBytes();
        Exception? fault = Record.Exception(Call);
        return (fault, (NativeBytes() - before) >> 20);
    }

    private static long NativeBytes()
    {
        GC.Collect();
        using var process = Process.GetCurrentProcess();
        return process.PrivateMemorySize64 - GC.GetGCMemoryInfo().TotalCommittedBytes;
    }
}
