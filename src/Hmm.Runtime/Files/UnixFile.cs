using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace Hmm.Files;

/// <summary>The type and the owner of a file on Unix, for which .NET has no public API.</summary>
internal static partial class UnixFile
{
    // .NET's own layer over the C library, whose struct stat differs between systems and between processors.
    private const string SystemNative = "libSystem.Native";

    // ENOENT, EACCES and W_OK, which are the same on every Unix.
    private const int NoSuchFile = 2, AccessDenied = 13, WriteAccess = 2;
    private const uint Unchanged = uint.MaxValue;

    /// <summary>Describes the file that a path leads to, or returns null if there is none.</summary>
    public static Status? StatusOf(string path)
    {
        if (Stat(path, out Status status) == 0)
        {
            return status;
        }

        int error = Marshal.GetLastPInvokeError();
        if (error == NoSuchFile)
        {
            return null;
        }

        string message = $"Cannot reach '{path}': {Marshal.GetPInvokeErrorMessage(error)}.";
        throw error == AccessDenied ? new UnauthorizedAccessException(message) : new IOException(message);
    }

    public static bool MayWrite(string path) => Access(path, WriteAccess) == 0;

    /// <summary>Gives a new file the group, the mode and the owner of another, as far as this process is allowed to.</summary>
    [UnsupportedOSPlatform("windows")]
    public static void CopyAccess(Status original, FileStream file)
    {
        const UnixFileMode Group = UnixFileMode.GroupRead | UnixFileMode.GroupWrite | UnixFileMode.GroupExecute;
        Status? created = StatusOf(file.Name);
        UnixFileMode mode = original.Permissions;
        if (created?.Group != original.Group && !TryChangeOwner(file, Unchanged, original.Group))
        {
            // The file is now in another group, which gets no more than everybody had.
            mode &= ~Group | (UnixFileMode)((int)mode << 3);
        }

        // The owner comes last, since only the owner may set the mode.
        File.SetUnixFileMode(file.SafeFileHandle, mode);
        if (created?.Owner != original.Owner)
        {
            TryChangeOwner(file, original.Owner, Unchanged);
        }
    }

    private static bool TryChangeOwner(FileStream file, uint owner, uint group)
    {
        try
        {
            return ChangeOwner((int)file.SafeFileHandle.DangerousGetHandle(), owner, group) == 0;
        }
        catch (Exception e) when (e is DllNotFoundException or EntryPointNotFoundException)
        {
            // A statically linked program cannot load the C library.
            return false;
        }
    }

    [LibraryImport(
        SystemNative, EntryPoint = "SystemNative_Stat", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int Stat(string path, out Status status);

    [LibraryImport(SystemNative, EntryPoint = "SystemNative_Access", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Access(string path, int mode);

    [LibraryImport("libc", EntryPoint = "fchown")]
    private static partial int ChangeOwner(int descriptor, uint owner, uint group);

    /// <summary>The first fields of .NET's <c>FileStatus</c>, with room for the rest and for more to be added.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 512)]
    internal readonly struct Status
    {
        private const int TypeBits = 0xF000, RegularType = 0x8000;

        [FieldOffset(4)]
        private readonly int _mode;

        [FieldOffset(8)]
        public readonly uint Owner;

        [FieldOffset(12)]
        public readonly uint Group;

        // Aligns the struct for the 64-bit fields that follow.
        [FieldOffset(16)]
        public readonly long Length;

        public UnixFileMode Permissions => (UnixFileMode)(_mode & ~TypeBits);

        public bool IsRegular => (_mode & TypeBits) == RegularType;

        public bool IsReadOnly =>
            (Permissions & (UnixFileMode.UserWrite | UnixFileMode.GroupWrite | UnixFileMode.OtherWrite)) == 0;
    }
}
