using System.Diagnostics.CodeAnalysis;
using Hmm.Rules;
using static System.FormattableString;

namespace Hmm.Tabular;

/// <summary>
/// Reads what an object in a file's <c>columns</c> says of its column, other than the values of its parameters.
/// </summary>
internal static class ColumnReader
{
    private static readonly Shared[] Parameters = [.. Enum.GetValues<Shared>().Except([Shared.None])];

    public static Column Read(ModelMembers members, bool hasParameters)
    {
        ParameterRules.Require(
            members.Has("name") && members.Has("family") ? null : "name and family must both be given.", "columns");
        var family = (ColumnFamily)Choose(members.Text("family"), [.. FamilyFacts.All.Select(facts => facts.Name)], "family");
        Shared shared = Names(members, "shared")
            .Select((name, i) => Choose(name, [.. Parameters.Select(FamilyFacts.NameOf)], ParameterRules.Element("shared", i)))
            .Aggregate(Shared.None, (all, index) => all | Parameters[index]);
        bool hasRows = hasParameters && family == ColumnFamily.Categorical && members.Has("probabilities");
        int lags = TableReader.Whole(members, "lags", absent: 0);
        Column column = new Column(members.Text("name"), family, Names(members, "on"), lags, shared)
        {
            LagsAboutMean = members.Has("lagsAboutMean") && members.Boolean("lagsAboutMean"),
            ZeroMass = members.Has("zeroMass") && (hasParameters || members.Boolean("zeroMass")),
            Symbols = TableReader.Whole(
                members, "symbols", hasRows ? members.Matrix("probabilities").FirstOrDefault()?.Length ?? 0 : 0),
            Trials = members.Has("trials") ? members.Text("trials") : null,
            Counts = Column.Copy(Names(members, "counts")),
        }.WithTies(members.Has("tied") ? TableReader.WholeRows(members, "tied") : []);
        IEnumerable<Shared> used = hasParameters ? column.Parameters.Select(each => each.Parameter) : [Shared.ZeroMass];
        bool hasOrigin = hasParameters && column.Slopes > 0
            && family is not (ColumnFamily.Gaussian or ColumnFamily.StudentT or ColumnFamily.LogNormal);
        TableReader.Refuse(
            members,
            Parameters.Except(used).Select(FamilyFacts.NameOf).Concat(hasOrigin ? [] : ["origin"]),
            hasParameters ? $"this {column.Facts.Name} column" : "a specification, which has no \"initial\"");
        return column;
    }

    /// <summary>Reads something of one column, and puts the column's path in front of a fault's.</summary>
    [SuppressMessage("Usage", "CA2208", Justification = "It names the member of the file, so that the message gets its line.")]
    public static TResult At<TResult>(int index, Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (ArgumentException fault)
        {
            throw new ArgumentException(Invariant($"columns[{index}].{ModelMembers.TextOf(fault)}"), "columns");
        }
    }

    private static string[] Names(ModelMembers members, string name) => members.Has(name) ? members.Names(name) : [];

    private static int Choose(string given, string[] choices, string path)
    {
        int index = Array.FindIndex(choices, choice => choice.Equals(given, StringComparison.OrdinalIgnoreCase));
        ParameterRules.Require(
            index < 0 ? $"{path} is \"{given}\"; it must be one of {string.Join(", ", choices)}." : null, path);
        return index;
    }
}
