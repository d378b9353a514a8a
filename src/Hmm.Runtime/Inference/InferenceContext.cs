using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>One call: a model's two parts, the data that they run on, and how to run them.</summary>
internal unsafe struct InferenceContext<T>
    where T : unmanaged
{
    public TransitionModel Transitions;
    public Emission<T> Emission;
    public Plan Plan;
    public Dataset<T> Data;
    public CancellationToken Cancellation;
    public int Threads;

    /// <summary>Whether sequences of weight 0 are left out.</summary>
    public bool IsTraining;

    /// <summary>
    /// The known state of each step of the batch, or a negative number; <see langword="null"/> if none is known.
    /// </summary>
    public int* Labels;

    /// <summary>Whether training takes each sequence's best path for its labels.</summary>
    public bool FollowsBestPaths;

    /// <summary>The call's matrices for several steps at once; <see langword="null"/> if it takes one step at a time.</summary>
    public PhraseTable* Phrases;

    /// <summary>Checks the data, for a call on one thread.</summary>
    /// <param name="transitions">The model's hidden states.</param>
    /// <param name="emission">What they emit.</param>
    /// <param name="plan">How to run.</param>
    /// <param name="batch">The caller's data.</param>
    /// <param name="offsets">Room for one value more than there are sequences, which must outlive the context.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public InferenceContext(
        TransitionModel transitions, Emission<T> emission, Plan plan, in SequenceBatch<T> batch, long* offsets)
    {
        Data = new Dataset<T>(batch, emission, offsets);
        Transitions = transitions;
        Emission = emission;
        Plan = plan;
        Threads = 1;
    }

    public readonly int States => Transitions.States;

    /// <summary>How many times a total must exceed its underflow bound for posteriors to be taken from it.</summary>
    public readonly double PosteriorMargin => IsTraining ? Guard.CountingMargin : Guard.Margin;

    public readonly bool TakesRuns => Phrases is not null && Phrases->Phrasing.IsOfRuns;

    /// <inheritdoc cref="PhraseTable.UnitFactor"/>
    public readonly int UnitFactor => Phrases is null ? 1 : Phrases->UnitFactor;

    /// <inheritdoc cref="PhraseTable.Stretch"/>
    public readonly int Stretch => Phrases is null ? 1 : Phrases->Stretch;

    /// <summary>The log-likelihood of an empty sequence.</summary>
    public readonly double EmptyLogLikelihood => Transitions.Final is null || IsTraining ? 0 : double.NegativeInfinity;

    /// <summary>The steps of a sequence, or 0 if it is left out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int StepsOf(int sequence) => IsTraining && Data.Weight(sequence) == 0 ? 0 : Data.Steps(sequence);

    /// <summary>
    /// The values from one row to the next. An odd number of vectors keeps rows out of each other's cache sets.
    /// </summary>
    public readonly int Stride(int lanes) => lanes == 1 ? Lanes.Pad(States) : (States | 1) * lanes;

    /// <summary>How many of these segments a thread takes at a time.</summary>
    public readonly int UnitSegments(SegmentList segments) => Plan.UnitSegments(segments, UnitFactor);

    /// <summary>The values of a buffer of rows, with room for the whole vectors that are written past the last one.</summary>
    public readonly long RowsLength(int lanes, long rows) => (rows * Stride(lanes)) + (Lanes.Most * lanes);

    /// <summary>The values of room for the transitions' weights in a block.</summary>
    public readonly long WeightsLength(int lanes, int steps) => (long)Transitions.WeightsPerStep * lanes * steps;

    /// <summary>The probabilities of the transitions into one step.</summary>
    public readonly ReadOnlySpan<double> StepWeights(int sequence, int step, double* room) =>
        Transitions.StepWeights(Transitions.Varies ? Coordinates.IfReal(Data[sequence]) : default, step, room);

    /// <summary>Lays out a stage for up to this many steps in each lane. It has none until it is filled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Stage ReserveStage(ref BufferLayout layout, int lanes, int mostSteps) =>
        new(layout.Take<byte>(Emission.StageBytes(lanes, mostSteps)), lanes, steps: 0, layout.Take<StepRange>(lanes));

    /// <summary>Copies the observations of a segment into each lane of a stage.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void FillStage(ref Stage stage, Segment* segments)
    {
        Cancellation.ThrowIfCancellationRequested();
        int longest = 0;
        for (int lane = 0; lane < stage.Lanes; lane++)
        {
            (int sequence, int start, int steps) = (segments[lane].Sequence, segments[lane].Start, segments[lane].Steps);
            Debug.Assert(steps == 0 || (start >= 0 && steps <= Data.Steps(sequence) - start), "A segment leaves its sequence.");
            stage.Ranges[lane] = new StepRange(sequence, start, steps);
            longest = Math.Max(longest, steps);
        }

        stage = new Stage(stage.Memory, stage.Lanes, longest, stage.Ranges);
        Emission.Fill(stage, Data);
    }

    /// <summary>In the emission rows of labelled steps, gives every state but the known one the value for impossible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void ApplyLabels(in Stage stage, int start, int steps, double* rows, double impossible)
    {
        if (Labels is null)
        {
            return;
        }

        for (int lane = 0; lane < stage.Lanes; lane++)
        {
            StepRange range = stage.Ranges[lane];
            int* labels = Labels + Data.Offset(range.Sequence) + range.Start + start;
            ApplyLabels(labels, Math.Min(steps, range.Steps - start), rows + lane, stage.Lanes, impossible);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private readonly void ApplyLabels(int* labels, int steps, double* row, int lanes, double impossible)
    {
        for (int t = 0; t < steps; t++, row += Stride(lanes))
        {
            if (labels[t] >= 0)
            {
                Debug.Assert(labels[t] < Transitions.ModelStates, "A label was not checked.");
                int substates = Transitions.Substates, first = labels[t] * substates;
                for (int j = 0; j < States; j++)
                {
                    row[j * lanes] = (uint)(j - first) < substates ? row[j * lanes] : impossible;
                }
            }
        }
    }
}
