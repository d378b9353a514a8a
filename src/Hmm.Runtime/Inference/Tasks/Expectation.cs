using System.Runtime.CompilerServices;
using Hmm.Memory;
using Hmm.Training;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>
/// The expectation step of Baum-Welch. Units of work are tallied apart and added in order, whichever thread ran them.
/// </summary>
internal readonly unsafe struct Expectation<T>(double* results, Tally total, int tallyLength, double largestWeight)
    : IBatchTask<T>
    where T : unmanaged
{
    /// <summary>The memory for the tallies of units that wait to be added.</summary>
    private const int WaveBytes = 8 << 20;

    public bool BothWays => true;

    public bool KeepsRows => true;

    /// <summary>Adds to the statistics, which stay as they are if this throws.</summary>
    public static void Run(in Job<T> job, SufficientStatistics statistics)
    {
        if (job.FollowsBestPaths)
        {
            using Scratch paths = Scratch.Of<int>(job.Data.TotalSteps);
            Run(Decoding<T>.Label(job, (int*)paths.Pointer), statistics);
            return;
        }

        int length = Lanes.Pad(Tally.EmissionsOffset(job.States) + job.Emission.TallyLength);
        using Scratch results = Scratch.Of<double>(job.Data.Count), sums = Scratch.Of<double>(length);
        new Span<double>(results.Pointer, job.Data.Count).Clear();
        new Span<double>(sums.Pointer, length).Clear();
        var total = new Tally((double*)sums.Pointer, job.States);
        double scale = job.Data.LargestWeight();
        var task = new Expectation<T>((double*)results.Pointer, total, length, scale);
        Traversal<T>.Run(job, ref task);

        statistics.LogLikelihood += Likelihood<T>.Total(job, (double*)results.Pointer);
        statistics.Observations += job.Data.WeightedSteps();
        Span<double> chain = statistics.Values[..ChainEstimator.Length(job.States)];
        for (int k = 0; k < chain.Length; k++)
        {
            chain[k] += scale * total.Initial[k];
        }

        job.Emission.Commit(total.Emissions, scale, statistics.Values[chain.Length..]);
    }

    public void Short(in Job<T> job, Piece* pieces, int count) => RunUnits(job, pieces, count, results);

    public void Long(in Job<T> job, in Band<T> band)
    {
        band.Sweep(results);
        for (int k = 0; k < band.Count; k++)
        {
            if (double.IsNegativeInfinity(results[band.Pieces[k].Sequence]))
            {
                return;
            }
        }

        RunUnits(job, band.Pieces, band.Count, wholeResults: null);
    }

    private void RunUnits(in Job<T> job, Piece* pieces, int count, double* wholeResults)
    {
        int size = Traversal<T>.UnitPieces(job, pieces, count), units = (count + size - 1) / size;
        int wave = job.Threads > 1 ? Math.Min(units, Math.Max(job.Threads, WaveBytes / sizeof(double) / tallyLength)) : 1;
        using Scratch tallies = Scratch.Of<double>((long)wave * tallyLength);
        for (int first = 0; first < units; first += wave)
        {
            var work = new Unit(job, pieces + (first * size), count - (first * size), size, wholeResults, largestWeight)
            {
                Sums = (double*)tallies.Pointer,
                Length = tallyLength,
            };
            int running = Math.Min(wave, units - first);
            Scheduler.For(running, job.Threads, ref work);
            for (long unit = 0; unit < running; unit++)
            {
                var tally = new Tally(work.Sums + (unit * tallyLength), job.States);
                Lanes.Add(total.Initial, tally.Initial, Tally.EmissionsOffset(job.States));
                job.Emission.Merge(total.Emissions, tally.Emissions);
            }
        }
    }

    private struct Unit(Job<T> call, Piece* all, int allCount, int size, double* results, double largestWeight)
        : IWork, IPieceTask<T>
    {
        public double* Sums;
        public int Length;

        public readonly void Run(int index)
        {
            Unit unit = this;
            unit.Sums += (long)index * Length;
            new Span<double>(unit.Sums, Length).Clear();
            Traversal<T>.RunPieces(call, ref unit, all + (index * size), Math.Min(size, allCount - (index * size)));
        }

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<TLanes>(in Job<T> job, Piece* pieces, int count, int mostSteps)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            double[] transitions = job.Chain.Transitions;
            var tally = new Tally(Sums, job.States);
            Piece* group = stackalloc Piece[TLanes.Count];
            using Scratch scratch = Scratch.Of<double>(transitions.Length);
            var counts = (double*)scratch.Pointer;
            new Span<double>(counts, transitions.Length).Clear();
            var pass = new ScaledPass<T, TLanes>(job, mostSteps, keepRows: true);
            try
            {
                for (; count > 0; count -= TLanes.Count, pieces += TLanes.Count)
                {
                    Piece.Load(group, TLanes.Count, pieces, count);
                    pass.Run(group);
                    TLanes weights = default;
                    for (int lane = 0; lane < Math.Min(count, TLanes.Count); lane++)
                    {
                        double weight = job.Data.Weight(pieces[lane].Sequence) / largestWeight;
                        if (PosteriorPass<T, TLanes>.Close(job, ref pass, lane, pieces[lane], results))
                        {
                            Lanes.At(&weights, lane) = weight;
                        }
                        else
                        {
                            InExtendedRange(job, pieces[lane], weight, tally);
                        }
                    }

                    for (int index = pass.KeptCount - 1; index >= 0; index--)
                    {
                        double* gamma = PosteriorPass<T, TLanes>.Step(job, ref pass, group, index, weights, counts);
                        (int start, int steps, int stride) = (pass.Kept[index].Start, pass.Kept[index].Steps, pass.Block.Stride);
                        job.Emission.Tally(pass.Stage, start, steps, gamma, stride, tally.Emissions);
                        for (int lane = 0; lane < TLanes.Count; lane++)
                        {
                            tally.AddEnds(group[lane], start, steps, gamma + lane, stride, TLanes.Count);
                        }
                    }
                }
            }
            finally
            {
                pass.Dispose();
            }

            for (int k = 0; k < transitions.Length; k++)
            {
                tally.Transitions[k] += counts[k] * transitions[k];
            }
        }

        private readonly void InExtendedRange(in Job<T> job, Piece piece, double weight, Tally tally)
        {
            using var pass = new ExtendedPass<T>(job, piece.Steps);
            if (pass.ForwardPossible(piece, results))
            {
                pass.Expect(piece, weight, tally);
            }
        }
    }
}
