using System.Runtime.InteropServices;
using Hmm.Emissions;
using Hmm.Training;

namespace Hmm.Tabular;

// The least-squares problem of the means and slopes, in centred coordinates, and what can be wrong with it.
internal abstract partial class RegressionColumn
{
    /// <summary>The range of a mean under a link, within which the other parameters and the kernels do not overflow.</summary>
    protected const double LeastMean = 1e-280, MostMean = 1e280, MostProbability = 1 - 1e-15;

    /// <summary>
    /// This share of an input's variance resists a move of its slope, so collinear inputs get the shortest step.
    /// </summary>
    private const double Damping = 1e-11;

    /// <summary>
    /// How far a linear predictor may move in one update: at the centre of the inputs, and for each deviation of them.
    /// </summary>
    protected double Reach => Link == Link.Identity ? double.PositiveInfinity : 1;

    public sealed override void Gradient(Span<double> statistics, double[][] gradient)
    {
        Quadratic quadratic = CreateQuadratic();
        AddLikelihood(quadratic, Shape.Statistics.InModel(Part, statistics));
        quadratic.AddGradient(gradient);
    }

    public override IEnumerable<FitWarning> Diagnose(PartStatistics statistics, FitOptions options, Func<int, Subject> subject)
    {
        List<FitWarning> warnings = [];
        for (int state = 0; HasSlopes && state < States; state++)
        {
            int[] states = [.. Enumerable.Range(0, States).Where(other => SlopeSource(other) == state)];
            int[] free = [.. Enumerable.Range(0, Regressors.Length).Where(k => CanChangeSlope(state, k, options))];
            Subject? where = states.Length == States ? null : subject(state);
            if (states is not [] && free is not [] && Diagnose(states, free, statistics, options, where) is { } warning)
            {
                warnings.Add(warning);
            }
        }

        return warnings;
    }

    protected Quadratic CreateQuadratic() => new(Parameters, _links);

    /// <summary>Adds rows whose gradient is that of the log-likelihood, by every parameter.</summary>
    protected abstract void AddLikelihood(Quadratic quadratic, PartStatistics statistics);

    protected virtual (double Least, double Most) Limits(int parameter, int cell) => _links[parameter] switch
    {
        Link.Identity => (double.MinValue, double.MaxValue),
        Link.Logit => (LeastMean, MostProbability),
        _ => parameter == MeanIndex ? (LeastMean, MostMean) : (1e-305, 1e305),
    };

    /// <summary>Adds the least-squares problem of each state.</summary>
    /// <param name="quadratic">What to add to.</param>
    /// <param name="statistics">The statistics.</param>
    /// <param name="precision">What each state's weights are still to be multiplied by, if anything.</param>
    protected void AddRegression(Quadratic quadratic, PartStatistics statistics, Func<int, double>? precision = null)
    {
        List<Term> terms = [];
        double[] scales = InputScales(statistics);
        for (int state = 0; state < States; state++)
        {
            double factor = precision?.Invoke(state) ?? 1;
            for (int cell = state * Substates; cell < (state + 1) * Substates; cell++)
            {
                if (MomentsOf(cell, statistics) is { Weight: > Density.NoWeight } moments)
                {
                    terms.Clear();
                    double residual = CentreResidual(cell, moments) + AddCentreTerms(terms, cell, statistics);
                    quadratic.Add(factor * moments.Weight, residual, Reach, CollectionsMarshal.AsSpan(terms));
                }
            }

            if (HasSlopes)
            {
                AddSlopes(quadratic, state, CovariancesOf(state, statistics), factor, scales);
            }
        }
    }

    /// <summary>
    /// Adds what changes a cell's prediction at the centre of its points, and returns any offset of its residual.
    /// </summary>
    protected virtual double AddCentreTerms(List<Term> terms, int cell, PartStatistics statistics)
    {
        int state = cell / Substates;
        Moments moments = MomentsOf(cell, statistics);
        terms.Add(new Term(MeanIndex, state, 1));
        for (int k = 0; k < Regressors.Length; k++)
        {
            terms.Add(new Term(Parameters.Length - 1, (state * Regressors.Length) + k, moments.MeanFrom(k, Origin[k])));
        }

        return 0;
    }

    /// <summary>The weight of a state's points, their mean response, and their mean squared residual.</summary>
    protected (double Weight, double Centre, double Variance) Residuals(int state, PartStatistics statistics)
    {
        Covariances within = CovariancesOf(state, statistics);
        double centre = 0, variance = within.VarianceAbout(SlopesOf(state));
        for (int cell = state * Substates; cell < (state + 1) * Substates; cell++)
        {
            if (MomentsOf(cell, statistics) is { Weight: > Density.NoWeight } moments)
            {
                double share = moments.Weight / within.Weight, residual = CentreResidual(cell, moments);
                centre += share * moments.MeanFrom(Regressors.Length, 0);
                variance += share * residual * residual;
            }
        }

        double rounding = (1e-30 * centre * centre) + (1e-22 * within[Regressors.Length, Regressors.Length]);
        return (within.Weight, centre, variance <= rounding ? 0 : variance);
    }

    protected double CentreResidual(int cell, Moments moments)
    {
        double residual = moments.MeanFrom(Regressors.Length, Intercepts[cell]);
        for (int k = 0; k < Regressors.Length; k++)
        {
            residual -= SlopesOf(cell / Substates)[k] * moments.MeanFrom(k, Origin[k]);
        }

        return residual;
    }

    private Span<double> BlocksOf(int state, PartStatistics statistics) =>
        statistics.Moments.Slice(state * Substates * Moments.Length(Dimensions), Substates * Moments.Length(Dimensions));

