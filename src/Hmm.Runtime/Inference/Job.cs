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

    public readonly int States => Chain.States;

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
            Emission.Put(stage, lane, piece->Steps == 0 ? default : Data.Slice(piece->Sequence, piece->Start, piece->Steps));
        }

        Emission.Seal(stage);
        return stage;
    }
}
