using Hmm.Rules;

namespace Hmm.Tabular;

/// <summary>What a fit maximises, as a function of unconstrained coordinates. Each call works on a copy of the model.</summary>
internal sealed class Objective<T>
    where T : unmanaged
{
    private readonly HiddenMarkovModel<T> _model;
    private readonly SequenceBatch<T> _data;
    private readonly FitOptions _options;
    private readonly bool _hasPriors;

    public Objective(HiddenMarkovModel<T> model, SequenceBatch<T> data, FitOptions options)
    {
        (_model, _data, _options, _hasPriors) = (model.Clone(), data, options, options.Priors != FitOptions.Default.Priors);
        ((IEmModel<SequenceBatch<T>>)_model).Constrain(options);
        Cells = ModelCells.Of(_model, data);
        Parameterization = new Parameterization(Cells, options);
    }

    public ModelCells Cells { get; }

    public Parameterization Parameterization { get; }

    /// <summary>The derivatives of the log-likelihood by the free cells.</summary>
    public IReadOnlyDictionary<string, double> NamedGradient()
    {
        double[] byCell = Cells.Gradient(Expect(_model, _options.MaxDegreeOfParallelism));
        Parameterization.Constrain(byCell);
        OrderedDictionary<string, double> named = [];
        foreach ((string name, CellFacts cell) in Cells.Names.Zip(Parameterization.Cells))
        {
            if (Parameterization.Cells[cell.Source].Role is (CellRole.Free or CellRole.Edge) and var role)
            {
                named.Add(name, role == CellRole.Free ? byCell[cell.Source] : double.NaN);
            }
        }

        return named;
    }

    /// <summary>The gradient at the model's own parameters. This is where bad data and bad priors are refused.</summary>
    public double[] OwnGradient()
    {
        SufficientStatistics statistics = Expect(_model, _options.MaxDegreeOfParallelism);
        ParameterRules.Require(
            statistics.Observations > 0 ? null : "data has no sequence with both a step and a weight.", "data");
        if (!double.IsFinite(LogPriorOf(_model)))
        {
            throw new InvalidOperationException("The priors rule out the model's parameters. Fit it with these options first.");
        }

        double[] origin = new double[Parameterization.Coordinates.Length];
        return AddPrior(origin, Parameterization.Differentiate(origin, Cells.Read(), Cells.Gradient(statistics)));
    }

    /// <summary>The gradient at a point, or <see langword="null"/> if that is no model which could have given the data.</summary>
    public double[]? GradientAt(double[] point)
    {
        double[] values = Parameterization.CellsAt(point);
        if (!Array.TrueForAll(values, double.IsFinite))
        {
            return null;
        }

        HiddenMarkovModel<T> model = _model.Clone();
        var cells = ModelCells.Of(model, _data);
        try
        {
            cells.Write(values, _options);
            double[] byCell = cells.Gradient(Expect(model, threads: 1));
            return AddPrior(point, Parameterization.Differentiate(point, cells.Read(), byCell));
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            // A sequence is impossible there, or a custom family refuses those parameters.
            return null;
        }
    }

    private double LogPriorOf(HiddenMarkovModel<T> model) => ((IEmModel<SequenceBatch<T>>)model).LogPrior(_options);

    private SufficientStatistics Expect(HiddenMarkovModel<T> model, int threads)
    {
        SufficientStatistics statistics = model.CreateStatistics();
        ((IEmModel<SequenceBatch<T>>)model).Expect(_data, statistics, threads, CancellationToken.None);
        return statistics;
    }

    /// <summary>A log-prior is smooth and needs no data, so its gradient is taken by differences.</summary>
    private double[] AddPrior(double[] point, double[] gradient)
    {
        if (!_hasPriors)
        {
            return gradient;
        }

        HiddenMarkovModel<T> model = _model.Clone();
        var cells = ModelCells.Of(model);
        foreach ((int k, Coordinate coordinate) in Parameterization.Coordinates.Index())
        {
            double step = Coordinate.PowerOfTwo(1e-4 * Math.Max(Math.Abs(coordinate.Offset), 1));
            gradient[k] += (LogPrior(k, step) - LogPrior(k, -step)) / (2 * step);
        }

        return gradient;

        double LogPrior(int coordinate, double step)
        {
            double[] moved = [.. point];
            moved[coordinate] += step;
            cells.Write(Parameterization.CellsAt(moved), _options);
            return LogPriorOf(model);
        }
    }
}
