using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Saving;

public sealed class TargetTests : FolderTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <summary>Only root can give a file away. Anyone else gives it to the last of their groups.</summary>
    [UnixFact]
    public void The_owner_the_group_and_the_mode_are_kept()
    {
        const string Describe = "ls -ln m.json | awk '{ print $1, $3, $4 }'";
        Run("printf old > m.json; chmod 660 m.json");
        Run(Environment.IsPrivilegedProcess ? "chown 1234:5678 m.json" : "chgrp $(id -G | awk '{ print $NF }') m.json");
        string before = Run(Describe);

        Model.Save(PathOf("m.json"));
        Assert.Equal(before, Run(Describe));
        Assert.Equal(Json, Run("cat m.json"));
    }

    [Fact]
    public void A_read_only_file_is_refused_and_left_as_it_was()
    {
        string path = PathOf("m.json");
        File.WriteAllText(path, "old");
        var file = new FileInfo(path) { IsReadOnly = true };

        Assert.Contains("read-only", Assert.Throws<UnauthorizedAccessException>(() => Model.Save(path)).Message);
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFiles(PathOf("")));
        file.IsReadOnly = false;
    }

    [UnixFact]
    public async Task A_fifo_is_written_to()
    {
        Run("mkfifo pipe; ln -s pipe link");
        Task save = Task.Run(() => Model.Save(PathOf("link")));
        Task<string> read = Task.Run(() => File.ReadAllText(PathOf("pipe")));

        await save.WaitAsync(Patience);
        Assert.StartsWith("p", Run("ls -l pipe"));
        Assert.Equal(Json, await read.WaitAsync(Patience));
    }

    [UnixFact]
    public void A_file_that_is_named_by_its_descriptor_is_written_to()
    {
        using var file = new FileStream(PathOf("m.json"), FileMode.Create, FileAccess.ReadWrite, FileShare.ReadWrite);
        Model.Save($"/dev/fd/{file.SafeFileHandle.DangerousGetHandle()}");
        file.Position = 0;
        using var reader = new StreamReader(file);
        Assert.Equal(Json, reader.ReadToEnd());
    }

    [Fact]
    public async Task Loads_during_saves_all_find_a_whole_file()
    {
        string path = PathOf("m.json");
        Model.Save(path);
        Task saves = Task.Run(() =>
        {
            for (int i = 0; i < 50; i++)
            {
                Model.Save(path);
            }
        });

        do
        {
            Assert.Equal(0.25, ModelDocument.Load(path).Number("heads"));
        }
        while (!saves.IsCompleted);

        await saves;
        Assert.Equal([path], Directory.GetFiles(PathOf("")));
    }
}
