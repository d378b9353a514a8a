using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Hmm.Orleans.Benchmarks;

/// <summary>What an iteration costs: the median time, and the mean processor time and message bytes of this process.</summary>
internal readonly record struct Cost(double Milliseconds, double ProcessorMilliseconds, double BytesSent, double BytesReceived);

/// <summary>
/// Trains for a set time, and measures the iterations after the first few, which load the data and compile the code.
/// </summary>
internal sealed class Iterations(TimeSpan duration) : IProgress<FitProgress>, IDisposable
{
    private const int Skipped = 2;
    private const int Fewest = 5;

    private readonly List<(long Time, TimeSpan Processor, long Sent, long Received)> _marks = [];
    private readonly CancellationTokenSource _enough = new();
    private long _sent;
    private long _received;

    public static async Task<Cost> MeasureAsync(double seconds, Func<FitOptions, CancellationToken, Task> fit)
    {
        using var run = new Iterations(TimeSpan.FromSeconds(seconds));
        using MeterListener messages = run.CountBytes();

        // The prior keeps every parameter away from 0, so that the work and the size of the model's file stay the same
        // throughout.
        var options = new FitOptions
        {
            MaxIterations = int.MaxValue,
            Tolerance = 0,
            Priors = new Priors { Initial = 1, Transitions = 1, Emissions = 1 },
            Progress = run,
        };
        try
        {
            await fit(options, run._enough.Token);
            throw new InvalidOperationException("Training stopped before it had been measured.");
        }
        catch (OperationCanceledException)
        {
            return run.Summary();
        }
    }

    public void Report(FitProgress value)
    {
        if (value.Iteration >= Skipped)
        {
            (long sent, long received) = (Volatile.Read(ref _sent), Volatile.Read(ref _received));
            _marks.Add((Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime, sent, received));
        }

        if (_marks.Count > Fewest && Stopwatch.GetElapsedTime(_marks[0].Time) > duration)
        {
            _enough.Cancel();
        }
    }

    public void Dispose() => _enough.Dispose();

    /// <summary>Adds up the sizes that Orleans records for its messages, with their headers.</summary>
    private MeterListener CountBytes()
    {
        const string Sent = "orleans-messaging-sent-messages-size", Received = "orleans-messaging-received-messages-size";
        var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) =>
            {
                if (instrument.Name is Sent or Received)
                {
                    self.EnableMeasurementEvents(instrument);
                }
            },
        };
        listener.SetMeasurementEventCallback<int>((instrument, bytes, _, _) =>
            Interlocked.Add(ref instrument.Name == Sent ? ref _sent : ref _received, bytes));
        listener.Start();
        return listener;
    }

    private Cost Summary()
    {
        double[] times =
            [.. _marks.Zip(_marks.Skip(1), (a, b) => Stopwatch.GetElapsedTime(a.Time, b.Time).TotalMilliseconds).Order()];
        var (first, last, count) = (_marks[0], _marks[^1], (double)times.Length);
        return new Cost(
            times[times.Length / 2],
            (last.Processor - first.Processor).TotalMilliseconds / count,
            (last.Sent - first.Sent) / count,
            (last.Received - first.Received) / count);
    }
}
