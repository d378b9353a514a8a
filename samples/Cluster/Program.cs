// Starts three silos as processes of their own, and trains on shards that only the silos read.
// With --kill, one silo is killed during training. The job waits until the others have voted it out, and ends with the same bits.
using System.Globalization;
using Cluster;
using Cluster.Local;
using Hmm;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
if (args is ["silo", string ports, string shards])
{
    await SiloProcesses.ServeAsync(silo =>
        SiloPorts.Parse(ports).Join(silo).AddHmmTraining(hmm => hmm.AddModel<Casino>().UseFiles(shards)));
    return 0;
}

if (args is not ([] or ["--kill"]))
{
    Console.Error.WriteLine("Usage: Cluster [--kill]");
    return 2;
}

using var cancellation = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = true;
    cancellation.Cancel();
};

DirectoryInfo folder = Directory.CreateTempSubdirectory("hmm-cluster");
try
{
    string[] keys = Rolls.WriteShards(folder.FullName, shards: 12);
    Console.WriteLine($"Wrote {keys.Length} shards of dice rolls. Starting three silos on loopback...");
    using SiloProcesses silos = await SiloProcesses.StartAsync(3, _ => [folder.FullName]);
    await using Node node = await Node.StartClientAsync(silos.Ports);

    var model = new Casino();
    var progress = new Reporter(report =>
    {
        if (report.Iteration % 20 == 0)
        {
            Console.WriteLine($"Iteration {report.Iteration,3}: log-likelihood {report.LogLikelihood:F2}");
        }

        if (report.Iteration == 20 && args is ["--kill"])
        {
            Console.WriteLine("Killing a silo. Orleans takes up to a minute to be sure of it...");
            silos.Kill(2);
        }
    });
    var options = new FitOptions { Tolerance = 0.01, Progress = progress };
    FitResult fit = await node.Client.FitAsync(model, keys, options, cancellation.Token);

    int loaded = model.Emissions[5] > model.Emissions[11] ? 0 : 1;
    (double six, double kept) = (model.Emissions[(loaded * 6) + 5], model.Transitions[(loaded * 2) + loaded]);
    Console.WriteLine($"{fit}.");
    Console.WriteLine($"The loaded die shows a six with probability {six:F3} (truly {Rolls.LoadedSix}),");
    Console.WriteLine($"and is kept for another roll with probability {kept:F3} (truly {Rolls.KeepLoaded}).");
    return 0;
}
catch (Exception) when (cancellation.IsCancellationRequested)
{
    Console.Error.WriteLine("Cancelled.");
    return 130;
}
finally
{
    folder.Delete(recursive: true);
}

/// <summary>A casino that switches between a fair die and a loaded one.</summary>
[HiddenMarkovModel(States = 2, Symbols = 6)]
internal sealed partial class Casino;

/// <summary>Unlike <see cref="Progress{T}"/>, this runs between iterations, where it could also save the model.</summary>
internal sealed class Reporter(Action<FitProgress> report) : IProgress<FitProgress>
{
    public void Report(FitProgress value) => report(value);
}
