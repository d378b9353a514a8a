using static Hmm.Shared.ParameterRules;

namespace Hmm.Shared;

/// <summary>What the members of each emission family must be, in an HMM or a mixture.</summary>
internal static class EmissionRules
{
    /// <summary>Checks the members of <paramref name="count"/> distributions, one for each <paramref name="unit"/>.</summary>
    public static EmissionShape Check(ModelMembers members, EmissionType type, int count, string unit)
    {
        var shape = new EmissionShape(type, count);
        switch (type)
        {
            case EmissionType.Categorical:
                shape = Table(count, RequireDistribution);
                RequireNames(members, "symbolNames", shape.Size, "symbol");
                return shape;
            case EmissionType.Poisson:
                return Table(count, (row, name) => RequireEach(
                    row, name, rate => rate is >= 0 and <= double.MaxValue, "a rate must be finite and not negative"));
            case EmissionType.Bernoulli:
                return Table(count, RequireProbabilities);
            case EmissionType.Custom:
                // Only the family knows its dimensions, so the size that is returned is that of a state's parameters.
                members.Text("family");
                return Table(count, RequireFinite);
            case EmissionType.LogDensity:
                return shape;
            case EmissionType.GaussianMixture:
                double[][] weights = members.Matrix("weights");
                shape = shape with { Components = Width(weights) };
                RequireMatrix(weights, "weights", count, unit, shape.Components, "component");
                RequireInRange(ModelLimits.CheckComponents(count, shape.Components), "weights");
                EachRow(weights, "weights", RequireDistribution);
                unit = $"component of each {unit}";
                break;
        }

        shape = shape with { Covariance = ReadCovarianceType(members) };
        shape = Table(count * shape.Components, RequireFinite);
        RequireCovariances(members.Matrix("covariances"), shape, count * shape.Components, unit);
        return shape;

        EmissionShape Table(int rows, Action<double[], string> rule)
        {
            string member = FirstTable(type);
            double[][] table = members.Matrix(member);
            EmissionShape sized = shape with { Size = Width(table) };
            string column = type == EmissionType.Categorical ? "symbol" : type == EmissionType.Custom ? "parameter" : "dimension";
            RequireMatrix(table, member, rows, unit, sized.Size, column);
            RequireInRange(ModelLimits.CheckSize(count, sized), member);
            EachRow(table, member, rule);
            return sized;
        }
    }

    /// <summary>The member whose rows give a family its size.</summary>
    public static string FirstTable(EmissionType type) => type switch
    {
        EmissionType.Categorical => "emissions",
        EmissionType.Poisson => "rates",
        EmissionType.Bernoulli => "probabilities",
        EmissionType.Custom => "parameters",
        EmissionType.LogDensity => "initial",
        _ => "means",
    };

    private static int Width(double[][] table) => table.FirstOrDefault()?.Length ?? 0;

    private static CovarianceType ReadCovarianceType(ModelMembers members)
    {
        string name = members.Text("covarianceType");
        for (var type = CovarianceType.Full; type <= CovarianceType.Tied; type++)
        {
            if (string.Equals(name, EmissionShape.NameOf(type), StringComparison.OrdinalIgnoreCase))
            {
                return type;
            }
        }

        throw new ArgumentException($"covarianceType is \"{name}\"; it must be full, diagonal, spherical or tied.");
    }

    private static void RequireCovariances(double[][] covariances, EmissionShape shape, int gaussians, string unit)
    {
        bool tied = shape.Covariance == CovarianceType.Tied;
        string entry = shape.HasCorrelations ? "pair of dimensions"
            : shape.Covariance == CovarianceType.Diagonal ? "dimension"
            : "spherical Gaussian";
        RequireMatrix(
            covariances, "covariances", tied ? 1 : gaussians, tied ? "tied model" : unit, shape.CovarianceLength, entry);
        EachRow(covariances, "covariances", (row, name) =>
        {
            if (shape.HasCorrelations)
            {
                RequireCovariance(row, name, shape.Size);
            }
            else
            {
                RequireEach(
                    row, name, variance => variance is > 0 and <= double.MaxValue, "a variance must be finite and positive");
            }
        });
    }
}
