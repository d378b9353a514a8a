using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;

namespace Hmm.Emissions;

/// <summary>The emissions of any <see cref="Density"/>.</summary>
/// <remarks>
/// A stage is <see cref="Tiles"/> in which point t × lanes + l is step t of lane l, followed by an offset for each point. With as
/// many lanes as a tile has points, a tile is a step. With fewer it spans several steps, so even one sequence fills the vectors,
/// and its rows are copied to where the recurrences want them.
/// </remarks>
internal sealed unsafe class PointEmission<T>(Density density) : Emission<T>(density, isInLogs: true)
    where T : unmanaged
{
    /// <summary>The tiles whose rows are copied at a time.</summary>
    private const int Chunk = 32;

    private enum Transfer
    {
        Probabilities,
        RelativeLogs,
        Logs,
        Weights,
    }

    /// <summary>A row is relative to its largest value, so a step costs only the surprise at which state that is.</summary>
    public override double BitsPerStep => Math.Min(Math.Log2(States), 3);

    public override int SumsLength { get; } = density.Layout.Length;

    private static int Width => Lanes.Widest;

    public override void Validate(ReadOnlySpan<T> values, int sequence) => density.Validate(values, sequence);

    public override long StageBytes(int lanes, int steps) => sizeof(double)
        * (((long)Tiles.For(lanes * steps) * (Tiles.Length(Dimensions) + Width))
            + (lanes == Width ? lanes * RunLength(steps) : 0));

    public override void Put(in Stage stage, int lane, ReadOnlySpan<T> values)
    {
        if (stage.Lanes == Width)
        {
            Tiles.ToDoubles(values, new Span<double>(Runs(stage) + (lane * RunLength(stage.Steps)), stage.Steps * Dimensions));
        }
        else
        {
            Tiles.Put(Tile(stage, 0), Dimensions, lane, stage.Lanes, stage.Steps, values);
        }
    }

    public override void FinishStage(in Stage stage)
    {
        int points = stage.Lanes * stage.Steps, tiles = Tiles.For(points);
        if (stage.Lanes == Width)
        {
            density.Interleave(Runs(stage), (nint)RunLength(stage.Steps), tiles, Tile(stage, 0));
        }
        else
        {
            Tiles.Put<T>(Tile(stage, 0), Dimensions, points, gap: 1, (tiles * Width) - points, []);
        }

        density.Annotate(Tile(stage, 0), tiles);
    }

    public override double* Evaluate(in Stage stage, int start, int steps, double* rows, int stride)
    {
        Run(Transfer.Probabilities, stage, start, steps, rows, stride, null);
        return Offsets(stage) + (start * stage.Lanes);
    }

    public override double* EvaluateLogs(in Stage stage, int start, int steps, double* rows, int stride, bool takeOutLargest)
    {
        Run(takeOutLargest ? Transfer.RelativeLogs : Transfer.Logs, stage, start, steps, rows, stride, null);
        return takeOutLargest ? Offsets(stage) + (start * stage.Lanes) : null;
    }

    public override void EvaluateRaw(in Stage stage, int start, int steps, double* rows, int stride) =>
        Run(Transfer.Logs, stage, start, steps, rows, stride, null);

    public override double* EvaluateRaw(ReadOnlySpan<T> observation, double* room)
    {
        using var memory = new Scratch((nuint)StageBytes(lanes: 1, steps: 1));
        var stage = new Stage(memory.Pointer, lanes: 1, steps: 1, ranges: null);
        Put(stage, 0, observation);
        FinishStage(stage);
        Run(Transfer.Logs, stage, 0, 1, room, Lanes.Pad(States), null);
        return room;
    }

    public override void Accumulate(in Stage stage, int start, int steps, double* gamma, int stride, double* sums) =>
        Run(Transfer.Weights, stage, start, steps, gamma, stride, sums);

    public override void Merge(double* total, double* sums) => Commit(sums, 1, new Span<double>(total, SumsLength));

    public override void Commit(double* sums, double weight, Span<double> statistics) =>
        density.Layout.Add(statistics, new Span<double>(sums, SumsLength), weight);

    /// <summary>
    /// Each state starts from a cluster of the data. Without labels, clusters take the order in which they occur.
    /// </summary>
    public override void Initialize(
        in Dataset<T> data, int* labels, bool isOrdered, int start, Random random, FitOptions options)
    {
        (int Sequence, int Step)[] steps = [.. Pick(data, null, random), .. labels is null ? [] : Pick(data, labels, random)];
        double[] values = new double[steps.Length * Dimensions], times = new double[steps.Length];
        int[] known = new int[steps.Length];
        foreach ((int i, (int sequence, int step)) in steps.Index())
        {
            known[i] = labels is null ? Observation.Missing : labels[data.Offset(sequence) + step];
            times[i] = (double)step / data.Steps(sequence);
            for (int d = 0; d < Dimensions; d++)
            {
                values[(i * Dimensions) + d] = Tiles.ToDouble(data.Slice(sequence, step, 1)[d]);
            }
        }

        // States in order may emit alike, so there a step's place in its sequence counts as much as its values.
        var sample = new PointSample(values, Dimensions);
        int[] clusters = KMeans.Cluster(isOrdered ? sample.Beside(times) : sample, States, random, start, known);
        if (labels is null)
        {
            // That is the order which a left-to-right model needs, and any other does not mind.
            int[] order =
                [.. clusters.Zip(times).GroupBy(p => p.First).OrderBy(g => g.Average(p => p.Second)).Select(g => g.Key)];
            clusters = Array.ConvertAll(clusters, cluster => Array.IndexOf(order, cluster));
        }

        density.Initialize(sample, clusters, random, options);
    }

    /// <summary>Picks some of the steps that have a weight and, if there are labels, a label.</summary>
    private List<(int, int)> Pick(in Dataset<T> data, int* labels, Random random)
    {
        List<(int, int)> picked = [];
        long[]? picks = null;

        // The first round counts the steps, and the second collects those that were picked.
        for (int round = 0; round < 2; round++)
        {
            long seen = 0;
            for (int sequence = 0; sequence < data.Count; sequence++)
            {
                for (int t = 0, steps = data.Weight(sequence) > 0 ? data.Steps(sequence) : 0; t < steps; t++)
                {
                    if ((labels is null || labels[data.Offset(sequence) + t] >= 0)
                        && seen++ == (picked.Count < picks?.Length ? picks[picked.Count] : -1))
                    {
                        picked.Add((sequence, t));
                    }
                }
            }

            picks ??= PointSample.Pick(seen, density, random);
        }

        return picked;
    }

    private double* Tile(in Stage stage, int index) => (double*)stage.Memory + ((nint)index * Tiles.Length(Dimensions));

    private double* Offsets(in Stage stage) => Tile(stage, Tiles.For(stage.Lanes * stage.Steps));

    /// <summary>Where each lane's values lie as they came, before they are turned into tiles that are steps.</summary>
    private double* Runs(in Stage stage) => Offsets(stage) + (stage.Steps * Width);

    /// <summary>An odd number of cache lines keeps the lanes' runs out of each other's cache sets.</summary>
    private long RunLength(int steps) => ((((long)steps * Dimensions) + Lanes.Most - 1) & -Lanes.Most) | Lanes.Most;

    [MethodImpl(Lanes.Hot)]
    private void Run(Transfer transfer, in Stage stage, int start, int steps, double* rows, int stride, double* sums)
    {
        Debug.Assert(start >= 0 && start + steps <= stage.Steps, "The steps are not on the stage.");
        if (stage.Lanes == Width)
        {
            RunTiles(transfer, stage, start, steps, rows, stride, sums);
            return;
        }

        int lanes = stage.Lanes, first = start * lanes, end = (start + steps) * lanes, pitch = States * Width;
        int shift = int.Log2(lanes), chunk = Math.Min(Chunk, Tiles.For(end) - (first / Width));
        using Scratch scratch = Scratch.Of<double>(chunk * pitch);
        var own = (double*)scratch.Pointer;
        for (int tile = first / Width; tile < Tiles.For(end); tile += chunk)
        {
            int count = Math.Min(chunk, Tiles.For(end) - tile);
            if (transfer == Transfer.Weights)
            {
                new Span<double>(own, count * pitch).Clear();
            }
            else
            {
                RunTiles(transfer, stage, tile, count, own, pitch, sums);
            }

            for (int point = Math.Max(first, tile * Width); point < Math.Min(end, (tile + count) * Width); point++)
            {
                double* inTile = own + (((point / Width) - tile) * pitch) + (point % Width);
                double* inRow = rows + ((nint)((point >> shift) - start) * stride) + (point & (lanes - 1));
                for (int j = 0; j < States; j++, inTile += Width, inRow += lanes)
                {
                    _ = transfer == Transfer.Weights ? *inTile = *inRow : *inRow = *inTile;
                }
            }

            if (transfer == Transfer.Weights)
            {
                RunTiles(transfer, stage, tile, count, own, pitch, sums);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RunTiles(Transfer transfer, in Stage stage, int first, int count, double* rows, int stride, double* sums)
    {
        if (transfer == Transfer.Weights)
        {
            density.Accumulate(Tile(stage, first), count, rows, stride, new Span<double>(sums, SumsLength));
            return;
        }

        density.Logs(Tile(stage, first), count, rows, stride);
        if (transfer == Transfer.Probabilities)
        {
            density.Exponentiate(rows, count, stride, Offsets(stage) + (first * Width));
        }
        else if (transfer == Transfer.RelativeLogs)
        {
            density.SubtractLargest(rows, count, stride, Offsets(stage) + (first * Width));
        }
    }
}
