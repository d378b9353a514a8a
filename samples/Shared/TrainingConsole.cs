using System.Runtime.Intrinsics;
using Hmm;
using Spectre.Console;

namespace Samples;

/// <summary>Shows training as it runs, and how it ended.</summary>
internal static class TrainingConsole
{
    public static FitResult Train(this IAnsiConsole console, Func<FitOptions, FitResult> fit, FitOptions options) =>
        console.Progress().Start(context =>
        {
            ProgressTask bar = context.AddTask("Training", maxValue: options.MaxIterations * (options.Restarts + 1.0));
            FitResult result = fit(options with { Progress = new BarProgress(bar) });
            bar.Value = bar.MaxValue;
            return result;
        });

    /// <summary>Reports the fit, and the kernels that ran on <paramref name="data"/>, which is a phrase.</summary>
    public static void WriteFit<T>(this IAnsiConsole console, HiddenMarkovModel<T> model, FitResult fit, string data)
        where T : unmanaged
    {
        int bits = Vector512.IsHardwareAccelerated ? 512
            : Vector256.IsHardwareAccelerated ? 256
            : Vector128.IsHardwareAccelerated ? 128
            : 64;
        console.WriteLine($"Log-likelihood {fit.LogLikelihood:F2} after {fit.Iterations} iterations ({fit.StopReason}).");
        console.WriteLine($"Ran {(model.IsSpecialized ? "generated" : "dynamic")} {bits}-bit kernels on {data}.");
    }

    private sealed class BarProgress(ProgressTask bar) : IProgress<FitProgress>
    {
        public void Report(FitProgress value)
        {
            bar.Increment(1);
            bar.Description = $"Training, at {value.LogLikelihood:F2}";
        }
    }
}
