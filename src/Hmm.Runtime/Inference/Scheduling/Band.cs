using Hmm.Memory;

namespace Hmm.Inference;

/// <summary>
/// Long sequences cut into pieces, with a checkpoint after each piece going forward and, if asked, one going backward.
/// </summary>
internal readonly unsafe struct Band<T> : IWork
    where T : unmanaged
{
    public readonly Piece* Pieces;
    public readonly int Count;
    public readonly int PieceSteps;
    public readonly long Steps;
    public readonly Checkpoint Forward;
    public readonly Checkpoint Backward;

    private readonly Job<T> _job;

    /// <summary>Lays the band out in <paramref name="carver"/>'s memory; with none, only measures it.</summary>
    public Band(in Job<T> job, ReadOnlySpan<int> sequences, long steps, int pieceSteps, bool bothWays, ref Carver carver)
    {
        (_job, Steps, PieceSteps) = (job, steps, pieceSteps);
        foreach (int sequence in sequences)
        {
            Count += ((job.Data.Steps(sequence) - 1) / PieceSteps) + 1;
        }

        Pieces = carver.Take<Piece>(Count);
        Forward = new Checkpoint(carver.Take<double>((bothWays ? 2 : 1) * Checkpoint.Length(job.States) * Count), job.States);
        Backward = bothWays ? Forward[Count] : default;
        int k = 0;
        foreach (int sequence in Pieces is null ? default : sequences)
        {
            for (int start = 0, left = job.Data.Steps(sequence); left > 0; k++)
            {
                Pieces[k] = new Piece(sequence, start, Math.Min(left, PieceSteps));
                (start, left) = (start + Pieces[k].Steps, left - Pieces[k].Steps);
                Pieces[k].Before = Pieces[k].Start > 0 ? Forward[k - 1] : default;
                Pieces[k].After = left > 0 && bothWays ? Backward[k + 1] : default;
            }
        }
    }

    public bool EndsSequence(int piece) => piece + 1 == Count || Pieces[piece + 1].Start == 0;

    /// <summary>Fills the checkpoints, exactly, and gives each sequence's log-likelihood.</summary>
    /// <param name="results">Where the log-likelihoods go.</param>
    /// <param name="forBeta">Whether beta must be exact on its own, and not only where alpha gives it weight.</param>
    public void Sweep(double* results, bool forBeta = false)
    {
        Band<T> band = this;
        Scheduler.For(_job.Plan.ForcesExtendedRange ? 0 : Backward.IsNone ? 1 : 2, _job.Threads, ref band);
        for (int first = 0, last = 0; first < Count; first = ++last)
        {
            while (!EndsSequence(last))
            {
                last++;
            }

            results[Pieces[first].Sequence] = Close(first, last, forBeta);
        }
    }

    void IWork.Run(int index) =>
        new Relaxation<T>(_job, this, index == 0 ? SweepKind.Forward : SweepKind.Backward)
            .Run(Backward.IsNone ? _job.Threads : (_job.Threads + 1) / 2);

    /// <summary>Repairs a sequence's checkpoints where the guard has failed, and returns its log-likelihood.</summary>
    private double Close(int first, int last, bool forBeta)
    {
        if (!new SweepRepair<T>(_job, this, first, last, backward: false).Run())
        {
            return double.NegativeInfinity;
        }

        double result = Forward[last].DotLast(_job.Chain.Exit).Log();
        for (int k = first; k <= last; k++)
        {
            result += Forward[k].LogScale;
        }

        if (!Backward.IsNone && double.IsFinite(result))
        {
            new SweepRepair<T>(_job, this, first, last, backward: true).Run(forBeta);
        }

        return result;
    }
}
