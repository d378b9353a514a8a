namespace Samples;

/// <summary>At most one input file, and options that each take a value.</summary>
internal sealed class CommandLine
{
    private readonly List<(string Name, string Value)> _options = [];

    private CommandLine(string[] args, string[] known)
    {
        for (int i = 0; i < args.Length; i++)
        {
            string word = args[i];
            if (word is not ['-', ..])
            {
                Input = Input is null && word.Length > 0 ? word : throw new UsageException("Expected the name of one file.");
            }
            else if (!known.Contains(word))
            {
                throw new UsageException($"There is no option {word}.");
            }
            else
            {
                bool hasValue = ++i < args.Length && args[i].Length > 0;
                _options.Add((word, hasValue ? args[i] : throw new UsageException($"{word} needs a value.")));
            }
        }
    }

    /// <summary>The user's file, if there is one.</summary>
    public string? Input { get; }

    public string OutputFolder => this["--out"] ?? "artifacts";

    public IReadOnlyList<(string Name, string Value)> Options => _options;

    /// <summary>The last value that an option was given.</summary>
    public string? this[string name] => _options.FindLast(option => option.Name == name).Value;

    /// <summary>Where to write a file of this name. It makes the folder.</summary>
    public string OutputPath(string name) => Path.Combine(Directory.CreateDirectory(OutputFolder).FullName, name);

    /// <summary>Refuses an input file, for a sample that has only its own data.</summary>
    public void RequireNoInput() => _ = Input is null ? 0 : throw new UsageException("This sample reads no file.");

    /// <summary>Runs a tool, and returns its exit code: 1 for a bad file and 2 for bad arguments.</summary>
    /// <param name="args">The program's arguments.</param>
    /// <param name="usage">The help text. The options that it names are the ones that exist.</param>
    /// <param name="errors">Where a fault is explained, in one line.</param>
    /// <param name="tool">The work.</param>
    public static int Run(string[] args, string usage, TextWriter errors, Action<CommandLine> tool)
    {
        CommandLine? line = null;
        try
        {
            string[] known = [.. usage.Split(' ', '[', '\n').Where(word => word is ['-', '-', ..])];
            tool(line = new CommandLine(args, known));
            return 0;
        }
        catch (UsageException e)
        {
            errors.WriteLine(args is ["--help" or "-h"] ? usage : $"{e.Message}{Environment.NewLine}{usage}");
            return 2;
        }
        catch (Exception e) when (e is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            errors.WriteLine(line?.Input is null ? e.Message : $"{line.Input}: {e.Message}");
            return 1;
        }
        catch (OutOfMemoryException) when (line?.Input is not null)
        {
            errors.WriteLine($"{line.Input}: its content does not fit in memory; split it into smaller files.");
            return 1;
        }
    }
}

/// <summary>The arguments make no sense.</summary>
internal sealed class UsageException(string message) : Exception(message);
