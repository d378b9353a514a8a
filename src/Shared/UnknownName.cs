namespace Hmm.Rules;

/// <summary>The member of a model file that says which name stands for new and rare tokens.</summary>
internal static class UnknownName
{
    public const string OfSymbols = "unknownSymbol";
    public const string OfStates = "unknownState";

    /// <summary>
    /// Returns the member if it is one of the names. Anything else is ignored, since format 1 was released without this member,
    /// and leaves other members to the user.
    /// </summary>
    public static string? Read(ModelMembers members, string member, string[] names)
    {
        bool isText = members.File is { } file
            ? file.Items.Where(item => string.Equals(item.Name, member, StringComparison.OrdinalIgnoreCase)).ToArray()
                is [{ Kind: JsonKind.String }]
            : members.Has(member);
        return isText && names.Contains(members.Text(member)) ? members.Text(member) : null;
    }
}
