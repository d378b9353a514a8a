using System.Numerics;
using Hmm.Files;

namespace Hmm;

/// <summary>Reads shards from text files, plain or gzipped, below one folder. A shard's key is its relative path.</summary>
/// <remarks>
/// Values are separated by commas, semicolons, tabs or spaces. <c>NA</c>, <c>NaN</c>, <c>?</c> and an empty field are missing
/// values, and a line that starts with <c>#</c> and a space is a comment.
/// </remarks>
public sealed class FileShardLoader
{
    private readonly ConfinedFolder _folder;
    private readonly ShardLayout _layout;

    /// <summary>Creates a loader.</summary>
    /// <param name="folder">The folder. No key and no symbolic link leads the loader out of it.</param>
    /// <param name="layout">What a line of a file holds.</param>
    /// <exception cref="DirectoryNotFoundException">The folder does not exist.</exception>
    public FileShardLoader(string folder, ShardLayout layout = ShardLayout.SequencePerLine)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        _layout = Enum.IsDefined(layout)
            ? layout
            : throw new ArgumentOutOfRangeException(nameof(layout), layout, "The layout must be SequencePerLine or StepPerLine.");
        _folder = new ConfinedFolder(folder);
    }

    /// <summary>
    /// Gets the most bytes that each of a file's unpacked text, its longest line and its values may take; by default, an eighth
    /// of the memory that the process may use. A larger file is refused before it is all in memory.
    /// </summary>
    public long MaxBytes
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(MaxBytes));
            field = value;
        }
    } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 8;

    /// <summary>
    /// Gets the values that a step must have: a model's dimensions and controls. A silo takes it from the job's model. Elsewhere,
    /// set it, or a model of two dimensions would pair up the lines of a file with one column.
    /// </summary>
    public int? ValuesPerStep
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value ?? 1, nameof(ValuesPerStep));
            field = value;
        }
    }

    /// <summary>Reads a shard of symbols, counts or bits.</summary>
    /// <param name="key">The file's path, relative to the folder.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <returns>The file's sequences, in its order.</returns>
    /// <exception cref="ArgumentException">The key leads out of the folder.</exception>
    /// <exception cref="IOException">There is no such file, or it cannot be read.</exception>
    /// <exception cref="UnauthorizedAccessException">The process may not read the file.</exception>
    /// <exception cref="InvalidDataException">
    /// The file is empty, too large or not a shard. The message gives any line and value at fault.
    /// </exception>
    public SequenceBatch<int> LoadIntegers(string key, CancellationToken cancellationToken = default) =>
        Load<int>(key, valuesPerStep: null, cancellationToken).Batch;

    /// <summary>Reads a shard of real numbers.</summary>
    /// <inheritdoc cref="LoadIntegers"/>
    public SequenceBatch<double> LoadReals(string key, CancellationToken cancellationToken = default) =>
        Load<double>(key, valuesPerStep: null, cancellationToken).Batch;

    internal (SequenceBatch<T> Batch, string? File) Load<T>(string key, int? valuesPerStep, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        var limit = new SizeLimit(MaxBytes);
        (FileStream file, string path) = _folder.OpenRead(key);
        using (file)
        {
            Stream bytes = file.Length > MaxBytes ? throw limit.Exceeded("its text")
                : Gzip.Marks(file) ? Gzip.Unpack(file, limit, cancellation)
                : file;
            using var text = new StreamReader(bytes, detectEncodingFromByteOrderMarks: true);
            var lines = new LineReader(text, limit);
            var parser = new ShardParser<T>(_layout, valuesPerStep ?? ValuesPerStep, limit);
            while (lines.TryRead(out ReadOnlySpan<char> line))
            {
                cancellation.ThrowIfCancellationRequested();
                parser.Add(line);
            }

            return (parser.Finish(), path);
        }
    }
}
