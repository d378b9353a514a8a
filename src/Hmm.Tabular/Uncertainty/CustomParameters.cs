using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>
/// A user's family. The meaning of its statistics is unknown, so its gradient comes from central differences of its log-density,
/// weighted by the posteriors.
/// </summary>
internal sealed class CustomParameters<T> : IParameterSet
    where T : unmanaged
{
    /// <summary>How much a step should change the log-density of a typical point.</summary>
    private const double Change = 1e-4;

    private readonly HiddenMarkovModel<T> _model;
    private readonly IEmissionFamily<T> _family;
    private readonly SequenceBatch<T> _data;

    public CustomParameters(HiddenMarkovModel<T> model, IEmissionFamily<T> family, SequenceBatch<T> data)
    {
        (_model, _family, _data) = (model, family, data);
        ParameterTable table = model.Emission.Family.Tables[0];
        bool isDistribution = family.FreeParameterCount == table.Columns - 1
            && table.Values.Chunk(table.Columns).All(row => row.Min() >= 0 && Math.Abs(row.Sum() - 1) < 1e-9);
        ParameterRange range = isDistribution ? ParameterRange.Distribution : ParameterRange.Real;
        Parameters =
            [new ParameterArray(table.Name, range, ParameterGroups.Emissions, table.Values, model.States, table.Columns)];
        Array.Fill(Parameters[0].IsFixed, family.StatisticsCount == 0);
    }

    public ParameterArray[] Parameters { get; }

    /// <summary>Whether the family constrains its parameters in a way that cannot be seen from outside.</summary>
    public bool HasUnknownConstraint =>
        _family.StatisticsCount > 0 && _family.FreeParameterCount < _family.ParameterCount
        && Parameters[0].Range != ParameterRange.Distribution;

    public void Refresh() => _model.Emission.Family.Refresh();

    public void Gradient(Span<double> statistics, double[][] gradient)
    {
        if (_family.StatisticsCount == 0)
        {
            return;
        }

        (List<T> points, List<double> weights) = WeighPoints();
        (T[] values, int length) = ([.. points], Parameters[0].RowLength);
        for (int cell = 0; cell < gradient[0].Length; cell++)
        {
            gradient[0][cell] = Derivative(cell / length, cell % length, values, weights);
        }
    }

    /// <summary>The steps that have a value, and each state's weight at each of them.</summary>
    private (List<T> Points, List<double> Weights) WeighPoints()
    {
        (List<T> points, List<double> weights) = ([], []);
        (int size, int states) = (_model.Dimensions, _model.States);
        foreach ((T[] sequence, double weight) in WeightedSequences.Of(_data, size))
        {
            double[] gamma = _model.Smooth(sequence).Smoothed;
            foreach ((int t, T[] point) in sequence.Chunk(size).Index())
            {
                if (point.Any(value => !double.IsNaN(Coordinates.From(value))))
                {
                    points.AddRange(point);
                    weights.AddRange(gamma.Skip(t * states).Take(states).Select(posterior => weight * posterior));
                }
            }
        }

        return (points, weights);
    }

    /// <summary>Looks for a step that suits the parameter's scale and stays in its range. NaN if there is none.</summary>
    private double Derivative(int state, int index, T[] points, List<double> weights)
    {
        double value = Parameters[0].Row(state)[index], derivative = double.NaN;
        double step = Coordinate.PowerOfTwo(Change * (value == 0 ? 1 : Math.Abs(value)));
        for (int attempt = 0; attempt < 8; attempt++)
        {
            (double slope, double change) = Difference(state, index, step, points, weights);
            if (double.IsFinite(slope))
            {
                derivative = slope;
                if (change is > Change / 16 and < Change * 4)
                {
                    break;
                }
            }
            else if (!double.IsNaN(derivative))
            {
                break;
            }

            step *= Coordinate.PowerOfTwo(double.IsFinite(slope) ? Math.Clamp(Change / change, 1e-3, 1e3) : 1e-3);
            step = Math.Max(step, Coordinate.LeastStepAt(value));
        }

        return derivative;
    }

    /// <summary>The difference quotient, and the root mean square of the changes in the log-density.</summary>
    private (double Slope, double Change) Difference(int state, int index, double step, T[] points, List<double> weights)
    {
        double[] above = Parameters[0].Row(state).ToArray(), below = [.. above];
        (above[index], below[index]) = (above[index] + step, below[index] - step);
        (double sum, double squares, double total) = (0, 0, Density.NoWeight);
        try
        {
            for (int t = 0, size = _model.Dimensions; t < points.Length / size; t++)
            {
                if (weights[(t * _model.States) + state] is > 0 and double weight)
                {
                    ReadOnlySpan<T> point = points.AsSpan(t * size, size);
                    double change = _family.LogDensity(above, point) - _family.LogDensity(below, point);
                    (sum, squares, total) = (sum + (weight * change), squares + (weight * change * change), total + weight);
                }
            }
        }
        catch (ArgumentException)
        {
            return (double.NaN, double.NaN);
        }

        return (sum / (above[index] - below[index]), Math.Sqrt(squares / total));
    }
}
