using Hmm.Protocol;
using Hmm.Silo;

namespace Hmm;

/// <summary>What a silo may train, where it gets its data, and how much of its machine it may use.</summary>
public sealed class HmmSiloOptions
{
    private readonly Dictionary<string, RegisteredModel> _models = [];
    private readonly Dictionary<Type, Delegate> _loaders = [];

    /// <summary>
    /// Gets or sets the bytes of data that the silo keeps between iterations, over all jobs; by default, half of the memory that
    /// the process may use. A shard that does not fit is loaded for each iteration.
    /// </summary>
    public long MemoryBudget
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(MemoryBudget));
            field = value;
        }
    } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    /// <summary>
    /// Gets or sets how many shards the silo works on at once, each on one thread; by default, one for each core.
    /// </summary>
    public int MaxDegreeOfParallelism
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(MaxDegreeOfParallelism));
            field = value;
        }
    } = Environment.ProcessorCount;

    internal bool HasModel => _models.Count > 0;

    internal bool HasLoader => _loaders.Count > 0;

    /// <summary>Lets the silo build models of exactly this class. It builds no others, whatever a client asks.</summary>
    /// <typeparam name="TModel">
    /// A hidden Markov model or linear dynamical system, generated or not; or any <see cref="IEmModel{TData}"/> of a
    /// <see cref="SequenceBatch{T}"/> that has their <c>ToJson()</c> and static <c>Parse(string)</c>.
    /// </typeparam>
    /// <returns>These options.</returns>
    /// <exception cref="ArgumentException">The class is not such a model.</exception>
    public HmmSiloOptions AddModel<TModel>()
        where TModel : class => Add(new ModelType(typeof(TModel)));

    /// <summary>Lets the silo build a <see cref="CustomHmm{T}"/> that is not generated, with this family.</summary>
    /// <typeparam name="T">The type of an observed value: <see cref="int"/> or <see cref="double"/>.</typeparam>
    /// <param name="family">Stands in for the client's family of the same <see cref="IEmissionFamily{T}.Name"/>.</param>
    /// <returns>These options.</returns>
    public HmmSiloOptions AddModel<T>(IEmissionFamily<T> family)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(family);
        return Add(ModelType.Of(family));
    }

    /// <summary>Loads shards with a <see cref="FileShardLoader"/>: a key is the path of a text file below the folder.</summary>
    /// <param name="folder">A folder with the same files on every silo, such as a network share.</param>
    /// <param name="layout">What a line of a file holds.</param>
    /// <returns>These options.</returns>
    /// <exception cref="DirectoryNotFoundException">The folder does not exist.</exception>
    public HmmSiloOptions UseFiles(string folder, ShardLayout layout = ShardLayout.SequencePerLine) =>
        UseFiles(new FileShardLoader(folder, layout));

    /// <summary>Loads shards from text files, with a loader that has settings of its own.</summary>
    /// <param name="files">The loader.</param>
    /// <returns>These options.</returns>
    public HmmSiloOptions UseFiles(FileShardLoader files)
    {
        ArgumentNullException.ThrowIfNull(files);
        return Use<int>(files.Load<int>).Use<double>(files.Load<double>);
    }

    /// <summary>Says how a shard is loaded from its key, in place of any earlier loader of the same type of value.</summary>
    /// <typeparam name="T">The type of an observed value: <see cref="int"/> or <see cref="double"/>.</typeparam>
    /// <param name="load">
    /// Returns the same data for a key, on any silo and at any time. It is called for several keys at once, on threads that it
    /// may block, and its token is cancelled when the job ends. An exception fails the job.
    /// </param>
    /// <returns>These options.</returns>
    public HmmSiloOptions UseLoader<T>(Func<string, CancellationToken, SequenceBatch<T>> load)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(load);
        return Use<T>((key, _, cancellation) => (load(key, cancellation), null));
    }

    /// <inheritdoc cref="UseLoader{T}(Func{string, CancellationToken, SequenceBatch{T}})"/>
    /// <remarks>
    /// After an <see langword="await"/> the loader goes on on the thread that called it, as in a user interface. So it must await
    /// its tasks rather than block on them. <c>ConfigureAwait(false)</c> would move it to the thread pool, which Orleans needs.
    /// </remarks>
    public HmmSiloOptions UseLoader<T>(Func<string, CancellationToken, Task<SequenceBatch<T>>> load)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(load);
        return UseLoader((key, cancellation) => AsyncPump.Run(() => load(key, cancellation)));
    }

    internal RegisteredModel ModelOf(string name) => _models.GetValueOrDefault(name) ?? throw new InvalidOperationException(
        $"The model type {name} is not registered with the silo, which has {string.Join(", ", _models.Keys)}; call AddModel.");

    internal ShardLoader<T> LoaderOf<T>()
        where T : unmanaged =>
        _loaders.GetValueOrDefault(typeof(T)) as ShardLoader<T>
        ?? throw new InvalidOperationException($"The silo has no loader of {typeof(T).Name} values; call UseLoader or UseFiles.");

    private HmmSiloOptions Use<T>(ShardLoader<T> load)
        where T : unmanaged
    {
        _loaders[typeof(T)] = typeof(T) == typeof(int) || typeof(T) == typeof(double)
            ? load
            : throw new ArgumentException($"No model reads {typeof(T).Name} values; load int or double.", nameof(load));
        return this;
    }

    private HmmSiloOptions Add(ModelType type)
    {
        _models[type.Name] = RegisteredModel.Of(type);
        return this;
    }
}
