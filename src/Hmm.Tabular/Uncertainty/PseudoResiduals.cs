using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>Places each value in the mixture of its states' distributions, weighted by what the other steps say.</summary>
internal static class PseudoResiduals
{
    /// <summary>The tails of a value of the last of some rows, in one of the engine's states.</summary>
    private delegate LogTails Tails(ReadOnlySpan<double> rows, int state);

    public static double[] Of<T>(HiddenMarkovModel<T> model, ReadOnlySpan<T> sequence, bool seesLaterSteps)
        where T : unmanaged
    {
        if (double.IsNegativeInfinity(model.LogLikelihood(sequence)))
        {
            // This throws, and names the step.
            model.Smooth(sequence);
        }

        (int width, int states) = (model.Dimensions, model.Engine.States);
        double[] values = Array.ConvertAll(sequence.ToArray(), Coordinates.From), residuals = new double[values.Length];
        Array.Fill(residuals, double.NaN);
        (int Place, Tails Tails)[] columns = [.. OrderedColumns(model.Emission.Family)];
        double[] weights = columns is [] ? [] : StateWeights.Of(model, sequence, seesLaterSteps);
        foreach ((int place, Tails tails) in columns)
        {
            for (int t = 0; t < values.Length / width; t++)
            {
                if (double.IsNaN(values[(t * width) + place]))
                {
                    continue;
                }

                LogTails mixture = LogTails.Empty;
                for (int state = 0; state < states; state++)
                {
                    if (weights[(t * states) + state] is > double.NegativeInfinity and double weight)
                    {
                        mixture = mixture.Add(tails(values.AsSpan(0, (t + 1) * width), state), weight);
                    }
                }

                residuals[(t * width) + place] = mixture.ToNormal();
            }
        }

        return residuals;
    }

    private static IEnumerable<(int Place, Tails Tails)> OrderedColumns(Family family)
    {
        if (family is TabularFamily table)
        {
            return table.Columns.Select(column => (column.Place, OfColumn(column)));
        }

        return family.Recipe.Shape.Type is EmissionType.Categorical or EmissionType.LogDensity or EmissionType.Custom
            ? []
            : Enumerable.Range(0, family.Dimensions).Select(d => (d, OfDimension(family, d)));
    }

    private static Tails OfColumn(ColumnModel column) => (rows, substate) =>
    {
        int state = RowSampler.StateFor(column, substate);
        (double lower, double upper) = column.Tails(rows, state);
        if (!(Math.Min(lower, upper) < 1e-290) || column.Column.Family is not (ColumnFamily.Gaussian or ColumnFamily.Poisson))
        {
            return LogTails.Of(lower, upper);
        }

        (double mean, double variance) = column.MomentsAt(rows, state, offset: 0);
        double x = rows[^(column.Shape.Width - column.Place)];
        return column.Column.Family == ColumnFamily.Gaussian ? LogTails.OfNormal(x, mean, variance) : LogTails.OfPoisson(x, mean);
    };

    private static Tails OfDimension(Family family, int d)
    {
        (EmissionShape shape, int size, ParameterTable first) = (family.Recipe.Shape, family.Dimensions, family.Tables[0]);
        if (shape.Type == EmissionType.Poisson)
        {
            return (rows, state) => LogTails.OfPoisson(rows[^(size - d)], first[state][d]);
        }

        if (shape.Type == EmissionType.Bernoulli)
        {
            return (rows, state) => LogTails.OfBernoulli(rows[^(size - d)], first[state][d]);
        }

        var blocks = new GaussianBlocks(shape, family.Tables[^2].Values, family.Tables[^1].Values);
        return (rows, state) =>
        {
            LogTails mixture = LogTails.Empty;
            for (int k = state * shape.Components; k < (state + 1) * shape.Components; k++)
            {
                var tails = LogTails.OfNormal(rows[^(size - d)], blocks.Means[(k * size) + d], blocks.Variance((k * size) + d));
                mixture = mixture.Add(tails, first.IsDistribution ? Math.Log(first.Values[k]) : 0);
            }

            return mixture;
        };
    }
}
