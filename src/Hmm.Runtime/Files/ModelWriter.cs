using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Hmm.Files;

/// <summary>Writes the members of a model file, a row to a line, with numbers that read back to the same bits.</summary>
internal static class ModelWriter
{
    public static string Write(string kind, Action<Utf8JsonWriter> members)
    {
        using var bytes = new MemoryStream();
        using (var writer = new Utf8JsonWriter(bytes, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            writer.WriteStartObject();
            writer.WriteNumber("format", ModelReader.Format);
            writer.WriteString("model", kind);
            members(writer);
            writer.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length) + "\n";
    }

    public static void WriteVector(this Utf8JsonWriter writer, string name, IEnumerable<double>? values)
    {
        if (values is not null)
        {
            writer.WritePropertyName(name);
            writer.WriteRawValue(Row(values));
        }
    }

    public static void WriteMatrix(this Utf8JsonWriter writer, string name, IEnumerable<double> values, int columns)
    {
        string indent = "\n" + new string(' ', 2 * writer.CurrentDepth);
        writer.WritePropertyName(name);
        writer.WriteRawValue($"[{string.Join(',', values.Chunk(columns).Select(row => $"{indent}  {Row(row)}"))}{indent}]");
    }

    public static void WriteNames(this Utf8JsonWriter writer, string name, IReadOnlyList<string>? names)
    {
        if (names is not null)
        {
            writer.WritePropertyName(name);
            writer.WriteRawValue($"[{string.Join(", ", names.Select(text => $"\"{JsonEncodedText.Encode(text)}\""))}]");
        }
    }

    /// <summary>Replaces a file in one step, so that a crash leaves either the old contents or the new.</summary>
    public static void Replace(string path, string text)
    {
        // A link is followed, so that its target is replaced and it stays a link.
        var file = new FileInfo(path);
        string target = file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        string folder = Path.GetDirectoryName(target) ?? target;
        if (!Directory.Exists(folder))
        {
            throw new DirectoryNotFoundException($"Cannot save to {path}: the folder {folder} does not exist.");
        }

        string temporary = Path.Combine(folder, $".{Path.GetRandomFileName()}.tmp");
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                {
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(target));
                }

                stream.Write(Encoding.UTF8.GetBytes(text));
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    private static string Row(IEnumerable<double> values) =>
        $"[{string.Join(", ", values.Select(value => value.ToString("R", CultureInfo.InvariantCulture)))}]";
}
