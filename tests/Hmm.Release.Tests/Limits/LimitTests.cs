using System.Diagnostics;

namespace Hmm.Release.Tests.Limits;

public sealed class LimitTests
{
    private const int Megabytes = 64;

    [Fact]
    public async Task Whatever_is_past_a_limit_is_refused_in_a_process_with_little_memory()
    {
        var start = new ProcessStartInfo(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [typeof(LimitTests).Assembly.Location])
        {
            RedirectStandardOutput = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = $"{Megabytes << 20:X}" },
        };
        using Process child = Process.Start(start)!;
        string report = await child.StandardOutput.ReadToEndAsync();
        await child.WaitForExitAsync();

        Assert.True(child.ExitCode == 0, report);
        Assert.Equal($"{Requests.Calls.Length + Requests.Files.Length} refused", report.Trim());
    }

    [Fact]
    public void The_closed_form_refuses_a_matrix_too_large_to_decompose()
    {
        // The data alone is more than the child's heap.
        const int Side = 4097;
        (var model, double[] data) = (new ProbabilisticPca(Side, latents: 1), new double[Side * Side]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("at most 4096", Assert.Throws<ArgumentException>(() => model.FitClosedForm(data.AsSpan())).Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 << 20);
    }

    /// <summary>The child process, which prints each request that went wrong.</summary>
    internal static int Main()
    {
        bool[] refused =
            [.. Requests.Calls.Select(IsRefused<ArgumentException>), .. Requests.Files.Select(IsRefused<InvalidDataException>)];
        Console.WriteLine($"{refused.Count(true)} refused");

        // The heap must be capped, and native memory must show where the system reports it.
        bool isCapped = Record.Exception(() => new byte[2 * Megabytes << 20]) is OutOfMemoryException;
        bool isMeasured = OperatingSystem.IsMacOS() || Requests.Control.Measure() is (null, > Megabytes);
        Console.Write(isCapped && isMeasured ? "" : $"The heap is capped: {isCapped}. Native memory is measured: {isMeasured}.");
        return refused.Contains(false) || !isCapped || !isMeasured ? 1 : 0;
    }

    private static bool IsRefused<TFault>(Request request)
    {
        (Exception? fault, long native) = request.Measure();
        if (fault is not TFault || native > Megabytes)
        {
            Console.WriteLine($"{request.Text} took {native} MB natively, and threw {fault?.GetType().Name ?? "nothing"}.");
            return false;
        }

        return true;
    }
}
