using Hmm.Core;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>What the states emit in one observed column: its parameters, and its arithmetic on <see cref="Points"/>.</summary>
/// <remarks>
/// A row belongs to one vector of points, and holds a vector for each state; or, if the column has lags about the mean, for each
/// of the engine's substates. Rows are <c>stride</c> values apart. A point is missing if its value or any of its regressors is
/// NaN.
/// </remarks>
internal abstract unsafe class ColumnModel : IParameterSet
{
    protected ColumnModel(TableShape shape, Column column)
    {
        (Shape, Column, Place) = (shape, column, shape.PlaceOf(column));
        Part = StatisticsMap.ChainPart + 1 + shape.Columns.TakeWhile(other => other != column).Count(other => other.IsObserved);
        Regressors =
        [
            .. Enumerable.Range(1, column.Lags).Select(lag => (Place, lag)),
            .. column.On.Select(name => (shape.PlaceOf(name), 0)),
        ];
        Origin = new double[Regressors.Length];
        Parameters = [.. column.Parameters.Select(each => CreateArray(each.Parameter, each.Range))];
    }

    public TableShape Shape { get; }

    public Column Column { get; }

    public int States => Shape.States;

    /// <summary>The place of its first value in a row.</summary>
    public int Place { get; }

    /// <summary>Its number in the <see cref="StatisticsMap"/>.</summary>
    public int Part { get; }

    /// <summary>What each slope multiplies: the lags, and then the inputs.</summary>
    public (int Place, int Lag)[] Regressors { get; }

    /// <summary>The regressors at which the mean holds: 0, unless training has had to move them.</summary>
    public double[] Origin { get; }

    public ParameterArray[] Parameters { get; }

    /// <summary>Plain sums and runs of moments. It must follow from the shape alone, and not from what is fixed.</summary>
    public abstract StatisticsLayout Layout { get; }

    /// <summary>How many updates it takes to fit weights that do not change, when a start is made.</summary>
    public virtual int StartUpdates => 1;

    /// <summary>Makes the model of each observed column, without parameters, at the hardware's vector width.</summary>
    public static ColumnModel[] CreateAll(TableShape shape)
    {
        var factory = new ColumnFactory(shape);
        Lanes.Dispatch(Lanes.Widest, ref factory);
        return factory.Columns;
    }

    /// <summary>One of its parameters, or <see langword="null"/> if it has no such one.</summary>
    public ParameterArray? Find(Shared parameter) =>
        Array.Find(Parameters, array => array.Name == $"{Column.Name}.{FamilyFacts.NameOf(parameter)}");

    public abstract void Refresh();

    /// <summary>Adds each state's log-density to a row for each vector of points. A missing point adds 0, and none NaN.</summary>
    public abstract void AddLogDensities(in Points points, int vectors, double* rows, int stride);

    /// <summary>
    /// Adds to the statistics, given each state's weight at each point. Points past the end have a weight of 0.
    /// </summary>
    public abstract void Accumulate(in Points points, int vectors, double* gamma, int stride, PartStatistics statistics);

    /// <summary>
    /// The update of EM, or a Newton step towards it. It keeps shared, tied, fixed and frozen cells as they must be, and a state
    /// without data as it is, and then refreshes. The statistics may be an average of those of several earlier parameters.
    /// </summary>
    public abstract void Maximize(PartStatistics statistics, FitOptions options);

    /// <summary>Whether one of the plain sums is a count, which cannot be negative.</summary>
    public virtual bool IsCount(int sum) => false;

    /// <summary>Calls <see cref="Maximize"/>, about an <see cref="Origin"/> at which the result can be stored.</summary>
    public virtual void Update(PartStatistics statistics, FitOptions options) => Maximize(statistics, options);

    /// <summary>Updates, and returns whether the counts were valid and the result is finite.</summary>
    public bool TryUpdate(PartStatistics statistics, FitOptions options)
    {
        for (int sum = 0; sum < statistics.Sums.Length; sum++)
        {
            if (statistics.Sums[sum] < 0 && IsCount(sum))
            {
                return false;
            }
        }

        Update(statistics, options);
        return Array.TrueForAll(Parameters, array => Array.TrueForAll(array.Values, double.IsFinite));
    }

    /// <summary>A copy of the values of each parameter, and then of the origin.</summary>
    public double[][] Snapshot() => [.. Parameters.Select(array => array.Values.ToArray()), [.. Origin]];

    public void Restore(double[][] snapshot)
    {
        foreach ((ParameterArray array, double[] values) in Parameters.Zip(snapshot))
        {
            values.CopyTo(array.Values, 0);
        }

        snapshot[^1].CopyTo(Origin, 0);
        Refresh();
    }

    /// <summary>Goes halfway to a snapshot, without a refresh. That keeps each sum and equality that both ends have.</summary>
    public virtual void MoveHalfwayBack(double[][] before)
    {
        foreach ((int parameter, ParameterArray array) in Parameters.Index())
        {
            foreach ((int cell, double old) in before[parameter].Index().Where(each => each.Item != array.Values[each.Index]))
            {
                array.Values[cell] = Halfway(parameter, old, array.Values[cell]);
            }
        }
    }

