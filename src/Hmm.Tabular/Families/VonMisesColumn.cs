using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>
/// Angles, as points on the unit circle. 1 − cos(x − mean) is half the squared chord between two of those, which stays accurate
/// in a narrow state. The statistics are the moments of the points.
/// </summary>
internal sealed unsafe class VonMisesColumn<TLanes>(TableShape shape, Column column) : ColumnModel(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int MostVectors = 64, MostRounds = 20;

    private readonly (double Cos, double Sin, double Peak)[] _states = new (double, double, double)[shape.States];

    public override StatisticsLayout Layout => new(sums: 0, new MomentRun(Dimensions: 2, States));

    private double[] Means => Parameters[0].Values;

    private double[] Concentrations => Parameters[1].Values;

    public override void Refresh()
    {
        for (int state = 0; state < States; state++)
        {
            _states[state] =
                (Math.Cos(Means[state]), Math.Sin(Means[state]), -Math.Log(Circle.Bessel(Concentrations[state]).Total));
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void AddLogDensities(in Points points, int vectors, double* rows, int stride)
    {
        double[] concentrations = Concentrations;
        for (nint v = 0; v < vectors; v++)
        {
            TLanes angle = LaneMath<TLanes>.Load(points.Column(Place) + (v * TLanes.Count));
            TLanes present = LaneMath<TLanes>.Present(angle);
            (TLanes sin, TLanes cos) = SinCos(angle & present);
            var row = (TLanes*)(rows + (v * stride));
            for (int state = 0; state < concentrations.Length; state++)
            {
                TLanes x = cos - TLanes.Broadcast(_states[state].Cos), y = sin - TLanes.Broadcast(_states[state].Sin);
                TLanes fall = TLanes.Broadcast(concentrations[state] / 2) * TLanes.MultiplyAdd(x, x, y * y);
                row[state] += present & (TLanes.Broadcast(_states[state].Peak) - fall);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Accumulate(in Points points, int vectors, double* gamma, int stride, PartStatistics statistics)
    {
        using Scratch room = Scratch.Of<TLanes>(4 * MostVectors);
        TLanes* cosines = (TLanes*)room.Pointer, sines = cosines + MostVectors, masks = sines + MostVectors;
        TLanes* weights = masks + MostVectors;
        TLanes** columns = stackalloc TLanes*[] { cosines, sines };
        for (nint first = 0; first < vectors; first += MostVectors)
        {
            int count = (int)Math.Min(MostVectors, vectors - first);
            for (int v = 0; v < count; v++)
            {
                TLanes angle = LaneMath<TLanes>.Load(points.Column(Place) + ((first + v) * TLanes.Count));
                masks[v] = LaneMath<TLanes>.Present(angle);
                (sines[v], cosines[v]) = SinCos(angle & masks[v]);
            }

            for (int state = 0; state < States; state++)
            {
                for (int v = 0; v < count; v++)
                {
                    weights[v] = ((TLanes*)(gamma + ((first + v) * stride)))[state] & masks[v];
                }

                WeightedMoments<TLanes>.Add(Moments.At(statistics.Moments, 2, state), weights, columns, count);
            }
        }
    }

    public override void Maximize(PartStatistics statistics, FitOptions options)
    {
        // A mean depends on the concentrations only if states with different ones share it, and a concentration on its mean.
        for (int round = Column.Shared == Shared.Mean ? MostRounds : 1; round > 0; round--)
        {
            UpdateMeans(statistics, options.Frozen);
            UpdateConcentrations(statistics, options);
        }

        Refresh();
    }

    public override void Gradient(Span<double> statistics, double[][] gradient)
    {
        PartStatistics own = Shape.Statistics.InModel(Part, statistics);
        Spreads spreads = SpreadsOf(own);
        for (int state = 0; state < States; state++)
        {
            if (Moments.At(own.Moments, 2, state) is { Weight: > Density.NoWeight } moments)
            {
                (double cos, double sin, _) = _states[state];
                double across = (moments.MeanFrom(1, sin) * cos) - (moments.MeanFrom(0, cos) * sin);
                gradient[0][state] = moments.Weight * Concentrations[state] * across;
                gradient[1][state] = moments.Weight * (spreads.Held(state) - spreads.Variance(state)) / 2;
            }
        }
    }

    public override void Reset(in Points points, int steps, ParameterGroups frozen)
    {
        double[][] features = Features(points, steps);
        double cos = features[0].Where(double.IsFinite).Sum(), sin = features[1].Where(double.IsFinite).Sum();
        Fill(Parameters[0], Math.Atan2(sin, cos), frozen);
        Fill(Parameters[1], 1, frozen);
        Refresh();
    }

    public override double[][] Features(in Points points, int steps)
    {
        double[] angles = new Span<double>(points.Column(Place), steps).ToArray();
        return [Array.ConvertAll(angles, Math.Cos), Array.ConvertAll(angles, Math.Sin)];
    }

    public override void Sample(Span<double> rows, int state, Random random) =>
        rows[rows.Length - Shape.Width + Place] =
            Circle.Wrap(Circle.Wrap(Means[state]) + Circle.Draw(random, Concentrations[state]));

    public override (double Mean, double Variance) MomentsAt(ReadOnlySpan<double> rows, int state, int offset) =>
        (double.NaN, double.NaN);

    /// <summary>Angles are ordered from −π to π.</summary>
    public override (double Lower, double Upper) Tails(ReadOnlySpan<double> rows, int state)
    {
        double mean = Circle.Wrap(Means[state]), gap = Circle.Wrap(rows[rows.Length - Shape.Width + Place]) - mean;
        return double.IsNaN(gap)
            ? (gap, gap)
            : (Circle.Arc(Concentrations[state], -Math.PI - mean, gap), Circle.Arc(Concentrations[state], gap, Math.PI - mean));
    }

    public override bool HasCollapsed(int state, PartStatistics statistics) =>
        SpreadsOf(statistics).HasCollapsed(state, Parameters[1]);

    /// <summary>Compares the natural parameters, κ (cos, sin), in units of what one point shows of them.</summary>
    public override bool AreAlike(int first, int second)
    {
        double a = Concentrations[first], b = Concentrations[second], scale = Math.Max(1, a);
        double across = 2 * Math.Sqrt(a) * Math.Sqrt(b) * Math.Sin((Means[first] - Means[second]) / 2);
        return (across * across / scale) + Math.Pow((a - b) / scale, 2) <= 8 * Findings.Alike;
    }

    public override void AddCells(TextTable table, int state) => table
        .Number("Mean", ShortText.Value(Means[state], scale: 1 / Math.Sqrt(1 + Concentrations[state])))
        .Number("Concentration", ShortText.Value(Concentrations[state]));

    [MethodImpl(Lanes.Hot)]
    private static (TLanes Sin, TLanes Cos) SinCos(TLanes angle) => TLanes.Count switch
    {
        8 => Cast(Vector512.SinCos(Unsafe.BitCast<TLanes, Vector512<double>>(angle))),
        4 => Cast(Vector256.SinCos(Unsafe.BitCast<TLanes, Vector256<double>>(angle))),
        2 => Cast(Vector128.SinCos(Unsafe.BitCast<TLanes, Vector128<double>>(angle))),
        _ => Cast(Math.SinCos(Unsafe.BitCast<TLanes, double>(angle))),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (TLanes Sin, TLanes Cos) Cast<TVector>((TVector Sin, TVector Cos) pair)
        where TVector : struct => (Unsafe.BitCast<TVector, TLanes>(pair.Sin), Unsafe.BitCast<TVector, TLanes>(pair.Cos));

    private void UpdateMeans(PartStatistics statistics, ParameterGroups frozen)
    {
        var totals = new (double X, double Y)[States];
        for (int state = 0; state < States; state++)
        {
            if (Moments.At(statistics.Moments, 2, state) is { Weight: > Density.NoWeight } moments)
            {
                // A uniform state fits any mean, but needs the best one to stop being uniform.
                double weight = moments.Weight * Math.Max(Concentrations[state], 1e-9);
                totals[Parameters[0].Sources[state]].X += weight * moments.MeanFrom(0, 0);
                totals[Parameters[0].Sources[state]].Y += weight * moments.MeanFrom(1, 0);
            }
        }

        foreach ((int state, (double x, double y)) in totals.Index())
        {
            if (Parameters[0].CanChange(state, frozen) && (x, y) != (0, 0) && double.IsFinite(x + y))
            {
                Means[state] = Math.Atan2(y, x);
            }
        }

        Parameters[0].Spread();
    }

    private void UpdateConcentrations(PartStatistics statistics, FitOptions options)
    {
        Spreads spreads = SpreadsOf(statistics);
        (double[] scatters, double[] weights, double floor) = (new double[States], new double[States], spreads.Floor(options));
        for (int state = 0; state < States; state++)
        {
            scatters[Parameters[1].Sources[state]] += spreads.Scatter(state);
            weights[Parameters[1].Sources[state]] += spreads.Weight(state);
        }

        for (int state = 0; state < States; state++)
        {
            if (Parameters[1].CanChange(state, options.Frozen) && weights[state] > 0)
            {
                double variance = Math.Max(scatters[state] / weights[state], Math.Min(floor, spreads.Held(state)));
                Concentrations[state] = Circle.Concentration(variance / 2);
            }
        }

        Parameters[1].Spread();
    }

    /// <summary>The variance is the mean squared chord.</summary>
    private Spreads SpreadsOf(PartStatistics statistics)
    {
        var spreads = new Spreads(States);
        for (int state = 0; state < States; state++)
        {
            Moments moments = Moments.At(statistics.Moments, 2, state);
            double x = moments.MeanFrom(0, Math.Cos(Means[state])), y = moments.MeanFrom(1, Math.Sin(Means[state]));
            double variance = ((moments.Scatter(0, 0) + moments.Scatter(1, 1)) / moments.Weight) + (x * x) + (y * y);
            double held = 2 * Circle.Bessel(Concentrations[state]).Variance;
            spreads.Set(state, moments.Weight, Circle.Wrap(Means[state]), variance < 1e-28 ? 0 : variance, held);
        }

        return spreads;
    }
}
