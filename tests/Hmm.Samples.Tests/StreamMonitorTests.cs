using System.Globalization;
using System.Text;
using StreamMonitor;

namespace Hmm.Samples.Tests;

public sealed class StreamMonitorTests() : ToolTests(
    (args, console, errors) => Program.Run(args[2..], console.Profile.Out.Writer, errors), "readings.txt")
{
    [Fact]
    public void Every_fault_is_flagged_and_nothing_else()
    {
        Machine.Readings(out int[] faults);

        (int code, string output, _) = Run();

        Assert.Equal(0, code);
        Assert.Equal(faults.Select(index => index + 1), Flagged(output));
    }

    [Fact]
    public void Gaps_garbled_lines_and_absurd_values_do_not_stop_the_stream()
    {
        string history =
            string.Join("\r\n", Machine.Readings(out _)[..1000].Select(x => x.ToString(CultureInfo.InvariantCulture)));

        (int code, string output, string errors) =
            Run(Write(Encoding.UTF8.GetBytes($"\uFEFFwatts\r\n{history}\r\n\r\n1,5\r\n1e300\r\nNaN\r\n-70")), "--train", "1001");

        Assert.Equal(0, code);
        Assert.Equal([1004, 1006], Flagged(output));
        Assert.Contains("Flagged 2 of 2 readings.", output, StringComparison.Ordinal);
        Assert.Equal(["1", "1003"], errors.Trim().Split('\n').Select(line => line.Split(' ')[1]));
    }

    [Fact]
    public void A_constant_history_flags_the_first_change()
    {
        string text = string.Concat(Enumerable.Repeat("7\n", 70)) + "7.5\n";

        Assert.Equal([71], Flagged(Run(Write(Encoding.UTF8.GetBytes(text)), "--train", "60").Output));
    }

    [Theory]
    [InlineData("1\n", "61", 1, "there are 60 readings")]
    [InlineData("\n", "50", 1, "need 50 numbers")]
    [InlineData("1e200\n", "50", 1, "none beyond")]
    [InlineData("1\n", "many", 2, "--train needs a whole number")]
    public void What_cannot_be_trained_on_is_explained(string line, string training, int expected, string cause)
    {
        (int code, _, string errors) =
            Run(Write(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(line, 60)))), "--train", training);

        Assert.Equal(expected, code);
        Assert.Contains(cause, errors, StringComparison.Ordinal);
    }

    private static IEnumerable<int> Flagged(string output) =>
        from line in output.Split('\n')
        where line.StartsWith("Reading ", StringComparison.Ordinal)
        select int.Parse(line.Split(' ', ':')[1], CultureInfo.InvariantCulture);
}
