namespace Hmm.Shared;

/// <summary>Keeps a file from seeming to say what its kind of model cannot mean.</summary>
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

    /// <summary>Refuses such a member, unless the kind is a user's own.</summary>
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
