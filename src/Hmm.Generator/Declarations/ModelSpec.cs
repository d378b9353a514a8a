using Hmm.Generator.Kernels;

namespace Hmm.Generator.Declarations;

/// <summary>All that the generated code depends on. It compares by value, so an unrelated edit regenerates nothing.</summary>
internal sealed record ModelSpec(TypeSpec Type, int States, int Symbols, bool EndState, Members Declared)
{
    public bool IsSpecialized => KernelLimits.CanCompile(States, (long)States * States);
}

/// <summary>A type, or the namespace around one.</summary>
/// <param name="Header">What opens another part of it, such as <c>partial class Outer&lt;T&gt;</c>.</param>
/// <param name="Name">Its name as C#, with its type parameters.</param>
/// <param name="Identifier">Its name as C#, without them.</param>
/// <param name="Parent">What it is declared in, unless that is the global namespace.</param>
internal sealed record TypeSpec(string Header, string Name, string Identifier, TypeSpec? Parent)
{
    public string FullName => Parent is null ? Name : $"{Parent.FullName}.{Name}";
}

/// <summary>Members of a generated class that the user may have written, and that are then not emitted.</summary>
[Flags]
internal enum Members
{
    None = 0,
    BySize = 1,
    ByParameters = 2,
    Parse = 4,
    LoadPath = 8,
    LoadStream = 16,
    Clone = 32,
}
