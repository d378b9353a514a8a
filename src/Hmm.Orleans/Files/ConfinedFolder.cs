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
        _root = Combine(Environment.CurrentDirectory, folder);
        if (!Directory.Exists(WithoutLinks(_root)))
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
        if (Path.IsPathRooted(key) || !IsBelow(Path.GetFullPath(key, root)))
        {
            throw Outside();
        }

        string path = WithoutLinks(Combine(root, key));
        if (!IsBelow(path))
        {
            throw Outside();
        }

        return File.Exists(path)
            ? (File.OpenRead(path), path[prefix.Length..].Replace(Path.DirectorySeparatorChar, '/'))
            : throw new FileNotFoundException(
                $"There is no file '{key}' in the folder of shards, '{_root}'. A key is a path relative to that folder.", key);

        bool IsBelow(string full) => full.StartsWith(prefix, StringComparison.Ordinal);

        ArgumentException Outside() =>
            new($"The key '{key}' does not lead below the folder of shards; it must be a relative path within it.", nameof(key));
    }

    /// <summary>Windows removes each <c>..</c> before it follows links. Unix does so after.</summary>
    private static string Combine(string folder, string path) =>
        OperatingSystem.IsWindows() ? Path.GetFullPath(path, folder) : Path.Combine(folder, path);

    /// <summary>Follows the symbolic links in every part of a full path.</summary>
    private static string WithoutLinks(string path)
    {
        int followed = 0;
        return Resolve(path);

        string Resolve(string full)
        {
            string result = Path.GetPathRoot(full)!;
            foreach (string name in full[result.Length..].Split([Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar]))
            {
                result = name switch
                {
                    "" or "." => result,
                    ".." => Path.GetDirectoryName(result) ?? result,
                    _ => Enter(result, name),
                };
            }

            return result;
        }

        string Enter(string folder, string name)
        {
            string entry = Path.Join(folder, name);
            if (new FileInfo(entry).LinkTarget is not string target)
            {
                return entry;
            }

            return ++followed <= MostLinks
                ? Resolve(Combine(folder, target))
                : throw new IOException($"The symbolic link '{entry}' leads round in a circle.");
        }
    }
}
