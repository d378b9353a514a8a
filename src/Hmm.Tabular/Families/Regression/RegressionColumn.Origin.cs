using Hmm.Training;

namespace Hmm.Tabular;

// Under a log or logit link, the mean where the inputs are 0 can be too extreme for a double, as it is for a trend over years.
// The origin then moves to the centre of the data, which changes no prediction.
internal abstract partial class RegressionColumn
{
    /// <summary>Beyond these, a probability has lost half the digits of its complement, and a mean is near its limits.</summary>
    private const double LargestLogit = 20, LargestLog = 200;

    /// <summary>The parameters that hold at the origin: the mean, and a gamma's deviation, which scales with it.</summary>
    private ParameterArray[] AtOrigin => Parameters[..(Column.Family == ColumnFamily.Gamma ? 2 : 1)];

    public sealed override void Update(PartStatistics statistics, FitOptions options)
    {
        double[][]? before = CanMoveOrigin(options.Frozen) ? Snapshot() : null;
        Maximize(statistics, options);
        if (before is null || !Array.Exists(Means, IsExtreme))
        {
            return;
        }

        double[][] moved = Rebased(before, Centre(statistics));
        bool helps = Means.Zip(moved[MeanIndex]).Any(each => IsExtreme(each.First) && !IsExtreme(each.Second));
        if (helps && before[MeanIndex].Zip(moved[MeanIndex]).All(each => each.First == each.Second || IsStorable(each.Second)))
        {
            Restore(moved);
            Maximize(statistics, options);
        }

        bool IsStorable(double mean) => mean > LeastMean && mean < (Link == Link.Logit ? MostProbability : MostMean);
    }

    public sealed override void MoveHalfwayBack(double[][] before) =>
        base.MoveHalfwayBack(before[^1].SequenceEqual(Origin) ? before : Rebased(before, Origin));

    /// <summary>With inputs far from 0, a short step changes a mean by a large factor, which its slopes offset.</summary>
    protected sealed override double Halfway(int parameter, double before, double after)
    {
        Link link = _links[parameter];
        double middle = (link.Apply(before) + link.Apply(after)) / 2;
        return link is Link.Log or Link.Logit && double.IsFinite(middle)
            ? link.Invert(middle)
            : base.Halfway(parameter, before, after);
    }

    /// <summary>A parameter that is fixed, or shared by states whose slopes differ, is a statement about this origin.</summary>
    private bool CanMoveOrigin(ParameterGroups frozen) => HasSlopes && Link != Link.Identity
        && AtOrigin.All(array => array.Sources.Index().All(each =>
            array.CanChange(each.Item, frozen) && SlopeSource(each.Item) == SlopeSource(each.Index)));

    private bool IsExtreme(double mean) => Link.Apply(mean) is double linked && double.IsFinite(linked)
        && (Math.Abs(linked) > LargestLog || (Link == Link.Logit && linked > LargestLogit));

    /// <summary>The mean of each regressor in all the states.</summary>
    private double[] Centre(PartStatistics statistics)
    {
        double[] centre = new double[Regressors.Length];
        for (int k = 0; k < centre.Length; k++)
        {
            centre[k] = Pooled(k, statistics).MeanFrom(0, 0);
        }

        return centre;
    }

    /// <summary>A snapshot that predicts the same about another origin.</summary>
    private double[][] Rebased(double[][] snapshot, double[] origin)
    {
        double[][] moved = [.. snapshot[..^1].Select(values => values.ToArray()), [.. origin]];
        double[] shift = [.. origin.Zip(snapshot[^1], (next, last) => next - last)];
        for (int state = 0; state < States; state++)
        {
            double change = Distribution.Dot(shift, snapshot[^2].AsSpan(state * shift.Length, shift.Length));
            foreach (double[] values in moved[..AtOrigin.Length])
            {
                values[state] = Link.Invert(Link.Apply(values[state]) + change);
            }
        }

        return moved;
    }
}
