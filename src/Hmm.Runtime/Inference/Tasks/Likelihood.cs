using System.Runtime.CompilerServices;
using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>The log-likelihood of each sequence.</summary>
internal readonly unsafe struct Likelihood<T>(double* results) : IBatchTask<T>, IPieceTask<T>
    where T : unmanaged
{
    public bool BothWays => false;

    public bool KeepsRows => false;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run(in Job<T> job, double* results)
    {
        new Span<double>(results, job.Data.Count).Fill(OfNothing(job));
        var task = new Likelihood<T>(results);
        Traversal<T>.Run(job, ref task);
    }

    /// <summary>The log-likelihood of an empty sequence.</summary>
    public static double OfNothing(in Job<T> job) => job.Chain.Final is null || job.IsTraining ? 0 : double.NegativeInfinity;

    /// <summary>The sum over the batch, with its weights.</summary>
    public static double Total(in Job<T> job)
    {
        if (job.FollowsBestPaths)
        {
            using Scratch paths = Scratch.Of<int>(job.Data.TotalSteps);
            return Total(Decoding<T>.Label(job, (int*)paths.Pointer));
        }

        using Scratch scratch = Scratch.Of<double>(job.Data.Count);
        Run(job, (double*)scratch.Pointer);
        return Total(job, (double*)scratch.Pointer);
    }

    /// <summary>Sums the results of a batch, with its weights.</summary>
    /// <exception cref="ImpossibleSequenceException">A result is −∞.</exception>
    [MethodImpl(Lanes.Hot)]
    public static double Total(in Job<T> job, double* results)
    {
        double total = 0;
        for (int sequence = 0; sequence < job.Data.Count; sequence++)
        {
            total += job.Data.Weight(sequence) * Possible(job, sequence, results[sequence]);
        }

        return total;
    }

    /// <summary>Returns <paramref name="result"/>, unless it says that the sequence is impossible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Possible(in Job<T> job, int sequence, double result) =>
        double.IsNegativeInfinity(result) ? throw Impossible(job, sequence) : result;

    public void Short(in Job<T> job, Piece* pieces, int count)
    {
        // Training is cut into the same units on one thread as on many, because a lane's rounding depends on its group.
        if (job.IsTraining)
        {
            RunUnits(job, pieces, count);
            return;
        }

        Likelihood<T> task = this;
        Traversal<T>.RunPieces(job, ref task, pieces, count);
    }

    public void Long(in Job<T> job, in Band<T> band) => band.Sweep(results);

    [MethodImpl(Lanes.Hot)]
    public void Run<TLanes>(in Job<T> job, Piece* pieces, int count, int mostSteps)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Piece* group = stackalloc Piece[TLanes.Count];
        using var pass = new ScaledPass<T, TLanes>(job, mostSteps);
        for (; count > 0; count -= TLanes.Count, pieces += TLanes.Count)
        {
            Piece.Load(group, TLanes.Count, pieces, count);
            pass.Run(group);
            TLanes logs = pass.End.LogLikelihoods(job.Chain.Exit);
            for (int lane = 0; lane < Math.Min(count, TLanes.Count); lane++)
            {
                double result = Lanes.At(&logs, lane);
                results[pieces[lane].Sequence] = double.IsNaN(result) ? InExtendedRange(job, pieces[lane]) : result;
            }
        }
    }

    private static double InExtendedRange(in Job<T> job, Piece piece)
    {
        using var pass = new ExtendedPass<T>(job, piece.Steps);
        return pass.Whole(piece);
    }

    /// <summary>Finds the first impossible step of a sequence.</summary>
    public static ImpossibleSequenceException Impossible(in Job<T> job, int sequence)
    {
        int steps = job.Data.Steps(sequence), pieceSteps = job.Plan.PieceSteps;
        using Scratch memory = Scratch.Of<double>(Checkpoint.Length(job.States));
        using var pass = new ExtendedPass<T>(job, pieceSteps);
        var checkpoint = new Checkpoint((double*)memory.Pointer, job.States);
        for (int start = 0; start < steps; start += Math.Min(pieceSteps, steps - start))
        {
            var piece = new Piece(sequence, start, Math.Min(pieceSteps, steps - start))
            {
                Before = start > 0 ? checkpoint : default,
            };
            pass.SweepForward(piece, checkpoint, extended: true);
            if (pass.ImpossibleStep >= 0)
            {
                return new ImpossibleSequenceException(sequence, start + pass.ImpossibleStep, steps);
            }
        }

        return new ImpossibleSequenceException(sequence, steps, steps);
    }

    private void RunUnits(in Job<T> job, Piece* pieces, int count)
    {
        var units = new Units(job, this, pieces, count, Traversal<T>.UnitPieces(job, pieces, count));
        Scheduler.For((count + units.Size - 1) / units.Size, job.Threads, ref units);
    }

    private readonly struct Units(Job<T> job, Likelihood<T> likelihood, Piece* pieces, int count, int size) : IWork
    {
        public int Size => size;

        public void Run(int index)
        {
            Likelihood<T> task = likelihood;
            Traversal<T>.RunPieces(job, ref task, pieces + (index * size), Math.Min(size, count - (index * size)));
        }
    }
}
