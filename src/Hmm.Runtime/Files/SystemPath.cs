namespace Hmm.Files;

/// <summary>
/// Reads paths as the system does. .NET takes <c>link/..</c> for the folder that holds the link, and so does Windows. On Unix it
/// is the parent of the link's target.
/// </summary>
internal static class SystemPath
{
    private const int MostLinks = 40;

    /// <summary>Returns a full path without <c>..</c>, by which .NET finds what the system finds by the given one.</summary>
    public static string Normalize(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return Path.GetFullPath(path);
        }

        int links = 0;
        return WithoutDots(Path.IsPathRooted(path) ? path : Path.Join(Environment.CurrentDirectory, path), ref links);
    }

    /// <summary>Follows the links at the end of a normalized path, to a name that need not exist or to a descriptor.</summary>
    public static string FinalTarget(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            var file = new FileInfo(path);
            return file.LinkTarget is null ? path : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        }

        int links = 0;
        return Follow(path, stopAtDescriptor: true, ref links);
    }

    /// <summary>Tells whether a Unix path names a file that a process has open, as <c>/dev/fd/1</c> does.</summary>
    public static bool IsDescriptor(string path) =>
        Path.GetDirectoryName(path)?.Split('/') is ["", "dev", "fd"] or ["", "proc", .., "fd"];

    /// <summary>Only a link before <c>..</c> is followed here. The others are left to the system.</summary>
    private static string WithoutDots(string path, ref int links)
    {
        string result = "/";
        string[] names = path.Split('/');
        foreach (string name in names)
        {
            if (name == "..")
            {
                string folder = Follow(result, stopAtDescriptor: false, ref links);
                if (!Directory.Exists(folder))
                {
                    throw new DirectoryNotFoundException($"The path '{path}' leads through '{folder}', which is no directory.");
                }

                result = Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(folder)) ?? "/";
            }
            else if (name is not ("" or "."))
            {
                result = Path.Join(result, name);
            }
        }

        // A path that ends like this can only name a directory.
        return names[^1] is "" or "." && result != "/" ? result + "/" : result;
    }

    private static string Follow(string path, bool stopAtDescriptor, ref int links)
    {
        string name = Path.TrimEndingDirectorySeparator(path);
        if ((stopAtDescriptor && IsDescriptor(name)) || new FileInfo(name).LinkTarget is not string target)
        {
            return path;
        }

        if (++links > MostLinks)
        {
            throw new IOException($"The symbolic link '{name}' leads round in a circle, or through too many others.");
        }

        return Follow(WithoutDots(Path.Combine(Path.GetDirectoryName(name)!, target), ref links), stopAtDescriptor, ref links);
    }
}
