namespace Hmm.Files;

/// <summary>The most bytes that each of a file's text, its longest line and its values may take.</summary>
internal readonly record struct SizeLimit(long MaxBytes)
{
    /// <summary>Returns how many items of a size fit both the limit and one array.</summary>
    public int Items(int size) => (int)Math.Min(MaxBytes / size, Array.MaxLength);

    public InvalidDataException Exceeded(string what) => new(
        $"The file is too large: {what} would take more than {MaxBytes} bytes, or more than an array holds. Split it, or " +
        $"raise {nameof(FileShardLoader)}.{nameof(FileShardLoader.MaxBytes)}.");
}
