using Hmm.Rules;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Emissions;

/// <summary>A family of the user's: an <c>IEmissionFamily&lt;T&gt;</c>.</summary>
internal sealed class CustomDescription : FamilyDescription
{
    public override EmissionType Type => EmissionType.Custom;

    public override string Kind => "custom-hmm";

    public override string MainTable => "parameters";

    public override string? SizeArgument => null;

    public override bool MayBeHuge => true;

    /// <summary>Only the user's family knows its dimensions, so the size that is returned counts a state's parameters.</summary>
    public override EmissionShape Check(ModelMembers members, int count, string unit)
    {
        // Reading the name checks that it is there, and is text.
        members.Text("family");
        return CheckMainTable(members, count, unit, RequireFinite, "parameter");
    }

#if NET
    public override Family Create<TLanes>(FamilyRecipe recipe) => recipe.Custom is IEmissionFamily<double> reals
        ? new CustomDensity<double, TLanes>(recipe, reals)
        : new CustomDensity<int, TLanes>(recipe, (IEmissionFamily<int>)recipe.Custom!);
#endif
}
