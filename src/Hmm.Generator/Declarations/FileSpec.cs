using System.Collections.Immutable;
using Hmm.Emissions;
using Hmm.Generator.Diagnostics;
using Hmm.Rules;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace Hmm.Generator.Declarations;

/// <summary>The additional files that a <c>ModelFile</c> argument matches, and the content if that is one.</summary>
internal sealed record FileSpec(ValueList<string> Matches, FileContent Content)
{
    /// <summary>The path of the one file.</summary>
    public string Path => Matches is [string path] ? path : "";

    /// <summary>The text of the one file.</summary>
    /// <exception cref="ModelFileException">It cannot be read, or is not Unicode.</exception>
    private string Text =>
        Content.Text ?? throw new ModelFileException(Content.Problem.Message, Content.Problem.Line, Content.Problem.Column);

    public static FileSpec Find(string? name, ImmutableArray<AdditionalText> files, CancellationToken cancellation)
    {
        AdditionalText[] matches = Match(name, files, StringComparison.Ordinal) is { Length: > 0 } exact
            ? exact
            : Match(name, files, StringComparison.OrdinalIgnoreCase);
        return new FileSpec(
            new ValueList<string>(matches.Select(match => match.Path)),
            matches is [AdditionalText file] ? FileContent.Of(file, cancellation) : FileContent.None);
    }

    /// <summary>Reads the model that the file holds, or finds why it cannot be read.</summary>
    /// <param name="spec">The declaration that names the file.</param>
    /// <param name="other">An argument that was given as well, although the file decides it.</param>
    /// <param name="read">Checks the members, and makes the result.</param>
    public (TModel? Model, Fault? Error) Read<TModel>(ModelSpec spec, string? other, Func<ModelMembers, TModel> read)
        where TModel : class
    {
        if (other is not null || Matches.Count != 1)
        {
            return (null, other is not null
                ? new Fault(Descriptors.BadArguments, other, $"The model file gives the whole shape; remove {other}")
                : new Fault(Descriptors.MissingFile, "ModelFile", Matches.Count == 0
                    ? $"The project does not list '{spec.ModelFile}'; "
                        + $"add <AdditionalFiles Include=\"{spec.ModelFile}\" /> to an ItemGroup of the project file"
                    : $"'{spec.ModelFile}' matches {string.Join(" and ", Matches)}; give more of the path in ModelFile"));
        }

        try
        {
            ModelMembers members = ModelMembers.Read(Text);
            if (OtherAttribute(spec, members) is string attribute)
            {
                return (null, new Fault(
                    Descriptors.BadArguments, "ModelFile", $"The file holds a {members.Model}; use [{attribute}] for it"));
            }

            try
            {
                return (read(members), null);
            }
            catch (ArgumentException fault)
            {
                throw members.Locate(fault);
            }
        }
        catch (ModelFileException e)
        {
            return (null, new Fault(Descriptors.InvalidFile, "ModelFile", e.Message)
            {
                InFile = new LinePosition(e.Line - 1, e.Column - 1),
            });
        }
    }

    /// <summary>The attribute that would take the file, if that is not the one in use.</summary>
    private static string? OtherAttribute(ModelSpec spec, ModelMembers file) => spec.IsSystem
        ? FamilyList.All.Any(family => file.Is(family.Kind)) ? "HiddenMarkovModel" : null
        : file.Is(SystemRules.Kind) ? "LinearDynamicalSystem" : null;

    /// <summary>A file that the project lists twice, by name and by a wildcard, counts once.</summary>
    private static AdditionalText[] Match(string? name, ImmutableArray<AdditionalText> files, StringComparison comparison) =>
        Tail(name ?? "") is { Length: > 0 } tail
            ? [.. files.Where(file => Tail(file.Path).EndsWith(tail, comparison))
                .GroupBy(file => file.Path, (_, same) => same.First())]
            : [];

    private static string Tail(string path) =>
        string.Concat(path.Split('/', '\\').Where(part => part is not ("" or "." or "..")).Select(part => "/" + part));
}
