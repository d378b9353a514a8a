using Hmm.Files;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>
/// A column of single values, for which link(mean at t) = link(mean) + slopes · (regressors − origin). It may have no slopes.
/// </summary>
/// <remarks>
/// A cell is a state, or with lags about the mean a substate. Each has some plain sums, and the weighted moments of the
/// regressors and a response. The mean is the first of the parameters, any spread is the second, and any slopes are the last.
/// </remarks>
internal abstract partial class RegressionColumn : ColumnModel
{
    protected const int MeanIndex = 0, SpreadIndex = 1;

    private readonly Link[] _links;

    protected RegressionColumn(TableShape shape, Column column, Link link, int sums, bool sumsSuffice)
        : base(shape, column)
    {
        (Link, SumsPerState, Substates) = (link, sums, column.LagsAboutMean ? shape.Substates : 1);
        (Means, Slopes) = (Parameters[MeanIndex].Values, HasSlopes ? Parameters[^1].Values : []);
        (Intercepts, TrialsPlace) = (new double[States * Substates], column.Trials is null ? -1 : shape.PlaceOf(column.Trials));
        KeepsMoments = HasSlopes || !sumsSuffice;
        _links =
        [
            link,
            .. column.Parameters.Skip(1).Select(each => each.Parameter switch
            {
                Shared.Slopes => Link.Identity,
                Shared.Deviation => Link.Log,
                Shared.ZeroMass => Link.Logit,
                _ => Link.Reciprocal,
            }),
        ];
    }

    public override StatisticsLayout Layout => new(
        States * SumsPerState,
        [
            .. Enumerable.Repeat(new MomentRun(Dimensions, Intercepts.Length), KeepsMoments ? 1 : 0),
            .. Enumerable.Repeat(new MomentRun(Regressors.Length, States), KeepsInputs ? 1 : 0),
        ]);

    public override int StartUpdates => HasSlopes && Link != Link.Identity ? 8 : 1;

    protected Link Link { get; }

    protected int SumsPerState { get; }

    protected int Substates { get; }

    protected double[] Means { get; }

    protected double[] Slopes { get; }

    /// <summary>The linear predictor of each cell at the origin.</summary>
    protected double[] Intercepts { get; }

    /// <summary>Negative if the column has no trials.</summary>
    protected int TrialsPlace { get; }

    protected bool HasSlopes => Regressors.Length > 0;

    protected bool KeepsMoments { get; }

    /// <summary>Those of a cell's moments: the regressors, and then the response.</summary>
    protected int Dimensions => Regressors.Length + 1;

    /// <summary>Whether the weight of a point vanishes as its outcome becomes certain.</summary>
    protected virtual bool CanSeparate => false;

    /// <summary>If so, each state also has moments of the regressors under its own weights, to compare with.</summary>
    protected bool KeepsInputs => CanSeparate && HasSlopes;

    public override void Refresh()
    {
        for (int cell = 0; cell < Intercepts.Length; cell++)
        {
            Intercepts[cell] = InterceptOf(cell);
        }
    }

    public sealed override void Sample(Span<double> rows, int state, Random random)
    {
        Prediction at = Predict(rows, state);
        double value = at.IsKnown ? at.Mean : double.NaN;
        rows[rows.Length - Shape.Width + Place] = double.IsFinite(value) ? Draw(at, random) : value;
    }

    public sealed override (double Mean, double Variance) MomentsAt(ReadOnlySpan<double> rows, int state, int offset) =>
        Predict(rows, state) is { IsKnown: true } at ? MomentsOf(at) : (double.NaN, double.NaN);

    public sealed override (double Lower, double Upper) Tails(ReadOnlySpan<double> rows, int state)
    {
        (Prediction at, double value) = (Predict(rows, state), rows[rows.Length - Shape.Width + Place]);
        return at.IsKnown && !double.IsNaN(value) ? TailsOf(at, value) : (double.NaN, double.NaN);
    }