    /// <summary>Gives every cell that can change a value that suits the points of one lane, alike for all states.</summary>
    public abstract void Reset(in Points points, int steps, ParameterGroups frozen);

    /// <summary>Coordinates of the points of one lane in which states differ, for the search. NaN is missing.</summary>
    /// <returns>An array of <paramref name="steps"/> values for each coordinate.</returns>
    public abstract double[][] Features(in Points points, int steps);

    /// <summary>Draws the column's values into a row, whose regressors are known. One that is too large is infinite.</summary>
    /// <param name="rows">The sequence up to that row, which is its last.</param>
    /// <param name="state">The state; with lags about the mean, the engine's substate.</param>
    /// <param name="random">The source of randomness.</param>
    public abstract void Sample(Span<double> rows, int state, Random random);

    /// <summary>
    /// The mean and variance of one of the column's values in a row; NaN if a regressor is missing, or it has none.
    /// </summary>
    /// <param name="rows">The sequence up to that row, which is its last.</param>
    /// <param name="state">The state; with lags about the mean, the engine's substate.</param>
    /// <param name="offset">Which of the column's values, if it has several.</param>
    public abstract (double Mean, double Variance) MomentsAt(ReadOnlySpan<double> rows, int state, int offset);

    /// <summary>
    /// P(X &lt; x) + P(X = x) / 2 for the value x in a row, and the same from above, each accurate in its own tail; NaN if the
    /// point is missing or the values have no order.
    /// </summary>
    /// <param name="rows">The sequence up to that row, which is its last.</param>
    /// <param name="state">The state; with lags about the mean, the engine's substate.</param>
    public abstract (double Lower, double Upper) Tails(ReadOnlySpan<double> rows, int state);

    public abstract void Gradient(Span<double> statistics, double[][] gradient);

    /// <summary>Throws if the priors do not fit the parameters.</summary>
    public virtual void RequireFit(Priors priors)
    {
    }

    public virtual double LogPrior(FitOptions options) => 0;

    /// <summary>Whether a state has shrunk onto a few values, going by statistics from its own parameters.</summary>
    public virtual bool HasCollapsed(int state, PartStatistics statistics) => false;

    /// <summary>Any warnings of collinear inputs or of perfect separation.</summary>
    public virtual IEnumerable<FitWarning> Diagnose(PartStatistics statistics, FitOptions options, Func<int, Subject> subject) =>
        [];

    /// <summary>Whether two states emit all but the same.</summary>
    public abstract bool AreAlike(int first, int second);

    /// <summary>Adds a state's parameters to the current row of a table.</summary>
    public abstract void AddCells(TextTable table, int state);

    /// <summary>Gives a value to every cell that can change.</summary>
    protected static void Fill(ParameterArray array, double value, ParameterGroups frozen)
    {
        for (int cell = 0; cell < array.Values.Length; cell++)
        {
            array.Values[cell] = array.CanChange(array.Sources[cell], frozen) ? value : array.Values[cell];
        }
    }

    /// <summary>The middle of two values of a parameter, on the scale in which an update moves it.</summary>
    protected virtual double Halfway(int parameter, double before, double after)
    {
        bool isAngle = Parameters[parameter].Range == ParameterRange.Angle;
        return before + ((isAngle ? Math.IEEERemainder(after - before, Math.Tau) : after - before) / 2);
    }

    /// <summary>Like <see cref="PriorMean"/>, for the pseudo-count of a column of single values.</summary>
    protected double PseudoCount(int state, Priors priors) => priors.Emissions[(state * Shape.Width) + Place];

    /// <summary>The prior has one mean, one for each value of a row, or such a row for each state.</summary>
    protected double PriorMean(int state, Priors priors) => priors.Mean[(state * Shape.Width) + Place];

    private ParameterArray CreateArray(Shared parameter, ParameterRange range)
    {
        int row = parameter == Shared.Slopes ? Column.Slopes : range == ParameterRange.Distribution ? Column.Outcomes : 0;
        bool isSpread = parameter is Shared.Deviation or Shared.Degrees or Shared.Size or Shared.Concentration;
        var array = new ParameterArray(
            $"{Column.Name}.{FamilyFacts.NameOf(parameter)}",
            range,
            isSpread ? ParameterGroups.EmissionNoise : ParameterGroups.Emissions,
            new double[States * Math.Max(row, 1)],
            row == 0 ? [States] : [States, row]);
        for (int cell = 0; cell < array.Values.Length; cell++)
        {
            (int state, int index) = Math.DivRem(cell, array.RowLength);
            int first = Column.Shared.HasFlag(parameter)
                ? 0
                : Column.Tied.FirstOrDefault(group => group.Contains(state))?[0] ?? state;
            array.Sources[cell] = (first * array.RowLength) + index;
        }

        return array;
    }
}
