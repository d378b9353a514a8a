using System.IO.Compression;
using System.Text;

namespace Hmm.Orleans.Tests.Support;

/// <summary>A temporary folder of shard files, with room beside it for files that are outside.</summary>
internal sealed class ShardFolder : IDisposable
{
    private readonly DirectoryInfo _parent = Directory.CreateTempSubdirectory("hmm-shards");

    public ShardFolder() => Name = _parent.CreateSubdirectory("shards").FullName;

    public string Name { get; }

    public static byte[] Pack(string text) => Pack(Encoding.UTF8.GetBytes(text));

    public static byte[] Pack(byte[] content)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    public static string TextOf(int[][] sequences) =>
        string.Join('\n', sequences.Select(sequence => string.Join(' ', sequence.Select(x => x < 0 ? "NA" : $"{x}"))));

    public void Write(string key, string text) => File.WriteAllText(Path.Join(Name, key), text);

    public void Write(string key, byte[] content) => File.WriteAllBytes(Path.Join(Name, key), content);

    public void Dispose() => _parent.Delete(recursive: true);
}
