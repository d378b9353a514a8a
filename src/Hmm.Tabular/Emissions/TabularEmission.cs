using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>Applies a <see cref="TabularFamily"/> to sequences. A stage holds <see cref="Points"/>.</summary>
internal sealed unsafe class TabularEmission<TLanes> : Emission<double>, IRowCheck<double>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The most vectors whose rows are copied at a time.</summary>
    private const int MostVectors = 32;

    private readonly TabularFamily _family;
    private readonly TableShape _shape;
    private readonly RowCheck _check;

    public TabularEmission(TabularFamily family)
        : base(family, isInLogs: true)
    {
        (_family, _shape, _check) = (family, family.Shape, new RowCheck(family.Shape));
        (States, History, SumsLength) = (family.EngineStates, family.Shape.History, family.Layout.Length);
    }

    /// <summary>What the rows hold. Posteriors go from the rows to the family, and all else goes the other way.</summary>
    private enum Transfer
    {
        Probabilities,
        RelativeLogs,
        Logs,
        Posteriors,
    }

    /// <summary>A row is divided by its largest value, so a step costs only about log₂ of the number of states.</summary>
    public override double BitsPerStep => Math.Min(Math.Log2(_family.Count), 3);

    public override int SumsLength { get; }

    public override void Validate(ReadOnlySpan<double> values, int sequence) => _check.Require(values, sequence);

    public void ValidateRows(ReadOnlySpan<double> rows, long firstRow) => _check.Require(rows, sequence: 0, firstRow);

    public override long StageBytes(int lanes, int steps) => sizeof(double) * Points.Length(_shape, lanes, steps);

    [MethodImpl(Lanes.Hot)]
    public override void Fill(in Stage stage, in Dataset<double> data)
    {
        var points = Points.Of(stage, _shape);
        bool isFull = stage.Lanes == TLanes.Count && TLanes.Count > 1;
        if (isFull)
        {
            Transpose(stage, data, points);
        }

        for (int lane = 0; lane < stage.Lanes; lane++)
        {
            StepRange range = stage.Ranges[lane];
            ReadOnlySpan<double> sequence = range.Steps > 0 ? data[range.Sequence] : [];
            int start = range.Steps > 0 ? range.Start : 0;
            if (isFull)
            {
                points.Copy(_shape, lane, sequence, start, from: -History, to: 0);
                points.PutFollowing(_shape, lane, sequence, start, range.Steps);
            }
            else
            {
                points.Put(_shape, lane, sequence, start, from: -History, range.Steps, stage.Steps);
            }
        }
    }

    public override void Put(in Stage stage, int lane, ReadOnlySpan<double> values) =>
        Points.Of(stage, _shape).Put(_shape, lane, values, start: 0, from: -History, values.Length / Dimensions, stage.Steps);

    public override void FinishStage(in Stage stage)
    {
    }

    public override double* Evaluate(in Stage stage, int start, int steps, double* rows, int stride) =>
        TransferSteps(Transfer.Probabilities, stage, start, steps, rows, stride, null);

    public override double* EvaluateLogs(in Stage stage, int start, int steps, double* rows, int stride, bool takeOutLargest)
    {
        double* offsets =
            TransferSteps(takeOutLargest ? Transfer.RelativeLogs : Transfer.Logs, stage, start, steps, rows, stride, null);
        return takeOutLargest ? offsets : null;
    }

    public override void EvaluateRaw(in Stage stage, int start, int steps, double* rows, int stride) =>
        TransferSteps(Transfer.Logs, stage, start, steps, rows, stride, null);

    public override double* EvaluateRaw(ReadOnlySpan<double> observation, double* room) =>
        EvaluateRaw(observation, step: 0, room);

    [MethodImpl(Lanes.Hot)]
    public override double* EvaluateRaw(ReadOnlySpan<double> sequence, int step, double* room)
    {
        using Scratch memory = Scratch.Of<double>(Points.Length(_shape, lanes: 1, steps: 1)), row = Scratch.Of<TLanes>(States);
        Points points = Points.Load((double*)memory.Pointer, _shape, sequence, step, steps: 1);
        _family.LogDensities(points, vectors: 1, (double*)row.Pointer, States * TLanes.Count);
        for (int j = 0; j < States; j++)
        {
            room[j] = ((double*)row.Pointer)[j * TLanes.Count];
        }

        return room;
    }

    public override void Accumulate(in Stage stage, int start, int steps, double* gamma, int stride, double* sums) =>
        TransferSteps(Transfer.Posteriors, stage, start, steps, gamma, stride, sums);

    public override void Merge(double* total, double* sums) => Commit(sums, 1, new Span<double>(total, SumsLength));

    public override void Commit(double* sums, double weight, Span<double> statistics) =>
        _family.Layout.Add(statistics, new Span<double>(sums, SumsLength), weight);

    /// <summary>Each state starts from a cluster of some stretches of the data.</summary>
    public override void Initialize(
        in Dataset<double> data, int* labels, bool isOrdered, int start, Random random, FitOptions options)
    {
        var stretches = new Stretches(data, labels, Dimensions, random);
        int[] clusters = KMeans.ClusterSteps(
            _family.FeaturesOf(stretches.Rows), stretches.Times, stretches.Labels, _family.Count, isOrdered, start, random);
        _family.Initialize(stretches.Rows, clusters, random, options);
    }

    /// <summary>Fills the steps of all lanes at once, and the one after them with NaN.</summary>
    private void Transpose(in Stage stage, in Dataset<double> data, Points points)
    {
        int width = Dimensions, pitch = (int)(points.Pitch / TLanes.Count);
        using Scratch room = Scratch.Of<int>(width * TLanes.Count);
        var slots = new Span<int>(room.Pointer, width * TLanes.Count);
        for (int t = 0, value = 0; t < TLanes.Count; t++)
        {
            for (int place = 0; place < width; place++)
            {
                slots[value++] = (place * pitch) + t;
            }
        }

        var target = new Stage((byte*)points.Column(0), stage.Lanes, stage.Steps, stage.Ranges);
        new Interleaving<double>(target, in data, slots, advance: TLanes.Count).RunAtWidth<TLanes>();
        for (int place = 0; place < width; place++)
        {
            ((TLanes*)points.Column(place))[stage.Steps] = TLanes.Broadcast(double.NaN);
        }
    }

    /// <summary>Passes the rows of some steps to or from the family, and returns their offsets.</summary>
    [MethodImpl(Lanes.Hot)]
    private double* TransferSteps(Transfer transfer, in Stage stage, int start, int steps, double* rows, int stride, double* sums)
    {
        Points points = Points.Of(stage, _shape).From(start);
        if (stage.Lanes == TLanes.Count)
        {
            TransferVectors(transfer, points, steps, rows, stride, sums);
            return points.Column(Dimensions);
        }

        // A vector spans several steps, so its rows go through a copy.
        int lanes = stage.Lanes, shift = int.Log2(lanes), states = States, pitch = states * TLanes.Count;
        int chunk = Math.Min(steps, MostVectors * TLanes.Count / lanes);
        using Scratch scratch = Scratch.Of<double>(points.Vectors(chunk) * pitch);
        var own = (double*)scratch.Pointer;
        for (int first = 0; first < steps; first += chunk)
        {
            int count = Math.Min(chunk, steps - first), vectors = points.Vectors(count);
            if (transfer == Transfer.Posteriors)
            {
                new Span<double>(own + ((vectors - 1) * pitch), pitch).Clear();
            }
            else
            {
                TransferVectors(transfer, points.From(first), vectors, own, pitch, sums);
            }

            for (int point = 0; point < count * lanes; point++)
            {
                double* inVector = own + ((uint)point / TLanes.Count * pitch) + ((uint)point % TLanes.Count);
                double* inRow = rows + ((nint)(first + (point >> shift)) * stride) + (point & (lanes - 1));
                for (int j = 0; j < states; j++, inVector += TLanes.Count, inRow += lanes)
                {
                    if (transfer == Transfer.Posteriors)
                    {
                        *inVector = *inRow;
                    }
                    else
                    {
                        *inRow = *inVector;
                    }
                }
            }

            if (transfer == Transfer.Posteriors)
            {
                TransferVectors(transfer, points.From(first), vectors, own, pitch, sums);
            }
        }

        return points.Column(Dimensions);
    }

    [MethodImpl(Lanes.Hot)]
    private void TransferVectors(Transfer transfer, in Points points, int vectors, double* rows, int stride, double* sums)
    {
        if (transfer == Transfer.Posteriors)
        {
            _family.Accumulate(points, vectors, rows, stride, new Span<double>(sums, SumsLength));
            return;
        }

        _family.LogDensities(points, vectors, rows, stride);
        if (transfer == Transfer.Probabilities)
        {
            RelativeRows<TLanes>.Exponentiate(rows, vectors, stride, States, points.Column(Dimensions));
        }
        else if (transfer == Transfer.RelativeLogs)
        {
            RelativeRows<TLanes>.SubtractLargest(rows, vectors, stride, States, points.Column(Dimensions));
        }
    }
}
