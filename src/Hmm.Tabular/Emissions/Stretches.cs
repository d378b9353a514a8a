using Hmm.Data;
using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>Runs of consecutive rows from all over the data, end to end, so that most rows have their lags before them.</summary>
internal sealed unsafe class Stretches
{
    private const int Length = 256, MostSteps = 10_000, MostValues = 1 << 20;

    public Stretches(in Dataset<double> data, int* labels, int width, Random random)
    {
        List<StepRange> all = [];
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            for (int start = 0, steps = data.Weight(sequence) > 0 ? data.Steps(sequence) : 0; start < steps; start += Length)
            {
                all.Add(new StepRange(sequence, start, Math.Min(Length, steps - start)));
            }
        }

        // One stretch is taken at random from each of some equal parts of the list.
        double share = Math.Min(MostSteps, MostValues / width) / all.Sum(range => (double)range.Steps);
        int count = (int)Math.Ceiling(all.Count * Math.Min(share, 1));
        (List<double> values, List<double> times, List<int> known) = ([], [], []);
        for (long part = 0; part < count; part++)
        {
            StepRange range = all[(int)random.NextInt64(all.Count * part / count, all.Count * (part + 1) / count)];
            values.AddRange(data.Slice(range));
            for (int t = range.Start; t < range.Start + range.Steps; t++)
            {
                times.Add((double)t / data.Steps(range.Sequence));
                known.Add(labels is null ? Observation.Missing : labels[data.Offset(range.Sequence) + t]);
            }
        }

        (Rows, Times, Labels) = (new PointSample([.. values], width), [.. times], labels is null ? null : [.. known]);
    }

    public PointSample Rows { get; }

    /// <summary>How far through its sequence each row is, from 0 to 1.</summary>
    public double[] Times { get; }

    /// <summary>The known state of each row, or a missing value; <see langword="null"/> without labels.</summary>
    public int[]? Labels { get; }
}
