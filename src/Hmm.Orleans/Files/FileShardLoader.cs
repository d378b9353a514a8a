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

    /// <summary>Reads a shard of symbols, counts or bits.</summary>
    /// <param name="key">The file's path, relative to the folder.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <returns>The file's sequences, in its order.</returns>
    /// <exception cref="ArgumentException">The key leads out of the folder.</exception>
    /// <exception cref="FileNotFoundException">There is no such file.</exception>
    /// <exception cref="InvalidDataException">The file is not a shard. The message gives the line and the value.</exception>
    public SequenceBatch<int> LoadIntegers(string key, CancellationToken cancellationToken = default) =>
        Load(key, Observation.Missing, cancellationToken);

    /// <summary>Reads a shard of real numbers.</summary>
    /// <inheritdoc cref="LoadIntegers"/>
    public SequenceBatch<double> LoadReals(string key, CancellationToken cancellationToken = default) =>
        Load(key, double.NaN, cancellationToken);

    private SequenceBatch<T> Load<T>(string key, T missing, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        using FileStream file = _folder.OpenRead(key);
        using var reader = new StreamReader(Gzip.Marks(file) ? Gzip.Unpack(file) : file, detectEncodingFromByteOrderMarks: true);
        var parser = new ShardParser<T>(_layout, missing);
        while (reader.ReadLine() is string line)
        {
            cancellation.ThrowIfCancellationRequested();
            parser.Add(line);
        }

        return parser.Finish();
    }
}
