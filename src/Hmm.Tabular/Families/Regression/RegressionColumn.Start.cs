namespace Hmm.Tabular;

// What the search for a start asks of the column.
internal abstract unsafe partial class RegressionColumn
{
    /// <summary>The most regressors whose slopes the search looks for differences in.</summary>
    private const int MostProducts = 4;

    public sealed override void Reset(in Points points, int steps, ParameterGroups frozen)
    {
        (double[] values, double[] trials, _) = Read(points, steps);
        int[] present = [.. Enumerable.Range(0, steps).Where(t => !double.IsNaN(values[t]))];
        double[] pooled = Pool(Array.ConvertAll(present, t => values[t]), present.Sum(t => trials[t]));
        if (CanMoveOrigin(frozen))
        {
            Array.Clear(Origin);
        }

        foreach ((int index, ParameterArray array) in Parameters.Index())
        {
            Fill(array, index < pooled.Length ? pooled[index] : 0, frozen);
        }

        Refresh();
    }

    /// <summary>
    /// States differ in the residuals of one regression for them all, and their slopes in those times a regressor.
    /// </summary>
    public sealed override double[][] Features(in Points points, int steps)
    {
        (double[] values, double[] trials, double[][] regressors) = Read(points, steps);
        double[] levels = [.. values.Select((value, t) => double.IsNaN(value) ? value : Linearize(value, trials[t]))];
        regressors = Array.ConvertAll(regressors, Standardize);
        double[] residuals = Regress(Standardize(levels), regressors);
        List<double[]> features = [Column.LagsAboutMean ? levels : residuals];
        if (!Column.Shared.HasFlag(Shared.Slopes))
        {
            features.AddRange(regressors.TakeLast(Column.On.Count).Concat(regressors.Take(Column.Lags)).Take(MostProducts)
                .Select(regressor => regressor.Zip(residuals, (x, residual) => x * residual).ToArray()));
        }

        if (Column.Shared.HasFlag(Shared.Mean) && !Column.Shared.HasFlag(Shared.Deviation))
        {
            features[0] = Array.ConvertAll(residuals, Math.Abs);
        }

        return [.. features];
    }

    /// <summary>The mean and the deviation of some values. Where they show none, these are 0 and 1.</summary>
    protected static (double Mean, double Deviation) Summarize(IEnumerable<double> values)
    {
        double count = 0, mean = 0, squares = 0;
        foreach (double value in values)
        {
            if (double.IsFinite(value))
            {
                double gap = value - mean;
                mean += gap / ++count;
                squares += gap * (value - mean);
            }
        }

        return (double.IsFinite(mean) ? mean : 0, double.IsNormal(squares / count) ? Math.Sqrt(squares / count) : 1);
    }

    /// <summary>A value for each parameter but the slopes, inside its range, that suits all the values together.</summary>
    /// <param name="values">The values, of which there may be none.</param>
    /// <param name="trials">Their trials in all, or else their number.</param>
    protected abstract double[] Pool(double[] values, double trials);

    /// <summary>Puts a value on the scale of the link, more or less.</summary>
    protected abstract double Linearize(double value, double trials);

    private static double[] Standardize(double[] values)
    {
        (double mean, double deviation) = Summarize(values);
        return Array.ConvertAll(values, value => (value - mean) / deviation);
    }

    private static double[] Regress(double[] values, double[][] regressors)
    {
        var system = new LeastSquares(regressors.Length);
        double[] row = new double[regressors.Length + 1];
        for (int k = 0; k < regressors.Length; k++)
        {
            Array.Clear(row);
            row[k] = 0.01;
            system.Add(row);
        }

        for (int t = 0; regressors.Length > 0 && t < values.Length; t++)
        {
            for (int k = 0; k < row.Length; k++)
            {
                row[k] = k < regressors.Length ? regressors[k][t] : values[t];
            }

            if (Array.TrueForAll(row, double.IsFinite))
            {
                system.Add(row);
            }
        }

        foreach ((double slope, double[] regressor) in system.Solve().Zip(regressors))
        {
            Training.Distribution.AddScaled(regressor, -slope, values);
        }

        return values;
    }

    /// <summary>Copies the points of one lane. A value is NaN if anything that it depends on is.</summary>
    private (double[] Values, double[] Trials, double[][] Regressors) Read(Points points, int steps)
    {
        double[] values = Copy(Place, 0), trials = TrialsPlace < 0 ? [.. Enumerable.Repeat(1.0, steps)] : Copy(TrialsPlace, 0);
        double[][] regressors = Array.ConvertAll(Regressors, regressor => Copy(regressor.Place, regressor.Lag));
        foreach (double[] needed in regressors.Append(trials))
        {
            for (int t = 0; t < steps; t++)
            {
                values[t] = double.IsNaN(needed[t]) ? double.NaN : values[t];
            }
        }

        return (values, trials, regressors);

        double[] Copy(int place, int lag) => new Span<double>(points.Column(place, lag), steps).ToArray();
    }
}
