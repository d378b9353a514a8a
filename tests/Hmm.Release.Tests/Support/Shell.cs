using System.Diagnostics;

namespace Hmm.Release.Tests.Support;

/// <summary>The system's own tools, which judge paths and owners independently of .NET.</summary>
internal static class Shell
{
    /// <summary>Runs a script that must succeed, and returns what it prints.</summary>
    public static string Run(string script, string folder = "")
    {
        var start = new ProcessStartInfo("sh", ["-ec", script]) { WorkingDirectory = folder, RedirectStandardOutput = true };
        using Process shell = Process.Start(start)!;
        string output = shell.StandardOutput.ReadToEnd();
        shell.WaitForExit();
        Assert.True(shell.ExitCode == 0, $"'{script}' ended with {shell.ExitCode}.");
        return output;
    }
}
