namespace Hmm.Rules;

/// <summary>A mistake in a model file. Its line and column count from 1, and the message repeats neither.</summary>
#pragma warning disable CA1064 // It never leaves the assembly: the runtime and the generator each report it in their own way.
internal sealed class ModelFileException(string message, int line, int column) : Exception(message)
#pragma warning restore CA1064
{
    public int Line { get; } = line;

    public int Column { get; } = column;
}