    /// <summary>Slopes have no scale without the data, so they must agree to a hundredth of themselves.</summary>
    public override bool AreAlike(int first, int second)
    {
        double deviation = DeviationOf(first), near = Math.Sqrt(Findings.Alike) * deviation;
        return Math.Abs(Means[first] - Means[second]) <= 2 * near
            && Math.Abs(deviation - DeviationOf(second)) <= Math.Sqrt(2) * near
            && (Link == Link.Identity || !(Math.Abs(Intercepts[first] - Intercepts[second]) > 0.1))
            && Enumerable.Range(0, Regressors.Length).All(k => AreNear(SlopesOf(first)[k], SlopesOf(second)[k]));

        static bool AreNear(double a, double b) => Math.Abs(a - b) <= 0.01 * Math.Abs(a);
    }

    public override void AddCells(TextTable table, int state)
    {
        double mean = Means[state], scale = Link == Link.Logit ? 1 - mean : DeviationOf(state);
        table.Number(Column.Trials is null ? "Mean" : "Probability", ShortText.Value(mean, scale));
        foreach ((int index, (Shared parameter, _)) in Column.Parameters.Index().Skip(1))
        {
            if (parameter != Shared.Slopes)
            {
                string heading = parameter == Shared.ZeroMass ? "Zero mass" : parameter.ToString();
                table.Number(heading, ShortText.Value(Parameters[index].Values[state]));
            }
        }

        for (int k = 0; k < Math.Min(Regressors.Length, TextTable.MostColumns); k++)
        {
            string heading = k < Column.Lags
                ? FormattableString.Invariant($"Lag {k + 1}")
                : $"On {ShortText.Name(Column.On[k - Column.Lags])}";
            table.Number(heading, ShortText.Value(SlopesOf(state)[k]));
        }

        table.NoteOmitted("first", TextTable.MostColumns, Regressors.Length, "slopes");
    }

    protected virtual double InterceptOf(int cell) => Link.Apply(Means[cell]);

    /// <summary>
    /// How far a value typically is from the state's mean, in that parameter's units, at the origin.
    /// </summary>
    protected abstract double DeviationOf(int state);

    protected abstract double Draw(in Prediction at, Random random);

    protected abstract (double Mean, double Variance) MomentsOf(in Prediction at);

    protected abstract (double Lower, double Upper) TailsOf(in Prediction at, double value);

    protected Span<double> SlopesOf(int state) => Slopes.AsSpan(state * Regressors.Length, Regressors.Length);

    protected Span<double> SumsOf(int state, PartStatistics statistics) =>
        statistics.Sums.Slice(state * SumsPerState, SumsPerState);

    protected Moments MomentsOf(int cell, PartStatistics statistics) => Moments.At(statistics.Moments, Dimensions, cell);

    protected Span<double> InputsOf(int state, PartStatistics statistics) => statistics.Moments.Slice(
        (States * Moments.Length(Dimensions)) + (state * Moments.Length(Regressors.Length)), Moments.Length(Regressors.Length));

    private Prediction Predict(ReadOnlySpan<double> rows, int cell)
    {
        (int state, int last) = (cell / Substates, rows.Length - Shape.Width);
        double trials = TrialsPlace < 0 ? 1 : rows[last + TrialsPlace], predictor = Intercepts[cell];
        for (int k = 0; k < Regressors.Length; k++)
        {
            int row = last - (Regressors[k].Lag * Shape.Width);
            predictor += SlopesOf(state)[k] * (row < 0 ? double.NaN : rows[row + Regressors[k].Place] - Origin[k]);
        }

        return HasSlopes
            ? new(state, Link.Invert(predictor), Link.Invert(-predictor), trials)
            : new(state, Means[state], 1 - Means[state], trials);
    }

    /// <summary>A state's mean at one step. Under a logit, <paramref name="Rest"/> is 1 less that.</summary>
    protected readonly record struct Prediction(int State, double Mean, double Rest, double Trials)
    {
        public bool IsKnown => !double.IsNaN(Mean) && !double.IsNaN(Trials);
    }
}
