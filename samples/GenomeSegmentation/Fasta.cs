using System.IO.Compression;
using Hmm;

namespace GenomeSegmentation;

/// <summary>One sequence of a FASTA file. A, C, G and T are 0 to 3, and any other base is missing.</summary>
internal sealed record FastaRecord(string Name, byte[] Bases);

/// <summary>Reads nucleotide FASTA, plain or gzipped.</summary>
internal static class Fasta
{
    /// <exception cref="InvalidDataException">The file is not nucleotide FASTA. The message gives the line.</exception>
    public static List<FastaRecord> Read(Stream file)
    {
        bool isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        var source = new WatchedStream(file);
        using var reader = new StreamReader(isGzip ? new GZipStream(source, CompressionMode.Decompress) : source);
        List<FastaRecord> records = [];
        List<byte> bases = [];
        string? name = null;
        for (int number = 1; ReadLine(reader, source, number) is string text; number++)
        {
            // Files that were joined end to end have a byte-order mark before each part.
            ReadOnlySpan<char> line = text.AsSpan().TrimStart('\uFEFF').Trim();
            if (line is ['>', .. var header])
            {
                EndRecord();
                name = NameOf(header.Trim(), records, number);
            }
            else if (line is not ([] or [';', ..]))
            {
                AddBases(line, name is null ? throw Fault(number, "expected a header that starts with '>'") : bases, number);
            }
        }

        EndRecord();
        return records.Count > 0 ? records : throw Fault(1, "the file is empty; expected a header that starts with '>'");

        void EndRecord()
        {
            if (name is not null)
            {
                records.Add(new FastaRecord(name, [.. bases]));
                bases.Clear();
            }
        }
    }

    private static string? ReadLine(StreamReader reader, WatchedStream source, int number)
    {
        try
        {
            // A gzip file may be many members, and unpacking stops without a word at one whose first bytes are damaged.
            return reader.ReadLine() ?? (source.HasEnded ? null : throw new InvalidDataException());
        }
        catch (InvalidDataException)
        {
            throw Fault(number, "the gzip data is damaged or cut short");
        }
    }

    /// <summary>The header's first word, as genome browsers take it. A record without one is named after its place.</summary>
    private static string NameOf(ReadOnlySpan<char> header, List<FastaRecord> records, int number)
    {
        string name = new([.. header.ToString().TakeWhile(letter => !char.IsWhiteSpace(letter))]);
        return name.Any(char.IsControl) ? throw Fault(number, "the name holds a control character")
            : name.Contains('\uFFFD') ? throw Fault(number, "the name is not UTF-8; save the file as that, or rename the record")
            : name.Length > 0 ? name : $"record{records.Count + 1}";
    }

    private static void AddBases(ReadOnlySpan<char> line, List<byte> bases, int number)
    {
        foreach (char letter in line)
        {
            if (!char.IsWhiteSpace(letter))
            {
                bases.Add((char.IsAsciiLetter(letter) ? char.ToUpperInvariant(letter) : letter) switch
                {
                    'A' => 0,
                    'C' => 1,
                    'G' => 2,
                    'T' or 'U' => 3,
                    'N' or 'R' or 'Y' or 'S' or 'W' or 'K' or 'M' or 'B' or 'D' or 'H' or 'V' or '-' or '.' =>
                        Observation.MissingByte,
                    > ' ' and <= '~' => throw Fault(number, $"'{letter}' is not a base or an IUPAC nucleotide code"),
                    _ => throw Fault(number, $"U+{(int)letter:X4} is not a base or an IUPAC nucleotide code"),
                });
            }
        }
    }

    private static InvalidDataException Fault(int line, string cause) => new($"line {line}: {cause}.");
}
