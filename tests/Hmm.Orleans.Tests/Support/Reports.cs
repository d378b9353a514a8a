namespace Hmm.Orleans.Tests.Support;

/// <summary>Handles progress on the training thread, between iterations.</summary>
internal sealed class Reports(Action<FitProgress> handle) : IProgress<FitProgress>
{
    public void Report(FitProgress value) => handle(value);
}
