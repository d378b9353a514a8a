using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Saving;

/// <summary>Saves a model in a folder of its own.</summary>
public abstract class FolderTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("hmm-save");

    protected static ModelDocument Model => new ModelDocument("coin").Add("heads", 0.25);

    protected static string Json => Model.ToJson();

    public void Dispose()
    {
        _folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => Path.Join(_folder.FullName, name);

    protected string Run(string script) => Shell.Run(script, _folder.FullName);
}
