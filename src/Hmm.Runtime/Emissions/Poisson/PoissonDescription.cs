using Hmm.Rules;
using static Hmm.Emissions.TermFormula;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Emissions;

/// <summary>Independent counts, with a rate for each state and dimension.</summary>
internal sealed class PoissonDescription : FamilyDescription
{
    public override EmissionType Type => EmissionType.Poisson;

    public override string Kind => "poisson-hmm";

    public override string MainTable => "rates";

    public override TermFormula[] Term =>
        [new IfPositive(new Value() * new Constant("logRate", 0), new Zero()) - new Constant("rate", 1)];

    public override EmissionShape Check(ModelMembers members, int count, string unit) =>
        CheckMainTable(members, count, unit, (row, name) => RequireEach(
            row, name, rate => rate is >= 0 and <= double.MaxValue, "a rate must be finite and not negative"));

#if NET
    public override Family Create<TLanes>(FamilyRecipe recipe) => new PoissonDensity<TLanes>(recipe);
#endif
}
