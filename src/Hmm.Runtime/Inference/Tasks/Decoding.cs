using System.Runtime.CompilerServices;
using Hmm.Kernels;
using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>The best path of each sequence, and its score.</summary>
internal readonly unsafe struct Decoding<T>(int* paths, double* results) : IBatchTask<T>, IPieceTask<T>
    where T : unmanaged
{
    public bool BothWays => false;

    public bool KeepsRows => false;

    /// <param name="job">The call.</param>
    /// <param name="paths">Receives the paths, end to end.</param>
    /// <param name="results">Receives their log-probabilities.</param>
    /// <param name="skipImpossible">Whether an impossible sequence gets −∞ and missing states, rather than an exception.</param>
    [MethodImpl(Lanes.Hot)]
    public static void Run(in Job<T> job, int* paths, double* results, bool skipImpossible = false)
    {
        new Span<double>(results, job.Data.Count).Fill(Likelihood<T>.OfNothing(job));
        var task = new Decoding<T>(paths, results);
        Traversal<T>.Run(job, ref task);
        for (int sequence = 0; sequence < job.Data.Count; sequence++)
        {
            if (!double.IsFinite(results[sequence]) || job.Plan.ForcesExtendedRange)
            {
                task.Finish(job, sequence, skipImpossible);
            }
        }
    }

    /// <summary>Returns the job with each sequence's best path for its labels.</summary>
    public static Job<T> Label(in Job<T> job, int* paths)
    {
        using Scratch scores = Scratch.Of<double>(job.Data.Count);
        Run(job, paths, (double*)scores.Pointer);
        return job with { Labels = paths, FollowsBestPaths = false };
    }

    public void Short(in Job<T> job, Piece* pieces, int count)
    {
        Decoding<T> task = this;
        Traversal<T>.RunPieces(job, ref task, pieces, count);
    }

    [MethodImpl(Lanes.Hot)]
    public void Run<TLanes>(in Job<T> job, Piece* pieces, int count, int mostSteps)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Piece* group = stackalloc Piece[TLanes.Count];
        int** lanePaths = stackalloc int*[TLanes.Count];
        using Scratch winners =
            Scratch.Of<byte>(((long)mostSteps * WinnerLayout.StepBytes(job.States, TLanes.Count)) + WinnerLayout.Slack);
        using var pass = new ViterbiPass<T, TLanes>(job, mostSteps, winners.Pointer, advance: 0);
        for (; count > 0; count -= TLanes.Count, pieces += TLanes.Count)
        {
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                group[lane] = lane < count ? pieces[lane] : default;
            }

            pass.Run(group);
            for (int lane = 0; lane < Math.Min(count, TLanes.Count); lane++)
            {
                lanePaths[lane] = PathOf(job, group[lane]);
                results[group[lane].Sequence] = pass.Close(lane, out lanePaths[lane][group[lane].Steps - 1]);
            }

            Traceback.Run<TLanes>(winners.Pointer, job.States, group, lanePaths);
        }
    }

    public void Long(in Job<T> job, in Band<T> band)
    {
        var sweep = new Relaxation<T>(job, band, SweepKind.Viterbi);
        using Scratch winners = Scratch.Of<byte>(sweep.WinnerBytes);
        sweep.Winners = winners.Pointer;
        sweep.Run(threads: 1);
        Trace(job, band, sweep);
        if (!UsesOnlyTrueScores(job, band))
        {
            sweep.Run(threads: 1, inOrder: true);
            Trace(job, band, sweep);
        }

        double score = 0;
        for (int k = 0; k < band.Count; k++)
        {
            score = (band.Pieces[k].Start == 0 ? 0 : score) + band.Forward[k].LogScale;
            if (band.EndsSequence(k))
            {
                results[band.Pieces[k].Sequence] =
                    score + Traceback.BestEnd(ref band.Forward[k].Last[0], 1, job.Chain.Logs.Exit, out _);
            }
        }
    }

    /// <summary>Deals with a sequence that is impossible, or whose score is NaN because its digits were lost.</summary>
    private void Finish(in Job<T> job, int sequence, bool skipImpossible)
    {
        int* path = paths + job.Data.Offset(sequence);
        int steps = job.Data.Steps(sequence);
        bool mayHavePath = steps > 0 && (job.Emission.IsNeverZero || !double.IsNegativeInfinity(results[sequence]));
        bool found = mayHavePath
            ? ExtendedViterbi<T>.TryDecode(job, sequence, path, out results[sequence])
            : double.IsFinite(results[sequence]);
        if (!found)
        {
            new Span<int>(path, steps).Fill(Observation.Missing);
        }

        if (!found && !skipImpossible)
        {
            throw Likelihood<T>.Impossible(job, sequence);
        }
    }

    private int* PathOf(in Job<T> job, in Piece piece) => paths + job.Data.Offset(piece.Sequence) + piece.Start;

    /// <summary>Whether the path enters each piece with the score that it left the one before with.</summary>
    private bool UsesOnlyTrueScores(in Job<T> job, in Band<T> band)
    {
        for (int k = 1; k < band.Count; k++)
        {
            int state = *PathOf(job, band.Pieces[k]);
            if (band.Pieces[k].Start > 0
                && band.Forward[k].Entered[state] - band.Forward[k - 1].Carry[state] > Guard.ScoreAgreement)
            {
                return false;
            }
        }

        return true;
    }

    private void Trace(in Job<T> job, in Band<T> band, in Relaxation<T> sweep)
    {
        switch (sweep.Lanes)
        {
            case 1: TraceChains<Lanes1>(job, band, sweep); break;
            case 2: TraceChains<Lanes2>(job, band, sweep); break;
            case 4: TraceChains<Lanes4>(job, band, sweep); break;
            default: TraceChains<Lanes8>(job, band, sweep); break;
        }

        for (int chain = (band.Count - 1) / sweep.ChainPieces; chain > 0; chain--)
        {
            Repair(job, band, sweep, chain - 1);
        }
    }

    /// <summary>Traces all chains at once. One that ends in the middle of a sequence starts from a guess.</summary>
    [MethodImpl(Lanes.Hot)]
    private void TraceChains<TLanes>(in Job<T> job, in Band<T> band, in Relaxation<T> sweep)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Piece* group = stackalloc Piece[TLanes.Count];
        int** lanePaths = stackalloc int*[TLanes.Count];
        for (int g = 0; g < sweep.Groups; g++)
        {
            for (int position = sweep.ChainPieces - 1; position >= 0; position--)
            {
                byte* winners = sweep.WinnersOf(g, position);
                for (int lane = 0; lane < TLanes.Count; lane++)
                {
                    int k = (((g * TLanes.Count) + lane) * sweep.ChainPieces) + position;
                    group[lane] = k < band.Count ? band.Pieces[k] : default;
                    if (k >= band.Count)
                    {
                        continue;
                    }

                    int last = group[lane].Steps - 1;
                    int* path = lanePaths[lane] = PathOf(job, group[lane]);
                    if (band.EndsSequence(k) || position == sweep.ChainPieces - 1)
                    {
                        Traceback.BestEnd(ref band.Forward[k].Last[0], 1, job.Chain.Logs.Exit, out path[last]);
                    }
                    else
                    {
                        path[last] = Traceback.Before(winners, job.States, TLanes.Count, lane, last, path[last + 1]);
                    }
                }

                Traceback.Run<TLanes>(winners, job.States, group, lanePaths);
            }
        }
    }

    /// <summary>Traces a chain again from its true end, until the path meets the one that is there.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Repair(in Job<T> job, in Band<T> band, in Relaxation<T> sweep, int chain)
    {
        for (int position = sweep.ChainPieces - 1; position >= 0; position--)
        {
            int k = (chain * sweep.ChainPieces) + position;
            if (band.EndsSequence(k))
            {
                return;
            }

            byte* winners = sweep.WinnersOf(chain / sweep.Lanes, position);
            int* path = PathOf(job, band.Pieces[k]);
            for (int t = band.Pieces[k].Steps - 1; t >= 0; t--)
            {
                int state = Traceback.Before(winners, job.States, sweep.Lanes, chain % sweep.Lanes, t, path[t + 1]);
                if (state == path[t])
                {
                    return;
                }

                path[t] = state;
            }
        }
    }
}
