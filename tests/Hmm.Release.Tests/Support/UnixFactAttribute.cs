namespace Hmm.Release.Tests.Support;

/// <summary>A test of what Windows lacks, such as FIFOs, signals or file modes.</summary>
internal sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute()
    {
        if (OperatingSystem.IsWindows())
        {
            Skip = "It needs Linux or macOS.";
        }
    }
}