    private Covariances CovariancesOf(int state, PartStatistics statistics) => new(BlocksOf(state, statistics), Dimensions);

    /// <summary>The variance of each regressor in all the data, or the square of one that is constant.</summary>
    private double[] InputScales(PartStatistics statistics)
    {
        double[] scales = new double[Regressors.Length];
        for (int k = 0; k < scales.Length; k++)
        {
            Moments all = Pooled(k, statistics);
            double variance = all.Scatter(0, 0) / all.Weight, mean = all.Shift[0];
            scales[k] = ColumnScale.IsRounding(variance, 1e4 * mean) ? mean * mean : variance;
        }

        return scales;
    }

    /// <summary>The moments of one regressor in all the data.</summary>
    private Moments Pooled(int k, PartStatistics statistics)
    {
        var all = new Moments(new double[Moments.Length(1)], 1);
        for (int cell = 0; cell < Intercepts.Length; cell++)
        {
            Moments own = MomentsOf(cell, statistics);
            all.Add(own.Weight, own.Shift[k], own.Sums[k], own.Squares[k * (Dimensions + 1)]);
        }

        return all;
    }

    /// <summary>A row for each column of the factor of the covariances, which is a direction in which the inputs vary.</summary>
    private void AddSlopes(Quadratic quadratic, int state, Covariances within, double precision, double[] scales)
    {
        int count = Regressors.Length, parameter = Parameters.Length - 1;
        var terms = new Term[count];
        for (int j = 0; j < count; j++)
        {
            double residual = within.Factor[(count * Dimensions) + j], weight = precision * within.Weight;
            for (int i = j; i < count; i++)
            {
                terms[i] = new Term(parameter, (state * count) + i, within.Factor[(i * Dimensions) + j]);
                residual -= terms[i].Coefficient * SlopesOf(state)[i];
            }

            quadratic.Add(weight, residual, Reach, terms.AsSpan(j));
            quadratic.Add(Damping * weight, 0, double.PositiveInfinity, terms[j] with { Coefficient = Math.Sqrt(scales[j]) });
        }
    }

    private int SlopeSource(int state) => Parameters[^1].Sources[state * Regressors.Length] / Regressors.Length;

    private bool CanChangeSlope(int state, int k, FitOptions options) =>
        Parameters[^1].CanChange((state * Regressors.Length) + k, options.Frozen);

    /// <summary>Checks the free slopes that some states have in common.</summary>
    private FitWarning? Diagnose(int[] states, int[] free, PartStatistics statistics, FitOptions options, Subject? where)
    {
        string owner = $"column {SlopeWarnings.Quote(Column.Name)}";
        string[] names = Array.ConvertAll(free, k => k < Column.Lags
            ? FormattableString.Invariant($"lag {k + 1}")
            : SlopeWarnings.Quote(Column.On[k - Column.Lags]));
        Covariances working = Select(states, free, statistics, options, isWorking: true);
        Covariances inputs = KeepsInputs ? Select(states, free, statistics, options, isWorking: false) : working;
        if (Findings.IsUnused(inputs.Weight, unit: 1e-6))
        {
            return null;
        }

        // Where outcomes are certain they carry no information: not of the mean, or not along some direction of the inputs.
        bool isSeparated = KeepsInputs && Enumerable.Range(0, free.Length).Any(
            k => working.Weight * working.Pivot(k) < Math.Min(1e-2, 1e-4 * inputs.Weight) * inputs.Pivot(k));
        foreach (int state in states)
        {
            (double least, double most) = Limits(MeanIndex, state);
            if (!isSeparated && Parameters[MeanIndex].CanChange(state, options.Frozen) && double.IsFinite(Intercepts[state])
                && (Means[state] <= least || Means[state] >= most))
            {
                // Squared Pearson residuals average 1 in a sound fit.
                (double weight, _, double variance) = Residuals(state, statistics);
                isSeparated = KeepsInputs && weight * variance < 0.25 * InputsOf(state, statistics)[0];
                if (!isSeparated)
                {
                    return SlopeWarnings.FarFromZero(owner, where, names);
                }
            }
        }

        return isSeparated ? SlopeWarnings.Separation(owner, where, names) : SlopeWarnings.Collinear(owner, where, inputs, names);
    }

    /// <summary>
    /// The covariances of some regressors in some states: about the mean of each, or about the origin if it cannot change.
    /// </summary>
    private Covariances Select(int[] states, int[] regressors, PartStatistics statistics, FitOptions options, bool isWorking)
    {
        int size = regressors.Length;
        double[] blocks = new double[states.Length * Substates * Moments.Length(size)];
        for (int block = 0; block < states.Length * Substates; block++)
        {
            int state = states[block / Substates];
            bool isCentred = Parameters[MeanIndex].CanChange(state, options.Frozen);
            Moments target = Moments.At(blocks, size, block), source = isWorking
                ? MomentsOf((state * Substates) + (block % Substates), statistics)
                : new Moments(InputsOf(state, statistics), Regressors.Length);
            target.Weight = source.Weight;
            foreach ((int i, int first) in regressors.Index())
            {
                target.Shift[i] = source.Shift[first];
                double offset = source.MeanFrom(first, Origin[first]);
                foreach ((int j, int second) in regressors[..(i + 1)].Index())
                {
                    target.Squares[(i * size) + j] = source.Scatter(first, second)
                        + (isCentred ? 0 : source.Weight * offset * source.MeanFrom(second, Origin[second]));
                }
            }
        }

        return new Covariances(blocks, size);
    }
}
