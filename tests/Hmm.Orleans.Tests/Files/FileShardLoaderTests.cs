using System.Text;
using Hmm.Orleans.Tests.Support;
using Hmm.Release.Tests.Support;
using static Hmm.Orleans.Tests.Support.Batches;
using static Hmm.Orleans.Tests.Support.ShardFolder;

namespace Hmm.Orleans.Tests.Files;

public sealed class FileShardLoaderTests : IDisposable
{
    private const int Missing = Observation.Missing;

    private readonly ShardFolder _folder = new();

    private string Folder => _folder.Name;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("0 1 2\n3 4\n")]
    [InlineData("  0   1 2 \r\n\r\n3 4")]
    [InlineData("0,1,2\r3, 4,\r,,\r")]
    [InlineData("# visits\n0;1;2\n3;4;\n")]
    [InlineData("0\t1\t2\n3\t4\t\n")]
    [InlineData("\"0\",\"1\",\"2\"\n3.0,+4,\"\"\n")]
    public void Sequences_are_read_however_they_are_separated(string text) =>
        Assert.Equal([[0, 1, 2], [3, 4]], Sequences(Loader(text).LoadIntegers("a")));

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public void A_byte_order_mark_gives_the_encoding(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.Equal([[7, 8]], Sequences(Loader([.. encoding.Preamble, .. encoding.GetBytes("7 8\r\n")]).LoadIntegers("a")));
    }

    [Fact]
    public void Missing_values_are_read_in_both_types()
    {
        FileShardLoader loader = Loader("1,NA,,nan,?,-2");
        Assert.Equal([[1, Missing, Missing, Missing, Missing, -2]], Sequences(loader.LoadIntegers("a")));
        Assert.Equal([[1, double.NaN, double.NaN, double.NaN, double.NaN, -2]], Sequences(loader.LoadReals("a")));
    }

    [Fact]
    public void With_a_step_to_a_line_a_blank_line_ends_a_sequence() => Assert.Equal(
        [[0.1, 2e-300, 3, double.NaN], [5, 6]],
        Sequences(Loader("# x,y\n0.1,2e-300\n3,\n\n\n5,6\n", ShardLayout.StepPerLine).LoadReals("a")));

    [Theory]
    [InlineData("x,y\n1,2", ShardLayout.StepPerLine, "Line 1: value 1 is 'x', which is not a finite number; if this line is a")]
    [InlineData("1 2\n3 four", ShardLayout.SequencePerLine, "Line 2: value 2 is 'four'")]
    [InlineData("1,2\n#DIV/0!,4", ShardLayout.StepPerLine, "Line 2: value 1 is '#DIV/0!'")]
    [InlineData("1,\"1,200\"", ShardLayout.SequencePerLine, "do not group digits")]
    [InlineData("(3.5) 1", ShardLayout.SequencePerLine, "'(3.5)', which is not a finite number; write it plainly, as in -1234")]
    [InlineData("1 1e999", ShardLayout.SequencePerLine, "value 2 is '1e999', which is not a finite number")]
    [InlineData("1,5;2,5", ShardLayout.SequencePerLine, "value 1 is '1,5', which is not a finite number; write a decimal point")]
    [InlineData("1,5 2,5", ShardLayout.SequencePerLine, "value 2 is '5 2'")]
    [InlineData("1,2\n3", ShardLayout.StepPerLine, "Line 2: there are 1 values, but earlier lines have 2")]
    [InlineData("1,2\n,\n3,4", ShardLayout.StepPerLine, "Line 2: every field is empty")]
    [InlineData("1\0 \02\0", ShardLayout.SequencePerLine, "save the file as UTF-8")]
    [InlineData("1 2\n3 4\0\0\0", ShardLayout.SequencePerLine, "Line 2: this is not text")]
    [InlineData("# nothing\n\n", ShardLayout.SequencePerLine, "The file has no values")]
    [InlineData("", ShardLayout.StepPerLine, "leave its key out")]
    public void A_bad_file_is_refused_with_its_line_and_value(string text, ShardLayout layout, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => Loader(text, layout).LoadReals("a")).Message);

    [Theory]
    [InlineData("1\n2\n3\n4", ShardLayout.StepPerLine, "Line 1: there are 1 values, but a step of the model has 2")]
    [InlineData("1,2,3\n4,5,6", ShardLayout.StepPerLine, "Line 1: there are 3 values, but a step of the model has 2")]
    [InlineData("1,2,\n4,5,6", ShardLayout.StepPerLine, "Line 2: there are 3 values, but earlier lines have 2")]
    [InlineData("1 2\n3 4 5", ShardLayout.SequencePerLine, "Line 2: there are 3 values, which is no whole number of steps of 2")]
    public void Steps_of_another_width_are_refused(string text, ShardLayout layout, string message)
    {
        _folder.Write("a", text);
        var loader = new FileShardLoader(Folder, layout) { ValuesPerStep = 2 };
        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => loader.LoadReals("a")).Message);
    }

    [Fact]
    public void Empty_fields_are_missing_values_within_a_step_and_padding_after_it()
    {
        _folder.Write("a", "1,2,\n3,, ,\n");
        var loader = new FileShardLoader(Folder, ShardLayout.StepPerLine) { ValuesPerStep = 2 };
        Assert.Equal([[1, 2, 3, Missing]], Sequences(loader.LoadIntegers("a")));
    }

    [Theory]
    [InlineData("1.5")]
    [InlineData("3000000000")]
    public void An_integer_is_never_rounded(string value) => Assert.Contains(
        $"'{value}', which is not a 32-bit whole number",
        Assert.Throws<InvalidDataException>(() => Loader($"1 {value}").LoadIntegers("a")).Message);

    [Fact]
    public void A_gzip_file_is_read_whole_or_refused()
    {
        byte[] packed = Pack("0 1 2\n3 4\n");
        Assert.Equal([[0, 1, 2], [3, 4], [5]], Sequences(Loader([.. packed, .. Pack("5")]).LoadIntegers("a")));
        for (int length = 2; length < packed.Length; length++)
        {
            FileShardLoader loader = Loader(packed[..length]);
            Assert.Contains("cut short", Assert.Throws<InvalidDataException>(() => loader.LoadIntegers("a")).Message);
        }
    }

    /// <summary>A member ends in its size, so the zeros that are its own differ with that size.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(256)]
    [InlineData(70_000)]
    public void Zeros_after_a_gzip_file_are_padding(int lastSize)
    {
        byte[] empty = Convert.FromHexString("1F8B080000000000000303000000000000000000");
        byte[] packed = [.. Pack("0 1 2\n3 4\n"), .. lastSize == 0 ? empty : Pack(new string('\n', lastSize))];
        foreach (int zeros in Enumerable.Range(0, 12).Append(100_000))
        {
            Assert.Equal([[0, 1, 2], [3, 4]], Sequences(Loader([.. packed, .. new byte[zeros]]).LoadIntegers("a")));
        }
    }

    [Fact]
    public void Zeros_do_not_hide_damage_to_a_gzip_file()
    {
        byte[] packed = Pack("0 1 2\n3 4\n"), zeros = new byte[512];

        // The last three bytes are zeros, which padding would restore.
        IEnumerable<byte[]> cut = Enumerable.Range(2, packed.Length - 5).Select(length => packed[..length]);
        foreach (byte[] damaged in cut.Append([.. packed, .. zeros, .. packed]).Append([.. packed, 1]))
        {
            FileShardLoader loader = Loader([.. damaged, .. zeros]);
            Assert.Contains("damaged", Assert.Throws<InvalidDataException>(() => loader.LoadIntegers("a")).Message);
        }
    }

    [UnixFact]
    public void Two_dots_leave_the_folder_that_a_link_leads_to()
    {
        FileShardLoader loader = Loader("1 2");
        Shell.Run("mkdir -p 2026/may; echo 3 4 > 2026/a; ln -s 2026/may current; ln -s current/../a link", Folder);

        Assert.Equal([[3, 4]], Sequences(loader.LoadIntegers("link")));
        Assert.Equal([[3, 4]], Sequences(loader.LoadIntegers("current/../a")));
        Assert.Equal([[3, 4]], Sequences(new FileShardLoader(Folder + "/current/..").LoadIntegers("a")));
    }

    [Fact]
    public void No_key_leads_out_of_the_folder()
    {
        FileShardLoader loader = Loader("1 2");
        string sibling = Directory.CreateDirectory(Folder + "-other").FullName;
        File.WriteAllText(Path.Join(sibling, "b"), "3 4");
        File.CreateSymbolicLink(Path.Join(Folder, "file-link"), Path.Join(sibling, "b"));
        Directory.CreateSymbolicLink(Path.Join(Folder, "folder-link"), "../shards-other");

        string[] keys =
        [
            "../shards-other/b", "x/../../shards-other/b", "../absent", Path.Join(sibling, "b"), ".",
            "file-link", "folder-link/b",
        ];
        Assert.All(keys, key => Assert.Contains(
            $"'{key}' does not lead below", Assert.Throws<ArgumentException>(() => loader.LoadIntegers(key)).Message));
    }

    [Fact]
    public void Links_that_stay_within_the_folder_are_followed()
    {
        Loader("1 2");
        File.CreateSymbolicLink(Path.Join(Directory.CreateDirectory(Path.Join(Folder, "2026")).FullName, "latest"), "../a");
        File.CreateSymbolicLink(Path.Join(Folder, "circle"), "circle");
        var loader = new FileShardLoader(Directory.CreateSymbolicLink(Folder + "-mount", Folder).FullName + "/");

        Assert.Equal([[1, 2]], Sequences(loader.LoadIntegers("2026/latest")));
        Assert.Contains("circle", Assert.Throws<IOException>(() => loader.LoadIntegers("circle")).Message);
    }

    [Fact]
    public void What_is_absent_is_named()
    {
        Assert.Contains("'b'", Assert.Throws<FileNotFoundException>(() => Loader("1").LoadIntegers("b")).Message);
        Assert.Contains(
            "nowhere", Assert.Throws<DirectoryNotFoundException>(() => new FileShardLoader(Folder + "/nowhere")).Message);
    }

    private FileShardLoader Loader(string text, ShardLayout layout = default) => Loader(Encoding.UTF8.GetBytes(text), layout);

    private FileShardLoader Loader(byte[] content, ShardLayout layout = default)
    {
        _folder.Write("a", content);
        return new FileShardLoader(Folder, layout);
    }
}
