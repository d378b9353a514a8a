using System.Globalization;
using System.Text;
using Hmm.Orleans.Tests.Support;

namespace Hmm.Orleans.Tests.Files;

/// <summary>Seeded random files, and files that are made to exhaust memory.</summary>
public sealed class HostileFileTests : IDisposable
{
    private const int MaxBytes = 1 << 20;

    private static readonly string[] Ends = ["\n", "\r\n", "\r"];

    private static readonly string[] Pieces =
    [
        "0", "1", "27", "-3", "0.5", "1e308", "1e999", "2147483648", "-", "+", ".", "e", "NA", "?", "Infinity", "x", "\"", "\"\"",
        " ", " ", ",", ",", ";", "\t", "\n", "\n", "\r", "\r\n", "#", "# ", "\0", "\u00A0", "\uFEFF", "\u2212", "\U0001F3B2",
    ];

    private readonly ShardFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Any_file_gives_finite_data_or_the_documented_exception()
    {
        var random = new Random(1);
        Encoding[] encodings = [Encoding.UTF8, Encoding.UTF8, Encoding.Unicode, Encoding.UTF32];
        int read = 0, refused = 0;
        for (int i = 0; i < 3000; i++)
        {
            Encoding encoding = encodings[random.Next(encodings.Length)];
            string text = string.Concat(random.GetItems(Pieces, random.Next(8)));
            byte[] content = [.. encoding.Preamble, .. encoding.GetBytes(i % 2 == 0 ? text : $"1 2\n3 4\n{text}")];
            content = i % 3 == 0 ? ShardFolder.Pack(content) : content;
            _folder.Write("a", i % 5 < 2 ? Damage(content, random) : content);
            var loader = new FileShardLoader(_folder.Name, (ShardLayout)random.Next(2))
            {
                MaxBytes = random.Next(4) == 0 ? random.Next(1, 64) : MaxBytes,
                ValuesPerStep = random.Next(3) == 0 ? 2 : null,
            };
            try
            {
                List<double[]> sequences = random.Next(2) == 0
                    ? Batches.Sequences(loader.LoadReals("a"))
                    : Batches.Sequences(loader.LoadIntegers("a")).ConvertAll(row => Array.ConvertAll(row, x => (double)x));
                Assert.NotEmpty(sequences);
                Assert.All(sequences, sequence => Assert.True(sequence.Length > 0 && !sequence.Any(double.IsInfinity)));
                read++;
            }
            catch (InvalidDataException)
            {
                refused++;
            }
        }

        Assert.True(read > 100 && refused > 100, $"{read} files were read and {refused} refused.");
    }

    [Fact]
    public void Lines_of_any_length_and_ending_give_back_the_values_that_were_written()
    {
        var random = new Random(2);
        for (int i = 0; i < 30; i++)
        {
            // Short lines put an ending across every refill of the buffer, and long ones make it grow.
            (int lines, int longest) = i % 2 == 0 ? (12_000, 2) : (4, 9000);
            double[][] expected =
                [.. Enumerable.Range(0, lines).Select(_ => random.GetItems([0, -1.5, 1 / 3.0], random.Next(1, longest + 1)))];
            var layout = (ShardLayout)(i / 2 % 2);
            string end = Ends[i % 3];
            (string within, string between) = layout == ShardLayout.StepPerLine ? (end, end + end) : (";", end);
            string text = string.Join(
                between, expected.Select(row => string.Join(within, row.Select(x => x.ToString(CultureInfo.InvariantCulture)))));
            _folder.Write("a", i % 5 == 0 ? ShardFolder.Pack(text) : Encoding.UTF8.GetBytes(text));

            List<double[]> actual = Batches.Sequences(new FileShardLoader(_folder.Name, layout).LoadReals("a"));
            Assert.Equal(expected.Length, actual.Count);
            Assert.True(expected.Zip(actual).All(pair => pair.First.SequenceEqual(pair.Second)), $"File {i} was misread.");
        }
    }

    [Theory]
    [InlineData("0", 2 * MaxBytes, 0, "its text")]
    [InlineData("0", MaxBytes, 0, "one of its lines")]
    [InlineData(" ", MaxBytes, 1, "one of its lines")]
    [InlineData(",,,,0\n", MaxBytes / 6, 1, "its values")]
    [InlineData("\n", MaxBytes, 200, "its unpacked text")]
    public void What_is_too_large_is_refused_within_the_limit(string piece, int repeats, int gzipMembers, string part)
    {
        byte[] text = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(piece, repeats)));
        IEnumerable<byte[]> members = Enumerable.Repeat(ShardFolder.Pack(text), gzipMembers);
        _folder.Write("a", gzipMembers == 0 ? text : [.. members.SelectMany(member => member)]);
        var loader = new FileShardLoader(_folder.Name) { MaxBytes = MaxBytes };

        long before = GC.GetAllocatedBytesForCurrentThread();
        var fault = Assert.Throws<InvalidDataException>(() => loader.LoadReals("a"));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 * MaxBytes);
        Assert.Contains($"{part} would take more than {MaxBytes} bytes", fault.Message);
        Assert.Contains("raise FileShardLoader.MaxBytes", fault.Message);
    }

    private static byte[] Damage(byte[] content, Random random)
    {
        int at = random.Next(content.Length);
        return random.Next(3) switch
        {
            0 => content[..at],
            1 => [.. content[..at], (byte)random.Next(256), .. content[at..]],
            _ => [.. content[..at], (byte)random.Next(256), .. content[(at + 1)..]],
        };
    }
}
