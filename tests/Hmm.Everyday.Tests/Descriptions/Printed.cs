using System.Globalization;
using System.Text.RegularExpressions;

namespace Hmm.Everyday.Tests.Descriptions;

/// <summary>Reads a description back, as a person would.</summary>
internal static partial class Printed
{
    public static string[] Lines(string text) => text.Split(Environment.NewLine);

    /// <summary>The cells of a line, without the empty ones.</summary>
    public static string[] Cells(string line) => Gap().Split(line.Trim());

    /// <summary>The cells of the rows below the first line that starts with a heading. The notes are left out.</summary>
    public static string[][] Table(string text, string heading) =>
    [
        .. Lines(text).SkipWhile(line => Cells(line)[0] != heading).Skip(1)
            .TakeWhile(line => line != "" && !(line.EndsWith('.') && !line.EndsWith("...", StringComparison.Ordinal)))
            .Select(Cells),
    ];

    /// <summary>One column of the table of states.</summary>
    public static string[] Column(string text, string heading)
    {
        int column = Array.IndexOf(Lines(text).Select(Cells).First(cells => cells[0] == "State"), heading);
        return [.. Table(text, "State").Select(row => row[column])];
    }

    /// <summary>Checks each printed number to its four digits.</summary>
    public static void AssertNumbers(IEnumerable<double> expected, IEnumerable<string> cells)
    {
        Assert.Equal(expected.Count(), cells.Count());
        foreach ((double value, string cell) in expected.Zip(cells))
        {
            Assert.Equal(value, double.Parse(cell, CultureInfo.InvariantCulture), 5.1e-4 * Math.Abs(value));
        }
    }

    [GeneratedRegex(" {2,}")]
    private static partial Regex Gap();
}
