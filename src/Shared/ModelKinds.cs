namespace Hmm.Shared;

/// <summary>The library's own kinds of model file.</summary>
internal static class ModelKinds
{
    private static readonly string[] Mixtures = ["gaussian-mixture", "bernoulli-mixture", "binomial-mixture", "ppca-mixture"];

    private static readonly string[] All = [.. EmissionShape.Kinds, .. Mixtures, "markov-chain", "ppca", SystemRules.Kind];

    /// <summary>The members that can be added to a valid file of another kind in the hope of changing its results.</summary>
    private static readonly (string Member, string[] Kinds)[] Owners =
    [
        ("final", EmissionShape.Kinds),
        ("order", ["markov-chain"]),
        ("trials", ["binomial-mixture"]),
        ("weights", [EmissionShape.KindOf(EmissionType.GaussianMixture), .. Mixtures]),
        (SystemRules.Control, [SystemRules.Kind]),
        (SystemRules.TransitionOffset, [SystemRules.Kind]),
        (SystemRules.ObservationOffset, [SystemRules.Kind]),
    ];

    /// <summary>The class that loads a file, unless its kind is not one of these.</summary>
    public static string? ClassOf(ModelMembers members) => Array.Find(All, members.Is) switch
    {
        null => null,
        "ppca" => "ProbabilisticPca",
        string kind => string.Concat(kind.Split('-').Select(word => char.ToUpperInvariant(word[0]) + word.Substring(1))),
    };

    /// <summary>Refuses a member that the kind would ignore, unless the kind is a user's own.</summary>
    public static void RequireOwnMembers(ModelMembers members)
    {
        foreach ((string member, string[] kinds) in Owners)
        {
            bool isStray = All.Any(members.Is) && !kinds.Any(members.Is) && members.File?.Exactly(member) is not null;
            ParameterRules.Require(
                isStray ? $"{member} has no effect on a {members.Model} model; remove or rename it." : null, member);
        }
    }
}
