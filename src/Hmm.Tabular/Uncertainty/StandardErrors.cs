using static System.FormattableString;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Hmm.Tabular;

/// <summary>Takes the observed information to every cell of a model, by the delta method.</summary>
internal static class StandardErrors
{
    /// <summary>Each takes a few passes over the data, and the algebra grows with the cube of their number.</summary>
    public const int MostParameters = 1000;

    /// <summary>Φ⁻¹(0.975).</summary>
    private const double Quantile = 1.959963984540054;

    public static Estimate[] Of<T>(HiddenMarkovModel<T> model, SequenceBatch<T> data, FitOptions options)
        where T : unmanaged
    {
        if (model.CountFreeParameters(options.NotFree) is > MostParameters and long count)
        {
            throw new NotSupportedException(
                Invariant($"The model has {count} free parameters, and standard errors take at most {MostParameters}. ")
                + "Freeze some in FitOptions.Frozen, or use Bootstrap.");
        }

        var objective = new Objective<T>(model, data, options);
        if (options.Updates(ParameterGroups.Emissions)
            && objective.Cells.Sets[1] is CustomParameters<T> { HasUnknownConstraint: true })
        {
            throw new NotSupportedException(
                "The emission family has fewer free parameters than parameters, and they are no distribution, so how they may "
                + "move is unknown. Freeze ParameterGroups.Emissions, or use Bootstrap.");
        }

        Parameterization map = objective.Parameterization;
        double[] gradient = objective.OwnGradient();
        var information = new ObservedInformation(
            map.Coordinates, gradient, objective.GradientAt, options.MaxDegreeOfParallelism);
        if (!(information.Gain <= ObservedInformation.MostGain))
        {
            throw new InvalidOperationException(
                Invariant($"The model is not at a maximum: its log-likelihood could rise by about {information.Gain:G2}, so ")
                + "standard errors would mislead. Fit it to this data until it converges, and pass the options of that fit.");
        }

        HashSet<int> held = [.. map.Coordinates.Where((_, k) => information.IsHeld(k)).Select(coordinate => coordinate.Cell)];
        double[] errors = new double[map.Cells.Length];
        foreach ((int cell, CellFacts facts) in map.Cells.Index())
        {
            errors[cell] = facts.Source != cell ? errors[facts.Source]
                : facts.Role == CellRole.Constant ? 0
                : facts.Role == CellRole.Edge || held.Contains(cell) ? double.NaN
                : ErrorOf(map.DerivativesOf(cell), information);
        }

        return
        [
            .. objective.Cells.Names.Select((name, cell) =>
                WithInterval(name, map.Origin[cell], errors[cell], map.Cells[map.Cells[cell].Source])),
        ];
    }

    /// <summary>NaN if only held coordinates move the cell, or if ridges add much to its uncertainty.</summary>
    private static double ErrorOf(double[] derivatives, ObservedInformation information)
    {
        if (derivatives is [])
        {
            return double.NaN;
        }

        Vector slopes = Vector.Build.Dense(derivatives);
        double error = Spread(information.Axes);
        return Spread(information.Ridges) < error / 4 ? error : double.NaN;

        double Spread(List<Vector> directions) => directions.Select(slopes.DotProduct).Aggregate(0.0, double.Hypot);
    }

    /// <summary>It is symmetric in the log-odds if the cell has two bounds, and in the logarithm if it has one.</summary>
    private static Estimate WithInterval(string name, double value, double error, CellFacts cell)
    {
        double reach = Quantile * error;
        (double lower, double upper) = (value - reach, value + reach);
        if (error > 0 && cell.Least == 0 && double.IsFinite(cell.Most))
        {
            double rest = Math.Max(cell.Most - value, double.Epsilon), factor = Math.Exp(reach / value * cell.Most / rest);
            (lower, upper) = (cell.Most * value / (value + (rest * factor)), cell.Most * value / (value + (rest / factor)));
        }
        else if (error > 0 && (cell.Least == 0 || cell.Most == 0))
        {
            (lower, upper) = (value * Math.Exp(-reach / value), value * Math.Exp(reach / value));
        }

        return new Estimate(name, value, error, lower, upper);
    }
}
