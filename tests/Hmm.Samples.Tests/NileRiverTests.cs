using System.Globalization;
using System.Text.RegularExpressions;

namespace Hmm.Samples.Tests;

public sealed partial class NileRiverTests() : ToolTests(NileRiver.Program.Run, "flow.csv")
{
    [Fact]
    public void The_variances_are_the_known_ones_and_the_plot_is_written()
    {
        (int code, string output, string errors) = Run();
        Assert.Equal((0, ""), (code, errors));
        double[] variances =
            [.. Variance().Matches(output).Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))];
        Assert.Equal([15_099, 1_469], variances, (expected, actual) => Math.Abs(expected - actual) <= 1);
        Assert.Equal("PNG"u8, File.ReadAllBytes(PathOf("nile.png")).AsSpan(1, 3));
    }

    [Fact]
    public void A_file_is_refused_rather_than_ignored() => Assert.Equal(2, Run(Write([])).Code);

    [GeneratedRegex(@"Variance.*: ([\d,]+)")]
    private static partial Regex Variance();
}
