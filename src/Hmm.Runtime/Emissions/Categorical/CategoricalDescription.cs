using Hmm.Rules;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Emissions;

/// <summary>One symbol a step, with a probability for each state and symbol.</summary>
internal sealed class CategoricalDescription : FamilyDescription
{
    public override EmissionType Type => EmissionType.Categorical;

    public override string Kind => "categorical-hmm";

    public override string MainTable => "emissions";

    public override string SizeArgument => "Symbols";

    public override bool HasSymbols => true;

    public override int? DefaultSize(int states) => null;

    public override int MaxSize(int states, EmissionShape shape) => ModelLimits.MaxSymbols(states);

    public override string Describe(EmissionShape shape) => Invariant($"{shape.Size} symbols");

    public override EmissionShape Check(ModelMembers members, int count, string unit)
    {
        EmissionShape shape = CheckMainTable(members, count, unit, RequireDistribution, "symbol");
        RequireNames(members, "symbolNames", shape.Size, "symbol");
        if (members.Has("symbolNames"))
        {
            // The generator compiles in only the members that have been read.
            UnknownName.Read(members, UnknownName.OfSymbols, members.Names("symbolNames"));
        }

        return shape;
    }

#if NET
    public override Family Create<TLanes>(FamilyRecipe recipe) => new CategoricalFamily(recipe);
#endif
}
