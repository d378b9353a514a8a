using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.ExceptionServices;
using Hmm.Latent.Algebra;
using Hmm.Latent.Families;
using Hmm.Latent.Models;

namespace Hmm.Latent.Training;

/// <summary>
/// One pass over the rows, in chunks of a fixed size. Each chunk fills statistics of its own, and those are merged in order, so
/// the result has the same bits on any number of threads.
/// </summary>
/// <param name="create">Makes empty statistics.</param>
/// <param name="gathers">Whether to fill the sums, or only the log-likelihood.</param>
internal sealed class Pass<T>(Func<SufficientStatistics> create, bool gathers)
    where T : unmanaged
{
    private readonly ConcurrentQueue<SufficientStatistics> _spare = new();

    public string Shape => field ??= create().Shape;

    /// <summary>
    /// Runs on this thread. It returns the log-likelihood, and adds to <paramref name="result"/> only at the end.
    /// </summary>
    public double Run(
        Family<T> family,
        ReadOnlySpan<T> values,
        ReadOnlySpan<double> weights,
        SufficientStatistics? result,
        CancellationToken cancellation)
    {
        SufficientStatistics total = Rent(), part = Rent();
        for (int chunk = 0, chunks = CountChunks(family, values); chunk < chunks; chunk++)
        {
            cancellation.ThrowIfCancellationRequested();
            Fill(family, values, weights, chunk, part);
            total.Merge(part);
        }

        _spare.Enqueue(part);
        return Finish(total, result);
    }

    /// <summary>Does the same on up to <paramref name="threads"/> threads.</summary>
    public double Run(
        Family<T> family, RowBatch<T> data, SufficientStatistics? result, int threads, CancellationToken cancellation) =>
        Math.Min(threads, CountChunks(family, data.Values.Span)) is > 1 and int workers
            ? RunInParallel(family, data, result, workers, cancellation)
            : Run(family, data.Values.Span, data.Weights.Span, result, cancellation);

    private static int CountChunks(Family<T> family, ReadOnlySpan<T> values) =>
        (int)(((values.Length / family.Dimensions) + (family.ChunkRows - 1L)) / family.ChunkRows);

    private double RunInParallel(
        Family<T> family, RowBatch<T> data, SufficientStatistics? result, int workers, CancellationToken cancellation)
    {
        SufficientStatistics total = Rent();
        ExceptionDispatchInfo? failure = null;
        int chunks = CountChunks(family, data.Values.Span), taken = -1, merged = 0;
        Parallel.For(0, workers, _ =>
        {
            SufficientStatistics part = Rent();
            for (int chunk; failure is null && (chunk = Interlocked.Increment(ref taken)) < chunks;)
            {
                ExceptionDispatchInfo? fault = null;
                try
                {
                    cancellation.ThrowIfCancellationRequested();
                    Fill(family, data.Values.Span, data.Weights.Span, chunk, part);
                }
                catch (Exception exception)
                {
                    fault = ExceptionDispatchInfo.Capture(exception);
                }

                // Chunks are taken in order, so the one whose turn it is has a running worker.
                lock (total)
                {
                    while (merged != chunk)
                    {
                        Monitor.Wait(total);
                    }

                    total.Merge(part);
                    (failure, merged) = (failure ?? fault, chunk + 1);
                    Monitor.PulseAll(total);
                }
            }

            _spare.Enqueue(part);
        });
        failure?.Throw();
        return Finish(total, result);
    }

    private void Fill(
        Family<T> family, ReadOnlySpan<T> values, ReadOnlySpan<double> weights, int chunk, SufficientStatistics part)
    {
        int first = chunk * family.ChunkRows, rows = Math.Min(family.ChunkRows, (values.Length / family.Dimensions) - first);
        values = values.Slice(first * family.Dimensions, rows * family.Dimensions);
        weights = weights.IsEmpty ? weights : weights.Slice(first, rows);
        part.Clear();
        if (gathers)
        {
            family.Expect(values, weights, part);
        }

        part.Observations = weights.IsEmpty ? rows : TensorPrimitives.Sum(weights);
        if (gathers && double.IsFinite(part.LogLikelihood))
        {
            return;
        }

        using var scratch = new Scratch(rows);
        Span<double> logDensities = scratch.Take(rows);
        family.Evaluate(values, logDensities);
        for (int i = 0; i < weights.Length; i++)
        {
            logDensities[i] = weights[i] == 0 ? 0 : weights[i] * logDensities[i];
        }

        part.LogLikelihood = TensorPrimitives.Sum<double>(logDensities);
        if (gathers)
        {
            // The rows were scored only to find which is at fault.
            Checks.RequirePossible(logDensities, first);
            throw new ArgumentException("The log-likelihood has overflowed. Scale down the data or its weights.");
        }
    }

    private SufficientStatistics Rent()
    {
        SufficientStatistics statistics = _spare.TryDequeue(out SufficientStatistics? spare) ? spare : create();
        statistics.Clear();
        return statistics;
    }

    private double Finish(SufficientStatistics total, SufficientStatistics? result)
    {
        double logLikelihood = total.LogLikelihood;
        result?.Merge(total);
        _spare.Enqueue(total);
        return logLikelihood;
    }
}
