using Hmm.Rules;

namespace Hmm.Emissions;

/// <summary>A step is a log-density for each state, which the caller has computed.</summary>
internal sealed class LogDensityDescription : FamilyDescription
{
    public override EmissionType Type => EmissionType.LogDensity;

    public override string Kind => "log-density-hmm";

    /// <summary>The family has no table, and its size is the number of states.</summary>
    public override string MainTable => "initial";

    public override (string Type, string Name)[] Members => [];

    public override string? SizeArgument => null;

    public override bool MayBeHuge => true;

    public override int? DefaultSize(int states) => states;

    public override int MaxSize(int states, EmissionShape shape) => states;

    public override EmissionShape Check(ModelMembers members, int count, string unit) => new(Type, count);

#if NET
    public override Family Create<TLanes>(FamilyRecipe recipe) => new GivenDensity<TLanes>(recipe);
#endif
}
