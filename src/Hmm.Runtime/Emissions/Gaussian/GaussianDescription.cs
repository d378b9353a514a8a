using Hmm.Rules;
using static System.FormattableString;
using static Hmm.Emissions.TermFormula;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Emissions;

/// <summary>Real values, with a mean and a covariance for each state.</summary>
internal class GaussianDescription : FamilyDescription
{
    public override EmissionType Type => EmissionType.Gaussian;

    public override string Kind => "gaussian-hmm";

    public override string MainTable => "means";

    public override (string Type, string Name)[] Members =>
        [("double[][]", "means"), ("global::Hmm.CovarianceType", "covarianceType"), ("double[][]", "covariances")];

    public override bool HasCovariances => true;

    public override bool IsNeverZero => true;

    /// <summary>For Gaussians without correlations. With them, the generator writes a quadratic form.</summary>
    public override TermFormula[] Term =>
    [
        (new Value() - new Constant("mean", 0)) * new Constant("scale", 1),
        new Constant("peak", 2) - (new Previous() * new Previous()),
    ];

    /// <summary>The value of <c>covarianceType</c> in a file.</summary>
    public static string NameOf(CovarianceType type) => type.ToString().ToLowerInvariant();

    /// <summary>The number of values in a row of <c>covariances</c>, and what each stands for.</summary>
    public static (int Length, string Unit) CovarianceRow(EmissionShape shape) => shape.Covariance switch
    {
        CovarianceType.Diagonal => (shape.Size, "dimension"),
        CovarianceType.Spherical => (1, "spherical Gaussian"),
        _ => (shape.Size * shape.Size, "pair of dimensions"),
    };

    public override int? DefaultSize(int states) => null;

    public override string Describe(EmissionShape shape) =>
        Invariant($"a Gaussian in {shape.Size} dimensions, with {NameOf(shape.Covariance)} covariances");

    public override EmissionShape Check(ModelMembers members, int count, string unit) =>
        CheckGaussians(members, count, components: 1, unit);

#if NET
    public override Family Create<TLanes>(FamilyRecipe recipe) => recipe.Shape is { HasCorrelations: true, Size: > 1 }
        ? new CorrelatedGaussians<TLanes>(recipe)
        : new IndependentGaussians<TLanes>(recipe);
#endif

    protected EmissionShape CheckGaussians(ModelMembers members, int count, int components, string unit)
    {
        var known = new EmissionShape(Type, 0) { Components = components, Covariance = ReadCovarianceType(members) };
        EmissionShape shape = CheckMainTable(members, count, unit, RequireFinite, known: known);

        double[][] covariances = members.Matrix("covariances");
        (int rows, string rowUnit) = shape.Covariance == CovarianceType.Tied ? (1, "tied model") : (count * components, unit);
        (int columns, string columnUnit) = CovarianceRow(shape);
        RequireMatrix(covariances, "covariances", rows, rowUnit, columns, columnUnit);
        if (shape.HasCorrelations)
        {
            EachRow(covariances, "covariances", (row, name) => RequireCovariance(row, name, shape.Size));
        }
        else
        {
            EachRow(covariances, "covariances", (row, name) => RequireEach(
                row, name, variance => variance is > 0 and <= double.MaxValue, "a variance must be finite and positive"));
        }

        return shape;
    }

    private static CovarianceType ReadCovarianceType(ModelMembers members)
    {
        string name = members.Text("covarianceType");
        for (var type = CovarianceType.Full; type <= CovarianceType.Tied; type++)
        {
            if (string.Equals(name, NameOf(type), StringComparison.OrdinalIgnoreCase))
            {
                return type;
            }
        }

        throw new ArgumentException($"covarianceType is \"{name}\"; it must be full, diagonal, spherical or tied.");
    }
}
