using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.ExceptionServices;
using Hmm.Latent.Algebra;
using Hmm.Latent.Distributions;
using Hmm.Latent.Models;

namespace Hmm.Latent.Training;

/// <summary>
/// Sums statistics over the rows, in chunks of a fixed size. Each chunk fills statistics of its own, and those are merged in
/// order, so the result has the same bits on any number of threads.
/// </summary>
/// <param name="create">Makes empty statistics.</param>
/// <param name="fillsSums">Whether to fill the sums, or only the log-likelihood.</param>
internal sealed class ChunkedSum<T>(Func<SufficientStatistics> create, bool fillsSums)
    where T : unmanaged
{
    private readonly ConcurrentQueue<SufficientStatistics> _spare = new();

    public string Shape => field ??= create().Shape;

    /// <summary>
    /// Runs on this thread. It returns the log-likelihood, and adds to <paramref name="result"/> only at the end.
    /// </summary>
    public double Sum(
        RowDistribution<T> distribution,
        ReadOnlySpan<T> values,
        ReadOnlySpan<double> weights,
        SufficientStatistics? result,
        CancellationToken cancellation)
    {
        SufficientStatistics total = Rent(), part = Rent();
        for (int chunk = 0, chunks = CountChunks(distribution, values); chunk < chunks; chunk++)
        {
            cancellation.ThrowIfCancellationRequested();
            Fill(distribution, values, weights, chunk, part);
            total.Merge(part);
        }

        _spare.Enqueue(part);
        return Finish(total, result);
    }

    /// <summary>Does the same on up to <paramref name="threads"/> threads.</summary>
    public double Sum(
        RowDistribution<T> distribution,
        RowBatch<T> data,
        SufficientStatistics? result,
        int threads,
        CancellationToken cancellation)
    {
        int workers = Math.Min(threads, CountChunks(distribution, data.Values.Span));
        return workers > 1
            ? SumInParallel(distribution, data, result, workers, cancellation)
            : Sum(distribution, data.Values.Span, data.Weights.Span, result, cancellation);
    }

    private static int CountChunks(RowDistribution<T> distribution, ReadOnlySpan<T> values) =>
        (int)(((values.Length / distribution.Dimensions) + (distribution.ChunkRows - 1L)) / distribution.ChunkRows);

    private double SumInParallel(
        RowDistribution<T> distribution,
        RowBatch<T> data,
        SufficientStatistics? result,
        int workers,
        CancellationToken cancellation)
    {
        SufficientStatistics total = Rent();
        ExceptionDispatchInfo? failure = null;
        int chunks = CountChunks(distribution, data.Values.Span), taken = -1, merged = 0;
        Parallel.For(0, workers, _ =>
        {
            SufficientStatistics part = Rent();
            while (failure is null)
            {
                int chunk = Interlocked.Increment(ref taken);
                if (chunk >= chunks)
                {
                    break;
                }

                ExceptionDispatchInfo? fault = null;
                try
                {
                    cancellation.ThrowIfCancellationRequested();
                    Fill(distribution, data.Values.Span, data.Weights.Span, chunk, part);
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
                    failure ??= fault;
                    merged = chunk + 1;
                    Monitor.PulseAll(total);
                }
            }

            _spare.Enqueue(part);
        });
        failure?.Throw();
        return Finish(total, result);
    }

    private void Fill(
        RowDistribution<T> distribution,
        ReadOnlySpan<T> values,
        ReadOnlySpan<double> weights,
        int chunk,
        SufficientStatistics part)
    {
        int first = chunk * distribution.ChunkRows;
        int rows = Math.Min(distribution.ChunkRows, (values.Length / distribution.Dimensions) - first);
        values = values.Slice(first * distribution.Dimensions, rows * distribution.Dimensions);
        weights = weights.IsEmpty ? weights : weights.Slice(first, rows);
        part.Clear();
        if (fillsSums)
        {
            distribution.Expect(values, weights, part);
        }

        part.Observations = weights.IsEmpty ? rows : TensorPrimitives.Sum(weights);
        if (fillsSums && double.IsFinite(part.LogLikelihood))
        {
            return;
        }

        using var scratch = new PooledBuffer(rows);
        Span<double> logDensities = scratch.Take(rows);
        distribution.Evaluate(values, logDensities);
        for (int i = 0; i < weights.Length; i++)
        {
            logDensities[i] = weights[i] == 0 ? 0 : weights[i] * logDensities[i];
        }

        part.LogLikelihood = TensorPrimitives.Sum<double>(logDensities);
        if (fillsSums)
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
