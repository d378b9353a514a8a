using Hmm.Client;
using Hmm.Protocol;

namespace Hmm;

/// <summary>Trains models on an Orleans cluster.</summary>
public static class HmmClusterClientExtensions
{
    /// <summary>
    /// Trains a model of symbols or counts in place on shards that the silos load: from its parameters if it has any, and
    /// otherwise from a start that suits the first shard. Only parameters and statistics travel.
    /// </summary>
    /// <param name="client">A client of silos that were built with <see cref="HmmSiloBuilderExtensions.AddHmmTraining"/>.</param>
    /// <param name="model">The model, whose class the silos must have registered.</param>
    /// <param name="shardKeys">What the silos' loader is given for each shard. Statistics are merged in this order.</param>
    /// <param name="options">How to train. Silos choose their threads, and restarts take turns on the whole cluster.</param>
    /// <param name="cancellationToken">Stops training, on the silos too.</param>
    /// <returns>The log-likelihood reached, and why training stopped.</returns>
    /// <exception cref="ArgumentException">A key is empty or repeated, or the model or data cannot be trained.</exception>
    /// <exception cref="InvalidOperationException">The client's host is not started, or no silo has this package.</exception>
    /// <exception cref="ShardException">A shard is bad, has changed, keeps crashing its silo, or cannot be reached.</exception>
    /// <exception cref="TimeoutException">No silo answered when the job began.</exception>
    /// <remarks>
    /// However the task ends, the model holds the last completed iteration. Until then, use it only from the progress.
    /// </remarks>
    public static Task<FitResult> FitAsync(
        this IClusterClient client,
        IEmModel<SequenceBatch<int>> model,
        IEnumerable<string> shardKeys,
        FitOptions? options = null,
        CancellationToken cancellationToken = default) => Start(client, model, shardKeys, options, cancellationToken);

    /// <summary>Trains a model of real values in place on shards that the silos load, as the other overload does.</summary>
    /// <param name="client">A client of silos that were built with <see cref="HmmSiloBuilderExtensions.AddHmmTraining"/>.</param>
    /// <param name="model">The model, whose class the silos must have registered.</param>
    /// <param name="shardKeys">What the silos' loader is given for each shard. Statistics are merged in this order.</param>
    /// <param name="options">How to train. Silos choose their threads, and restarts take turns on the whole cluster.</param>
    /// <param name="cancellationToken">Stops training, on the silos too.</param>
    /// <returns>The log-likelihood reached, and why training stopped.</returns>
    /// <exception cref="ArgumentException">A key is empty or repeated, or the model or data cannot be trained.</exception>
    /// <exception cref="InvalidOperationException">The client's host is not started, or no silo has this package.</exception>
    /// <exception cref="ShardException">A shard is bad, has changed, keeps crashing its silo, or cannot be reached.</exception>
    /// <exception cref="TimeoutException">No silo answered when the job began.</exception>
    /// <remarks>
    /// However the task ends, the model holds the last completed iteration. Until then, use it only from the progress.
    /// </remarks>
    public static Task<FitResult> FitAsync(
        this IClusterClient client,
        IEmModel<SequenceBatch<double>> model,
        IEnumerable<string> shardKeys,
        FitOptions? options = null,
        CancellationToken cancellationToken = default) => Start(client, model, shardKeys, options, cancellationToken);

    private static Task<FitResult> Start<T>(
        IClusterClient client,
        IEmModel<SequenceBatch<T>> model,
        IEnumerable<string> shardKeys,
        FitOptions? options,
        CancellationToken cancellationToken)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(client);
        ArgumentNullException.ThrowIfNull(model);
        string[] keys = Checked(shardKeys);

        // One thread drives the job, so requests come one at a time and never block the thread pool, which Orleans needs.
        options = (options ?? new FitOptions()) with { MaxDegreeOfParallelism = 1 };
        var remote = new ClusterModel<T>(model, ModelType.Of(model), options.Frozen, cancellationToken);
        return RunAsync();

        async Task<FitResult> RunAsync()
        {
            ClusterJob job = await ClusterJob.StartAsync(client, keys, cancellationToken).ConfigureAwait(false);
            await using (job.ConfigureAwait(false))
            {
                return await Task.Factory.StartNew(
                    () => Em.Fit(remote, job, options, cancellationToken),
                    cancellationToken,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default).ConfigureAwait(false);
            }
        }
    }

    private static string[] Checked(IEnumerable<string> shardKeys)
    {
        ArgumentNullException.ThrowIfNull(shardKeys);
        string[] keys = [.. shardKeys];
        HashSet<string> seen = [];
        for (int i = 0; i < keys.Length; i++)
        {
            if (string.IsNullOrEmpty(keys[i]))
            {
                throw new ArgumentException($"shardKeys[{i}] is null or empty.", nameof(shardKeys));
            }

            if (!seen.Add(keys[i]))
            {
                throw new ArgumentException(
                    $"shardKeys[{i}] repeats '{keys[i]}', whose data would count twice.", nameof(shardKeys));
            }
        }

        return keys.Length > 0 ? keys : throw new ArgumentException("There are no shards to train on.", nameof(shardKeys));
    }
}
