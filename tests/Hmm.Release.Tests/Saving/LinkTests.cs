using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Saving;

public sealed class LinkTests : FolderTests
{
    private const string Deployment = "mkdir -p app/releases/v2 app/shared shared; ln -s releases/v2 app/current";

    [UnixFact]
    public void A_relative_link_starts_from_the_folder_that_really_holds_it()
    {
        Run($"{Deployment}; ln -s ../../shared/m.json app/current/m.json");
        Run("printf old > app/shared/m.json; printf unrelated > shared/m.json");
        AssertSaves("app/current/m.json", "app/shared/m.json");
        Assert.Equal("unrelated", Run("cat shared/m.json"));
    }

    [UnixFact]
    public void Two_dots_in_the_path_leave_the_folder_that_a_link_leads_to()
    {
        Run($"{Deployment}; printf unrelated > app/m.json");
        AssertSaves("app/current/.//../m.json", "app/releases/m.json");
        Assert.Equal("unrelated", Run("cat app/m.json"));
    }

    [UnixFact]
    public void A_chain_of_links_creates_the_file_at_its_end()
    {
        Run($"{Deployment}; ln -s \"$PWD/second\" first; ln -s app/current/../third second; ln -s v2/m.json app/releases/third");
        AssertSaves("first", "app/releases/v2/m.json");
    }

    [UnixFact]
    public void A_path_that_leads_to_no_file_is_refused_and_changes_nothing()
    {
        Run("ln -s a b; ln -s b a; ln -s absent/../file astray; ln -s file/ slash; printf old > file; mkdir folder");
        string before = Run("ls -liAR");
        string[] paths = ["a", "a/m.json", "a/../file", "astray", "slash", "file/", "file/.", "file/../new", "new/", "folder"];
        Assert.All(paths, path => Assert.ThrowsAny<IOException>(() => Model.Save(PathOf(path))));
        Assert.Equal(before, Run("ls -liAR"));
    }

    private void AssertSaves(string path, string target)
    {
        string links = Run("find . -type l | sort");
        Model.Save(PathOf(path));
        Assert.Equal(Json, Run($"cat {target}"));
        Assert.Equal(Json, Run($"cat {path}"));
        Assert.Equal(Json, ModelDocument.Load(PathOf(path)).Build("coin", Copy).ToJson());
        Assert.Equal(links, Run("find . -type l | sort"));

        static ModelDocument Copy(ModelDocument file) => new ModelDocument(file.Model).Add("heads", file.Number("heads"));
    }
}
