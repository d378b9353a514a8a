using Hmm.Memory;
using Hmm.Training;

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
        Scheduler.For(_job.Plan.LogDomain ? 0 : Backward.IsNone ? 1 : 2, _job.Threads, ref band);
        for (int first = 0, last = 0; first < Count; first = ++last)
        {
            while (!EndsSequence(last))
            {
                last++;
            }

            double result = _job.Plan.LogDomain ? double.NaN : Close(first, last, forBeta);
            results[Pieces[first].Sequence] = double.IsNaN(result) ? SweepInLogs(first, last) : result;
        }
    }

    void IWork.Run(int index) =>
        new Relaxation<T>(_job, this, index == 0 ? SweepKind.Forward : SweepKind.Backward)
            .Run(Backward.IsNone ? _job.Threads : (_job.Threads + 1) / 2);

    /// <summary>
    /// The log-likelihood of a sequence from its scaled checkpoints, or NaN if the guard did not hold both ways.
    /// </summary>
    private double Close(int first, int last, bool forBeta)
    {
        double total = Distribution.Dot(Forward[last].Last, _job.Chain.Exit), result = Math.Log(total);
        double margin = Backward.IsNone ? Guard.Margin : _job.PosteriorMargin;
        bool held = total > margin * (Forward[last].LastDoubt + Guard.Underflow);
        for (int k = first; k <= last; k++)
        {
            result += Forward[k].LogScale;
            held &= Backward.IsNone || (k == first && !forBeta) || !double.IsNaN(Backward[k].LogScale);
        }

        // What the backward sweep has lost is weighed where it meets the forward one.
        if (!Backward.IsNone && last > first)
        {
            Checkpoint beta = Backward[first + 1];
            double doubt = Distribution.Total(beta.Doubt) + Guard.Underflow;
            held &= Distribution.Dot(Forward[first].Last, beta.Carry) > margin * doubt;
        }

        return held ? result : double.NaN;
    }

    private double SweepInLogs(int first, int last)
    {
        using var pass = new LogPass<T>(_job, PieceSteps);
        double result = 0;
        for (int k = first; k <= last && double.IsFinite(result); k++)
        {
            Pieces[k].InLogs = true;
            pass.Sweep(Pieces[k], backward: false, Forward[k]);
            result += Forward[k].LogScale;
        }

        for (int k = last; k > first && !Backward.IsNone && double.IsFinite(result); k--)
        {
            pass.Sweep(Pieces[k], backward: true, Backward[k]);
        }

        return double.IsFinite(result) ? result + pass.Close(Forward[last].Last) : result;
    }
}
