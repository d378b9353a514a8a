namespace Hmm.Shared;

/// <summary>The members of a JSON object, found in any letter case. A member that is null counts as absent.</summary>
internal sealed class JsonMembers
{
    private readonly JsonValue _owner;
    private readonly string _description;
    private readonly Dictionary<string, JsonValue> _members = new(StringComparer.OrdinalIgnoreCase);

    public JsonMembers(JsonValue owner, string description)
    {
        _owner = owner.Kind == JsonKind.Object ? owner : throw owner.Fault($"{description} must be a JSON object, in {{ }}.");
        _description = description;
        foreach (JsonValue member in owner.Items)
        {
            if (Find(member.Name) is not null)
            {
                throw member.Fault($"The member \"{member.Name}\" appears twice; keep one.");
            }

            _members[member.Name] = member;
        }
    }

    public JsonValue? Find(string name) =>
        _members.TryGetValue(name, out JsonValue? member) && member.Kind != JsonKind.Null ? member : null;

    public JsonValue Require(string name) => Find(name) ?? throw _owner.Fault($"{_description} has no member \"{name}\".");
}
