using System.Text;
using RegimeDetection;
using RegimeDetection.Csv;

namespace Hmm.Samples.Tests;

public sealed class CsvReadingTests
{
    private const double Gap = double.NaN;

    [Theory]
    [InlineData("date,a,b\n2024-01-02,1234.5,-2\n2024-01-13,,0.25\n2024-02-01,7,NA")]
    [InlineData("date;a;b\r\n02.01.2024;1.234,5;-2\r\n13.01.2024;;0,25\r\n01.02.2024;7;\r\n")]
    [InlineData("sep=;\rdate;a;b;\r1/2/2024;1 234,5;−2;\r1/13/2024;-;0,25;\r2/1/2024;7")]
    [InlineData("Prices, daily\nSource,a bank\n\ndate,a,b\n,(USD),(%)\nMon,\"$1,234.50\",(2)\n,,\n \nTue,.,0.25%\nWed,7e0,n/a")]
    [InlineData("\ta\tb\tnote\n0\t1234.5\t-2\t\"x\ny\"\n1\t\t.25\t\"5\"\" disk\"\n2\t7\t\tx\nTotal\t1241.5\t-1.75\nA note")]
    [InlineData("t | a | b\n1 | 1234.5 | -2\n\uFEFFt | a | b\n2 | | 0.25\n3 | 7 | ")]
    [InlineData("date,a,b\n01/02/2024,7,\n13/01/2024,,0.25\n02/01/2024,1234.5,-2")]
    [InlineData("quarter,year,a,b\n1,2001,7,\n4,2000,,0.25\n3,2000,1234.5,-2")]
    [InlineData("period,a,b\n2001-Q1,7,\n2000-Q4,,0.25\n2000-Q3,1234.5,-2")]
    public void One_table_reads_the_same_however_it_was_saved(string text)
    {
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32];
        foreach (byte[] bytes in encodings.Select(encoding => (byte[])[.. encoding.Preamble, .. encoding.GetBytes(text)])
            .Concat(encodings[..3].Select(encoding => encoding.GetBytes(text))))
        {
            Series[] series = Read(new Sheet(bytes));
            Assert.Equal(["a", "b"], series.Select(one => one.Name));
            Assert.Equal([[1234.5, Gap, 7], [-2, 0.25, Gap]], series.Select(one => one.Values));
        }
    }

    [Theory]
    [InlineData("rate\n1,5\n2\n3,25", "rate")]
    [InlineData("A title\n\nrate\n1.5\n2\n3.25", "rate")]
    [InlineData("1.5\n2\n3.25", "column 1")]
    public void A_single_column_keeps_all_its_rows(string text, string name)
    {
        Series series = Assert.Single(Read(SheetOf(text)));
        Assert.Equal(name, series.Name);
        Assert.Equal([1.5, 2, 3.25], series.Values);
    }

    [Theory]
    [InlineData("", "there is no column of numbers")]
    [InlineData("a,b", "there is no column of numbers")]
    [InlineData("year\n2000\n2001", "the only numbers look like times")]
    [InlineData("a,b\n1,2\n\n3,oops\n4,5", "line 4: 'oops' in column 'b' is not a finite number")]
    [InlineData("a,b\n1,1e999\n3,4\n4,5", "line 2: '1e999' in column 'b' is not a finite number")]
    [InlineData("a,b\n1,2\n3,1.7e308", "line 3: '1.7e308' in column 'b' gives a value too large")]
    [InlineData("a;b\n1,5;2,5\n3.5;4", "line 3: '3.5' in column 'a' is not a number with a decimal comma")]
    [InlineData("a;b\n1.234;2\n3;4", "line 2: '1.234' in column 'a' could be")]
    [InlineData("a,b\n1,2\n1,234.5,6\n3,4", "line 3: there are 3 cells for 2 columns")]
    [InlineData("a,b\n1,x\n2,\"y\n3,z", "line 3: a quote is not closed")]
    [InlineData("a,b\n1,x\n2,5\" disk\n3,8\" disk\n4,y", "line 3: a quote is not closed")]
    [InlineData("PK\u0003\u0004", "save the sheet as CSV")]
    public void A_bad_or_ambiguous_file_is_refused_with_the_cause(string text, string expected) =>
        Assert.Contains(expected, Refusal(Encoding.UTF8.GetBytes(text)), StringComparison.Ordinal);

    [Fact]
    public void The_user_settles_what_the_file_leaves_open()
    {
        byte[] bytes = Encoding.Latin1.GetBytes("t;Größe\n1;1.234\n2;5");
        Assert.StartsWith("line 1: byte 0xF6", Refusal(bytes), StringComparison.Ordinal);
        Assert.Equal([1234, 5], Read(new Sheet(bytes, Encoding.Latin1, DecimalMark.Comma), (Measure.Level, "größe"))[0].Values);
        Assert.Equal([1.234, 5], Read(new Sheet(bytes, Encoding.Latin1, DecimalMark.Point))[0].Values);
    }

    [Fact]
    public void A_change_next_to_a_gap_is_missing()
    {
        Series[] series = Read(SheetOf("t,a\n1,8\n2,10\n3,\n4,4\n5,2"), (Measure.Change, "a"), (Measure.Growth, "A"));
        Assert.Equal([[Gap, 2, Gap, Gap, -2], [Gap, 25, Gap, Gap, -50]], series.Select(one => one.Values));
    }

    [Fact]
    public void A_row_too_wide_or_too_long_for_any_table_is_refused()
    {
        Assert.Contains("16385 cells", Refusal([.. "a,b\n1"u8, .. Filled(',', 16_384)]), StringComparison.Ordinal);
        Assert.Contains("a row is too long", Refusal([.. "a,b\n1,\""u8, .. Filled('x', 40_000_000)]), StringComparison.Ordinal);

        static IEnumerable<byte> Filled(char letter, int count) => Enumerable.Repeat((byte)letter, count);
    }

    internal static Series[] Read(Sheet sheet, params (Measure, string)[] chosen) =>
        Series.Read(sheet, new Timeline(sheet), chosen);

    private static string Refusal(byte[] bytes) => Assert.Throws<InvalidDataException>(() => Read(new Sheet(bytes))).Message;

    private static Sheet SheetOf(string text) => new(Encoding.UTF8.GetBytes(text));
}
