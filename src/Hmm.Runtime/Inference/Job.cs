using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Models;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>One call: a model, the data that it runs on, and how to run it.</summary>
internal unsafe struct Job<T>
    where T : unmanaged
{
    public required HiddenChain Chain;
    public required Emission<T> Emission;
    public required Plan Plan;
    public required Dataset<T> Data;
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

    public readonly int States => Chain.States;

    /// <summary>How many times a total must exceed its doubt for posteriors to be taken from it.</summary>
    public readonly double PosteriorMargin => IsTraining ? Guard.CountingMargin : Guard.Margin;

    /// <summary>
    /// The values from one row to the next. An odd number of vectors keeps rows out of each other's cache sets.
    /// </summary>
    public readonly int Stride(int lanes) => lanes == 1 ? Lanes.Pad(States) : (States | 1) * lanes;

    /// <summary>The values of a buffer of rows, with room for the tiles that reach past the last one.</summary>
    public readonly long RowsLength(int lanes, long rows) => (rows * Stride(lanes)) + (Lanes.Most * lanes);

    /// <summary>Stages a piece in each lane.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly Stage Stage(byte* memory, Piece* pieces, int lanes)
    {
        Cancellation.ThrowIfCancellationRequested();
        int longest = 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            longest = Math.Max(longest, pieces[lane].Steps);
        }

        var stage = new Stage((nint)memory, lanes, longest);
        for (int lane = 0; lane < lanes; lane++)
        {
            Piece* piece = pieces + lane;
            Debug.Assert(
                piece->Steps == 0 || (piece->Start >= 0 && piece->Steps <= Data.Steps(piece->Sequence) - piece->Start),
                "A piece leaves its sequence.");
            Emission.Put(stage, lane, piece->Steps == 0 ? default : Data.Slice(piece->Sequence, piece->Start, piece->Steps));
        }

        Emission.Seal(stage);
        return stage;
    }

    /// <summary>Rules out every state but the known one, in the emission rows of labelled steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void ApplyLabels(Piece* pieces, int lanes, int start, int steps, double* rows, double impossible)
    {
        for (int lane = 0; Labels is not null && lane < lanes; lane++)
        {
            ApplyLabels(pieces[lane], start, Math.Min(steps, pieces[lane].Steps - start), rows + lane, lanes, impossible);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private readonly void ApplyLabels(in Piece piece, int start, int steps, double* row, int lanes, double impossible)
    {
        int* labels = Labels + Data.Offset(piece.Sequence) + piece.Start + start;
        for (int t = 0; t < steps; t++, row += Stride(lanes))
        {
            if (labels[t] >= 0)
            {
                Debug.Assert(labels[t] < States, "A label was not checked.");
                double own = row[labels[t] * lanes];
                for (int j = 0; j < States; j++)
                {
                    row[j * lanes] = impossible;
                }

                row[labels[t] * lanes] = own;
            }
        }
    }
}
