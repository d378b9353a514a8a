using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace Hmm.Files;

/// <summary>Renames over a file that is open, which <see cref="File.Move(string, string, bool)"/> cannot do on Windows.</summary>
[SupportedOSPlatform("windows")]
internal static unsafe partial class WindowsFile
{
    private const int Retries = 10;

    // DELETE, FileRenameInfoEx, FILE_RENAME_FLAG_REPLACE_IF_EXISTS and FILE_RENAME_FLAG_POSIX_SEMANTICS.
    private const int DeleteAccess = 0x10000, RenameClass = 22, ReplaceIfExists = 1, PosixSemantics = 2;
    private const int SharingViolation = unchecked((int)0x80070020);

    /// <summary>
    /// Waits about two seconds for the target to be closed, if a reader does not share deletion or the file system, like FAT,
    /// cannot replace an open file.
    /// </summary>
    public static void Replace(string source, string target)
    {
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                if (!TryRenameAsPosix(source, target))
                {
                    File.Move(source, target, overwrite: true);
                }

                return;
            }
            catch (Exception e) when (attempt < Retries && (e is UnauthorizedAccessException || e.HResult == SharingViolation))
            {
                Thread.Sleep(2 << attempt);
            }
        }
    }

    /// <summary>Readers of the old file keep it, and the name leads to the new one at once.</summary>
    private static bool TryRenameAsPosix(string source, string target)
    {
        using SafeFileHandle file =
            CreateFile(source, DeleteAccess, FileShare.ReadWrite | FileShare.Delete, 0, FileMode.Open, 0, 0);
        if (file.IsInvalid)
        {
            return false;
        }

        // The name runs on past the end of the struct, whose own character leaves room for the closing zero.
        byte[] buffer = new byte[sizeof(RenameInfo) + (target.Length * sizeof(char))];
        fixed (byte* bytes = buffer)
        {
            var info = (RenameInfo*)bytes;
            *info = new RenameInfo { Flags = ReplaceIfExists | PosixSemantics, NameBytes = target.Length * sizeof(char) };
            target.CopyTo(new Span<char>(&info->Name, target.Length));
            return SetFileInformationByHandle(file, RenameClass, bytes, buffer.Length) != 0;
        }
    }

    [LibraryImport("kernel32.dll", EntryPoint = "CreateFileW", StringMarshalling = StringMarshalling.Utf16)]
    private static partial SafeFileHandle CreateFile(
        string path, int access, FileShare share, nint security, FileMode mode, int flags, nint template);

    [LibraryImport("kernel32.dll")]
    private static partial int SetFileInformationByHandle(SafeFileHandle file, int infoClass, byte* info, int size);

    /// <summary>FILE_RENAME_INFO.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct RenameInfo
    {
        public int Flags;
        public nint RootDirectory;
        public int NameBytes;
        public char Name;
    }
}
