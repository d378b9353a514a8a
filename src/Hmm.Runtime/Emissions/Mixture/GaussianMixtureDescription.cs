using Hmm.Rules;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Emissions;

/// <summary>Real values, with several weighted Gaussians for each state.</summary>
internal sealed class GaussianMixtureDescription : GaussianDescription
{
    public override EmissionType Type => EmissionType.GaussianMixture;

    public override string Kind => "gaussian-mixture-hmm";

    public override (string Type, string Name)[] Members => [("double[][]", "weights"), .. base.Members];

    public override bool HasComponents => true;

    public override string Describe(EmissionShape shape) =>
        Invariant($"{shape.Components} Gaussians in {shape.Size} dimensions, with {NameOf(shape.Covariance)} covariances");

    public override EmissionShape Check(ModelMembers members, int count, string unit)
    {
        double[][] weights = members.Matrix("weights");
        int components = Width(weights);
        RequireMatrix(weights, "weights", count, unit, components, "component");
        RequireInRange(ModelLimits.CheckComponents(count, components), "weights");
        EachRow(weights, "weights", RequireDistribution);
        return CheckGaussians(members, count, components, $"component of each {unit}");
    }
}
