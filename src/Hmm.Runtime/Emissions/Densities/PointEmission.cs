using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;

namespace Hmm.Emissions;

/// <summary>The emissions of any <see cref="Density"/>.</summary>
/// <remarks>
/// A stage is <see cref="Tiles"/> in which point t × lanes + l is step t of lane l, followed by an offset for each point. With as
/// many lanes as a tile has points, a tile is a step. With fewer it spans several steps, so even one sequence fills the vectors,
/// and its rows are copied to where the recurrences want them. A mixture may keep its responsibilities after the offsets.
/// </remarks>
internal sealed unsafe class PointEmission<T>(Density density) : Emission<T>(density, isInLogs: true)
    where T : unmanaged
{
    /// <summary>The most tiles whose rows are copied at a time.</summary>
    private const int MostTiles = 32;

    private readonly int[] _slots = Interleaving<T>.Slots(density.Dimensions);

    // The components whose responsibilities are kept on the stage, so that counting need not evaluate them again. If there are
    // many, they would take more memory than the observations and rows do, and none is kept.
    private readonly int _keptComponents =
        density is IMixture { Components.Count: var all } && all <= 2 * (density.Dimensions + density.Count) ? all : 0;

    /// <summary>What the rows hold. Posteriors go from the rows to the density, and all else goes the other way.</summary>
    private enum Transfer
    {
        Probabilities,
        RelativeLogs,
        Logs,
        Posteriors,
    }

    /// <summary>A row is divided by its largest value, so a step costs only about log₂ of the number of states.</summary>
    public override double BitsPerStep => Math.Min(Math.Log2(States), 3);

    public override int SumsLength { get; } = density.Layout.Length;

    private static int Width => Lanes.Widest;

    public override void Validate(ReadOnlySpan<T> values, int sequence) => density.Validate(values, sequence);

    public override long StageBytes(int lanes, int steps)
    {
        long vectorsPerTile = Dimensions + 2 + (lanes == Width ? _keptComponents : 0);
        return sizeof(double) * Width * ((Tiles.For(lanes * steps) * vectorsPerTile) + Interleaving<T>.Overrun);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Fill(in Stage stage, in Dataset<T> data)
    {
        if (stage.Lanes != Width)
        {
            base.Fill(stage, data);
            return;
        }

        var interleaving = new Interleaving<T>(stage, in data, _slots, advance: _slots.Length + Width);
        Lanes.Dispatch(Width, ref interleaving);
        density.Annotate(Tile(stage, 0), stage.Steps);
    }

    public override void Put(in Stage stage, int lane, ReadOnlySpan<T> values) =>
        Tiles.Put(Tile(stage, 0), Dimensions, lane, stage.Lanes, stage.Steps, values);

    public override void FinishStage(in Stage stage)
    {
        int points = stage.Lanes * stage.Steps, tiles = Tiles.For(points);
        Tiles.Put<T>(Tile(stage, 0), Dimensions, points, gap: 1, (tiles * Width) - points, []);
        density.Annotate(Tile(stage, 0), tiles);
    }

    public override double* Evaluate(in Stage stage, int start, int steps, double* rows, int stride)
    {
        TransferSteps(Transfer.Probabilities, stage, start, steps, rows, stride, null);
        return Offsets(stage) + (start * stage.Lanes);
    }

    public override double* EvaluateLogs(in Stage stage, int start, int steps, double* rows, int stride, bool takeOutLargest)
    {
        TransferSteps(takeOutLargest ? Transfer.RelativeLogs : Transfer.Logs, stage, start, steps, rows, stride, null);
        return takeOutLargest ? Offsets(stage) + (start * stage.Lanes) : null;
    }

    public override void EvaluateRaw(in Stage stage, int start, int steps, double* rows, int stride) =>
        TransferSteps(Transfer.Logs, stage, start, steps, rows, stride, null);

    [MethodImpl(Lanes.Hot)]
    public override double* EvaluateRaw(ReadOnlySpan<T> observation, double* room)
    {
        int tileLength = Tiles.Length(Dimensions), states = States;
        using Scratch scratch = Scratch.Of<double>(tileLength + (states * Width));
        double* tile = (double*)scratch.Pointer, logs = tile + tileLength;
        density.LogDensities(tile, Tiles.Load(density, tile, observation), logs, states * Width);
        for (int j = 0; j < states; j++)
        {
            room[j] = logs[j * Width];
        }

        return room;
    }

    public override void Accumulate(in Stage stage, int start, int steps, double* gamma, int stride, double* sums) =>
        TransferSteps(Transfer.Posteriors, stage, start, steps, gamma, stride, sums);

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
                values[(i * Dimensions) + d] = Coordinates.From(data.Slice(sequence, step, 1)[d]);
            }
        }

        var sample = new PointSample(values, Dimensions);
        int[] clusters = KMeans.ClusterSteps(sample, times, labels is null ? null : known, States, isOrdered, start, random);
        density.Initialize(sample, clusters, random, options);
    }

    /// <summary>Picks some of the steps that have a weight and, if there are labels, a label.</summary>
    private List<(int, int)> Pick(in Dataset<T> data, int* labels, Random random)
    {
        long eligible = 0;
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            for (int t = 0, steps = data.Steps(sequence); t < steps; t++)
            {
                eligible += IsEligible(data, labels, sequence, t) ? 1 : 0;
            }
        }

        long[] picks = PointSample.Pick(eligible, density, random);
        List<(int, int)> picked = [];
        long seen = 0;
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            for (int t = 0, steps = data.Steps(sequence); t < steps && picked.Count < picks.Length; t++)
            {
                if (IsEligible(data, labels, sequence, t) && seen++ == picks[picked.Count])
                {
                    picked.Add((sequence, t));
                }
            }
        }

        return picked;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static bool IsEligible(in Dataset<T> data, int* labels, int sequence, int step) =>
            data.Weight(sequence) > 0 && (labels is null || labels[data.Offset(sequence) + step] >= 0);
    }

    private double* Tile(in Stage stage, int index) => (double*)stage.Memory + ((nint)index * Tiles.Length(Dimensions));

    private double* Offsets(in Stage stage) => Tile(stage, Tiles.For(stage.Lanes * stage.Steps));

    private double* Responsibilities(in Stage stage, int tile) =>
        Offsets(stage) + ((stage.Steps + ((nint)tile * _keptComponents)) * Width);

    /// <summary>Passes the rows of some steps to or from the density, through a copy unless each step is one tile.</summary>
    [MethodImpl(Lanes.Hot)]
    private void TransferSteps(Transfer transfer, in Stage stage, int start, int steps, double* rows, int stride, double* sums)
    {
        Debug.Assert(start >= 0 && start + steps <= stage.Steps, "The steps are not on the stage.");
        if (stage.Lanes == Width)
        {
            TransferTiles(transfer, stage, start, steps, rows, stride, sums);
            return;
        }

        int lanes = stage.Lanes, first = start * lanes, end = (start + steps) * lanes, states = States, pitch = states * Width;
        int shift = int.Log2(lanes), chunk = Math.Min(MostTiles, Tiles.For(end) - (first / Width));
        using Scratch scratch = Scratch.Of<double>(chunk * pitch);
        var own = (double*)scratch.Pointer;
        for (int tile = first / Width; tile < Tiles.For(end); tile += chunk)
        {
            int count = Math.Min(chunk, Tiles.For(end) - tile);
            if (transfer == Transfer.Posteriors)
            {
                new Span<double>(own, count * pitch).Clear();
            }
            else
            {
                TransferTiles(transfer, stage, tile, count, own, pitch, sums);
            }

            for (int point = Math.Max(first, tile * Width); point < Math.Min(end, (tile + count) * Width); point++)
            {
                double* inTile = own + (((point / Width) - tile) * pitch) + (point % Width);
                double* inRow = rows + ((nint)((point >> shift) - start) * stride) + (point & (lanes - 1));
                for (int j = 0; j < states; j++, inTile += Width, inRow += lanes)
                {
                    if (transfer == Transfer.Posteriors)
                    {
                        *inTile = *inRow;
                    }
                    else
                    {
                        *inRow = *inTile;
                    }
                }
            }

            if (transfer == Transfer.Posteriors)
            {
                TransferTiles(transfer, stage, tile, count, own, pitch, sums);
            }
        }
    }

    /// <summary>Passes rows to or from the density, one for each tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TransferTiles(Transfer transfer, in Stage stage, int first, int count, double* rows, int stride, double* sums)
    {
        double* tiles = Tile(stage, first), offsets = Offsets(stage) + (first * Width);
        IMixture? mixture = _keptComponents > 0 && stage.Lanes == Width ? (IMixture)density : null;
        if (transfer == Transfer.Posteriors)
        {
            var statistics = new Span<double>(sums, SumsLength);
            if (mixture is null)
            {
                density.Accumulate(tiles, count, rows, stride, statistics);
            }
            else
            {
                mixture.AccumulateComponents(tiles, count, rows, stride, Responsibilities(stage, first), statistics);
            }

            return;
        }

        if (mixture is not null)
        {
            mixture.Evaluate(tiles, count, rows, stride, Responsibilities(stage, first), normalizes: false);
            if (transfer == Transfer.Probabilities)
            {
                density.Exponentiate(rows, count, stride, offsets);
            }
        }
        else if (transfer == Transfer.Probabilities)
        {
            density.Probabilities(tiles, count, rows, stride, offsets);
        }
        else
        {
            density.LogDensities(tiles, count, rows, stride);
        }

        if (transfer == Transfer.RelativeLogs)
        {
            density.SubtractLargest(rows, count, stride, offsets);
        }
    }
}
