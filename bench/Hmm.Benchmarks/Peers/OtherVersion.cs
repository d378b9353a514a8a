using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;
using System.Xml.Linq;

namespace Hmm.Benchmarks;

/// <summary>The jobs, built against a checkout of another version of Hmm, and loaded into this process beside ours.</summary>
internal sealed class OtherVersion : AssemblyLoadContext
{
    private readonly Type _calls;

    /// <exception cref="IOException">The folder is no checkout, or the jobs do not build against it.</exception>
    public OtherVersion(string checkout)
    {
        string props = Path.GetFullPath(Path.Combine(checkout, "src", "Hmm.props"));
        if (!File.Exists(props))
        {
            throw new IOException($"{checkout} is not a checkout of Hmm: it has no src/Hmm.props.");
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory("Hmm.Jobs");
        try
        {
            string output = Build(props, folder.FullName);
            Read(Path.Combine(output, "Hmm.Runtime.dll"));
            _calls = Read(Path.Combine(output, "Jobs.dll")).GetType(typeof(JobCalls).FullName!, throwOnError: true)!;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <inheritdoc cref="JobCalls.Of"/>
    public Func<double>[] Of(string name) => (Func<double>[])Invoke(nameof(JobCalls.Of), name);

    /// <inheritdoc cref="JobCalls.FirstLikelihood"/>
    public Func<double> FirstLikelihood(int steps) => (Func<double>)Invoke(nameof(JobCalls.FirstLikelihood), steps);

    /// <summary>Builds in a folder, which leaves the checkout as it is, and returns where the assemblies are.</summary>
    private static string Build(string props, string folder)
    {
        string project = Path.Combine(folder, "Jobs.csproj"), artifacts = Path.Combine(folder, "artifacts");
        new XElement(
            "Project",
            new XAttribute("Sdk", "Microsoft.NET.Sdk"),
            new XElement("Import", new XAttribute("Project", props)),
            new XElement(
                "PropertyGroup",
                new XElement("TargetFramework", "net10.0"),
                new XElement("ImplicitUsings", "enable"),
                new XElement("Nullable", "enable"),
                new XElement("EnableDefaultCompileItems", "false")),
            new XElement(
                "ItemGroup",
                new XElement("Compile", new XAttribute("Include", Path.Combine(AppContext.BaseDirectory, "Jobs", "*.cs")))))
            .Save(project);
        string[] options = ["-c", "Release", "--artifacts-path", artifacts, "-p:RunAnalyzers=false", "--disable-build-servers"];
        var start = new ProcessStartInfo("dotnet", ["build", project, .. options]) { RedirectStandardOutput = true };
        using Process build = Process.Start(start)!;
        string log = build.StandardOutput.ReadToEnd();
        build.WaitForExit();
        return build.ExitCode == 0
            ? Path.Combine(artifacts, "bin", "Jobs", "release")
            : throw new IOException($"The jobs do not build against {props}:\n{log}");
    }

    private Assembly Read(string path)
    {
        using FileStream file = File.OpenRead(path);
        return LoadFromStream(file);
    }

    private object Invoke(string method, object argument) => _calls.GetMethod(method)!.Invoke(null, [argument])!;
}
