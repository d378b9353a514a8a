namespace Hmm.Files;

/// <summary>Replaces a file so that a reader, or a crash, finds either the old content or the new.</summary>
internal static class AtomicFile
{
    /// <summary>Opens a file for reading, in a way that lets <see cref="Write"/> replace it meanwhile on Windows too.</summary>
    public static FileStream OpenRead(string path) =>
        new(SystemPath.Normalize(path), FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);

    /// <summary>Creates or replaces an ordinary file, given by a full path that does not end in a link.</summary>
    public static void Write(string target, ReadOnlySpan<byte> content)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        UnixFile.Status? original = OperatingSystem.IsWindows() ? null : UnixFile.StatusOf(target);
        if (!OperatingSystem.IsWindows() && original is not null)
        {
            // Nobody else may open the draft before it has the permissions of the original.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        // A rename is atomic only within one file system, so the draft lies beside its target.
        string draft = Path.Join(Path.GetDirectoryName(target), $".{Guid.NewGuid():N}.tmp");
        var stream = new FileStream(draft, options);
        try
        {
            using (stream)
            {
                if (!OperatingSystem.IsWindows() && original is not null)
                {
                    UnixFile.CopyAccess(original.Value, stream);
                }

                stream.Write(content);
                stream.Flush(flushToDisk: true);
            }

            if (OperatingSystem.IsWindows())
            {
                WindowsFile.Replace(draft, target);
            }
            else
            {
                File.Move(draft, target, overwrite: true);
            }
        }
        catch
        {
            File.Delete(draft);
            throw;
        }
    }
}
