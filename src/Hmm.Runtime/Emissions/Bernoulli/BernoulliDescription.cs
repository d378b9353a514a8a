using Hmm.Rules;
using static System.FormattableString;
using static Hmm.Emissions.TermFormula;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Emissions;

/// <summary>Independent zeros and ones. In a mixture model they may be binomial counts instead.</summary>
internal sealed class BernoulliDescription : FamilyDescription
{
    public override EmissionType Type => EmissionType.Bernoulli;

    public override string Kind => "bernoulli-hmm";

    public override string MainTable => "probabilities";

    public override TermFormula[] Term => [new IfPositive(new Constant("logOne", 0), new Constant("logZero", 1))];

    public override string Describe(EmissionShape shape) =>
        shape.Trials > 1 ? Invariant($"counts of {shape.Trials} trials in {shape.Size} dimensions") : base.Describe(shape);

    public override EmissionShape Check(ModelMembers members, int count, string unit) =>
        CheckMainTable(members, count, unit, RequireProbabilities);

#if NET
    public override Family Create<TLanes>(FamilyRecipe recipe) => new BinomialDensity<TLanes>(recipe);
#endif
}
