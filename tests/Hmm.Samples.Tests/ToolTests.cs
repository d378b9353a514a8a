using System.Globalization;
using Spectre.Console;

namespace Hmm.Samples.Tests;

/// <summary>Runs a sample that reads a file, in a folder of its own.</summary>
public abstract class ToolTests(Func<string[], IAnsiConsole, TextWriter, int> tool, string inputName) : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    public void Dispose()
    {
        _folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => Path.Combine(_folder.FullName, name);

    protected string Write(byte[] bytes)
    {
        File.WriteAllBytes(PathOf(inputName), bytes);
        return PathOf(inputName);
    }

    protected (int Code, string Output, string Errors) Run(params string[] args)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        using StringWriter output = new(), errors = new();
        IAnsiConsole console =
            AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(output), Ansi = AnsiSupport.No });
        int code = tool(["--out", _folder.FullName, .. args], console, errors);
        return (code, output.ToString(), errors.ToString());
    }
}
