namespace Hmm.Files;

/// <summary>Saves to whatever a path leads to. An ordinary file is replaced, and a pipe or a device is written to.</summary>
internal static class FileSaver
{
    public static void Save(string path, ReadOnlySpan<byte> content)
    {
        string fullPath = SystemPath.Normalize(path);
        string target = SystemPath.FinalTarget(fullPath);
        if (Directory.Exists(target) || Path.EndsInDirectorySeparator(fullPath))
        {
            throw new IOException($"Cannot save '{path}': it names a directory.");
        }

        using Stream? special = OperatingSystem.IsWindows() ? OpenOnWindows(path, target) : OpenOnUnix(path, fullPath, target);
        if (special is not null)
        {
            special.Write(content);
            return;
        }

        string directory = Path.GetDirectoryName(target) ?? target;
        if (!Directory.Exists(directory))
        {
            throw new DirectoryNotFoundException($"Cannot save '{path}': the directory '{directory}' does not exist.");
        }

        AtomicFile.Write(target, content);
    }

    /// <summary>Opens a target that must not be replaced, and refuses a read-only one. Returns null for the rest.</summary>
    private static FileStream? OpenOnWindows(string path, string target)
    {
        // Pipes and devices have names like \\.\pipe\models and \\.\NUL. A file's has a drive, as in \\.\C:\model.json.
        if (target.StartsWith(@"\\.\", StringComparison.Ordinal) && !target.Contains(':'))
        {
            return new FileStream(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        }

        if (new FileInfo(target) is { Exists: true, IsReadOnly: true })
        {
            throw ReadOnly(path);
        }

        return null;
    }

    /// <inheritdoc cref="OpenOnWindows"/>
    private static Stream? OpenOnUnix(string path, string fullPath, string target)
    {
        // Opening these anew would erase a log that they are redirected to, and fails if they are sockets.
        switch (target)
        {
            case "/dev/fd/1" or "/proc/self/fd/1":
                return Console.OpenStandardOutput();
            case "/dev/fd/2" or "/proc/self/fd/2":
                return Console.OpenStandardError();
        }

        // The system follows the links itself here, so that one which it forbids is refused.
        if (UnixFile.StatusOf(fullPath) is not UnixFile.Status status)
        {
            return null;
        }

        // A rename asks only for the right to write to the directory, and root may write to anything.
        if (status.IsRegular && (status.IsReadOnly || !UnixFile.MayWrite(target)))
        {
            throw ReadOnly(path);
        }

        return status.IsRegular && !SystemPath.IsDescriptor(target)
            ? null
            : new FileStream(target, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite);
    }

    private static UnauthorizedAccessException ReadOnly(string path) =>
        new($"Cannot save '{path}': the file is read-only. Make it writable, or save under another name.");
}
