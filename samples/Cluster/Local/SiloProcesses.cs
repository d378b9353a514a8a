using System.Diagnostics;

namespace Cluster.Local;

/// <summary>Silos that run as child processes: this program again, with the arguments <c>silo PORTS ...</c>.</summary>
internal sealed class SiloProcesses : IDisposable
{
    private const string Ready = "ready";
    private static readonly TimeSpan LongestStart = TimeSpan.FromSeconds(90);

    private readonly List<Process> _processes = [];

    private SiloProcesses(int count) => Ports = SiloPorts.Find(count);

    public IReadOnlyList<SiloPorts> Ports { get; }

    /// <summary>Starts the silos one by one, and returns when all are members.</summary>
    /// <param name="count">How many.</param>
    /// <param name="arguments">Gives the further arguments of each.</param>
    /// <param name="printed">Receives each line that a silo prints, with the silo's index.</param>
    public static async Task<SiloProcesses> StartAsync(
        int count, Func<int, string[]> arguments, Action<int, string>? printed = null)
    {
        var silos = new SiloProcesses(count);
        try
        {
            for (int i = 0; i < count; i++)
            {
                await silos.StartAsync(i, arguments(i), printed).WaitAsync(LongestStart);
            }

            return silos;
        }
        catch
        {
            silos.Dispose();
            throw;
        }
    }

    /// <summary>
    /// The child's side. Its input closes when the parent ends, in whatever way, so no silo is ever left behind.
    /// </summary>
    public static async Task ServeAsync(Action<ISiloBuilder> configure)
    {
        new Thread(() =>
        {
            Console.In.ReadToEnd();
            Process.GetCurrentProcess().Kill();
        })
        { IsBackground = true }.Start();

        await using Node silo = await Node.StartSiloAsync(configure);
        Console.WriteLine(Ready);
        await Task.Delay(Timeout.Infinite);
    }

    public int ProcessId(int index) => _processes[index].Id;

    /// <summary>Ends a silo without warning, as a power cut would.</summary>
    public void Kill(int index)
    {
        _processes[index].Kill();
        _processes[index].WaitForExit();
    }

    public void Dispose()
    {
        for (int i = 0; i < _processes.Count; i++)
        {
            Kill(i);
            _processes[i].Dispose();
        }

        _processes.Clear();
    }

    private Task StartAsync(int index, string[] arguments, Action<int, string>? printed)
    {
        string dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string[] all = [typeof(SiloProcesses).Assembly.Location, "silo", Ports[index].ToString(), .. arguments];
        var start = new ProcessStartInfo(dotnet, all) { RedirectStandardInput = true, RedirectStandardOutput = true };
        Process process = Process.Start(start)!;
        _processes.Add(process);

        var ready = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        process.OutputDataReceived += (_, line) =>
        {
            switch (line.Data)
            {
                case null:
                    ready.TrySetException(new InvalidOperationException($"Silo {index} ended before it joined the cluster."));
                    break;
                case Ready:
                    ready.TrySetResult();
                    break;
                default:
                    printed?.Invoke(index, line.Data);
                    break;
            }
        };
        process.BeginOutputReadLine();
        return ready.Task;
    }
}
