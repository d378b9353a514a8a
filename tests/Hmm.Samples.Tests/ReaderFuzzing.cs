using System.Globalization;
using System.Text;
using GenomeSegmentation;
using Hmm.Release.Tests.Fuzzing;
using RegimeDetection;
using RegimeDetection.Csv;

namespace Hmm.Samples.Tests;

public sealed class ReaderFuzzing() : ToolTests(
    (args, console, errors) => StreamMonitor.Program.Run(args[2..], console.Profile.Out.Writer, errors), "readings.txt")
{
    private const string Genome = ">one first\nACGTNNacgt\nGGCC-RY\n;note\n>two\nTTAACCGG\n";

    private static readonly byte[][] s_words =
    [
        .. new[]
        {
            "\n", "\r", "\0", "\uFEFF", "\u001A", "\u001B", ">", "\"", "\"\"", ",", ";", "\t", "|", " ", "(", ")", "%", "-", ".",
            "NA", "NaN", "Infinity", "e99", "e-320", "e999", "sep=", "Total", "0001-01-01T00:00+14:00", new('9', 400),
        }.Select(Encoding.UTF8.GetBytes),
        [0xFF, 0xFE], [0x1F, 0x8B], [0xF6],
    ];

    [Fact]
    public void Damaged_FASTA_is_refused_or_can_be_scored()
    {
        var model = new CategoricalHmm([1], [[1]], [[0.25, 0.25, 0.25, 0.25]]);
        Fuzzer.Run(3000, random => random.Damage(Encode(Genome, random), s_words), file =>
        {
            List<FastaRecord>? records = Fuzzer.Read(() => Fasta.Read(new MemoryStream(file)));
            Assert.All(records ?? [], record =>
            {
                Assert.Matches(@"\A[^\s\p{Cc}\uFFFD]+\z", record.Name);
                Assert.True(double.IsFinite(model.LogLikelihood(record.Bases)));
            });
            return records is not null;
        });
    }

    [Fact]
    public void Damaged_gzip_is_refused_or_loses_nothing()
    {
        // Block compressors write a file as several members. A cut just between two leaves a whole, shorter file.
        byte[] first = GenomeSegmentationTests.Gzip(Encoding.UTF8.GetBytes(Genome[..20]));
        byte[] whole = [.. first, .. GenomeSegmentationTests.Gzip(Encoding.UTF8.GetBytes(Genome[20..]))];
        byte[][] expected = [.. Fasta.Read(new MemoryStream(Encoding.UTF8.GetBytes(Genome))).Select(record => record.Bases)];
        Fuzzer.Run(3000, random => random.Damage(whole, s_words), file =>
        {
            List<FastaRecord>? records = Fuzzer.Read(() => Fasta.Read(new MemoryStream(file)));
            if (records is not null && file is [0x1F, 0x8B, ..] && !file.AsSpan().EndsWith(first.AsSpan(^8)))
            {
                // A member that was repeated whole is valid, and adds bases.
                Assert.Equal(expected[^1], records[^1].Bases);
                Assert.True(records.Sum(record => record.Bases.Length) >= expected.Sum(bases => bases.Length));
            }

            return records is not null;
        });
    }

    [Theory]
    [InlineData("date,a,b\n2024-01-02,1234.5,-2\n2024-01-03,,0.25\n2024-01-04,7,3\n2024-01-05,8,1\n")]
    [InlineData("Title\r\n\r\nyear;a;\"b\nc\"\r\n;(kg);%\r\n2003;1.234,5;(2)\r\n2002;4;\r\n2001;7;1,5\r\n2000;1;2\r\nTotal;1;2")]
    [InlineData("1.5\n2\n3.25\n4\n5")]
    public void A_damaged_table_is_refused_or_can_be_modelled(string table) =>
        Fuzzer.Run(700, random => random.Damage(Encode(table, random), s_words), file =>
        {
            if (Fuzzer.Read(() => CsvReadingTests.Read(new Sheet(file))) is not { } series)
            {
                return false;
            }

            double[] data = [.. series[0].Values.Index().SelectMany(step => series.Select(one => one.Values[step.Index]))];
            GaussianHmm model = Regimes.CreateModel(2, series.Length);
            FitResult fit = model.Fit(data, new FitOptions { MaxIterations = 2, MaxDegreeOfParallelism = 1 });
            Assert.True(double.IsFinite(fit.LogLikelihood));
            Assert.DoesNotContain(double.NaN, Regimes.Find(model, data).All.SelectMany(regime => regime.Smoothed));
            return true;
        });

    [Fact]
    public void Damaged_readings_are_refused_or_monitored()
    {
        string readings =
            string.Join('\n', Enumerable.Range(0, 70).Select(i => Math.Sin(i).ToString("F2", CultureInfo.InvariantCulture)));
        Fuzzer.Run(40, random => random.Damage(Encode(readings, random), s_words), file =>
        {
            (int code, string output, _) = Run(Write(file), "--train", "60");
            Assert.InRange(code, 0, 1);
            Assert.DoesNotContain("NaN", output, StringComparison.Ordinal);
            return code == 0;
        });
    }

    private static byte[] Encode(string text, Random random) =>
        random.Next(4) == 0 ? Encoding.Unicode.GetBytes('\uFEFF' + text) : Encoding.UTF8.GetBytes(text);
}
