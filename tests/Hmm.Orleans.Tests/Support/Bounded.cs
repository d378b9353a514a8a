using System.Diagnostics;

namespace Hmm.Orleans.Tests.Support;

/// <summary>
/// Turns a hang into a failure. The limit is far beyond what a busy machine needs, and is no claim about speed.
/// </summary>
internal static class Bounded
{
    public const int Milliseconds = 180_000;

    public static async Task UntilAsync(Func<bool> condition)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); await Task.Delay(50))
        {
            Assert.True(clock.ElapsedMilliseconds < Milliseconds / 2, "The condition never came true.");
        }
    }
}
