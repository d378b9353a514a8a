namespace Hmm.Files;

/// <summary>
/// A folder that opens only the files below it. It guards against keys, not against those who can write to the folder: .NET
/// cannot check and open a path in one step, so a link that is swapped in between is followed.
/// </summary>
internal sealed class ConfinedFolder
{
    private const int MostLinks = 40;

    private readonly string _root;

    public ConfinedFolder(string folder)
    {
        _root = Path.GetFullPath(folder);
        if (!Directory.Exists(_root))
        {
            throw new DirectoryNotFoundException(
                $"The folder of shards, '{_root}', does not exist. Create or mount it, or give the full path of the right one.");
        }
    }

    /// <summary>Opens a file, and returns its path within the folder, which is the same whatever key led to it.</summary>
    public (FileStream File, string Path) OpenRead(string key)
    {
        ArgumentException.ThrowIfNullOrEmpty(key);

        // The key is checked as written first, so that an answer never tells what exists outside.
        string root = WithoutLinks(_root);
        string prefix = Path.EndsInDirectorySeparator(root) ? root : root + Path.DirectorySeparatorChar;
        string path = Path.IsPathRooted(key) ? throw Outside() : Below(Path.GetFullPath(key, root));
        path = Below(WithoutLinks(path));
        return File.Exists(path)
            ? (File.OpenRead(path), path[prefix.Length..].Replace(Path.DirectorySeparatorChar, '/'))
            : throw new FileNotFoundException(
                $"There is no file '{key}' in the folder of shards, '{_root}'. A key is a path relative to that folder.", key);

        string Below(string full) => full.StartsWith(prefix, StringComparison.Ordinal) ? full : throw Outside();

        ArgumentException Outside() =>
            new($"The key '{key}' does not lead below the folder of shards; it must be a relative path within it.", nameof(key));
    }

    /// <summary>Follows the symbolic links in every part of a full path.</summary>
    private static string WithoutLinks(string path, int followed = 0)
    {
        path = Path.TrimEndingDirectorySeparator(path);
        if (Path.GetDirectoryName(path) is not string parent)
        {
            return path;
        }

        parent = WithoutLinks(parent, followed);
        path = Path.Join(parent, Path.GetFileName(path));
        return new FileInfo(path).LinkTarget is not string target ? path
            : followed < MostLinks ? WithoutLinks(Path.GetFullPath(target, parent), followed + 1)
            : throw new IOException($"The symbolic link '{path}' leads round in a circle.");
    }
}
