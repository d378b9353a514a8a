using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Tabular;

// What the search for a start asks of the family. A sample's points are consecutive rows, but for the seams between its windows.
// Lags across those are wrong, which a start can bear.
internal sealed unsafe partial class TabularFamily
{
    /// <summary>In a start, this share of each point goes to all states alike, so that none is degenerate.</summary>
    private const double SharedWeight = 0.002;

    public override PointSample FeaturesOf(PointSample sample)
    {
        using Scratch memory = Load(sample, out Points points);
        List<double[]> features = [];
        foreach (ColumnModel column in Columns)
        {
            features.AddRange(column.Features(points, sample.Count));
        }

        double[] values = [.. Enumerable.Range(0, sample.Count).SelectMany(t => features.Select(feature => feature[t]))];
        return new PointSample(values, features.Count);
    }

    public override void Initialize(PointSample sample, int[] labels, Random random, FitOptions options)
    {
        using Scratch memory = Load(sample, out Points points);
        int vectors = points.Vectors(sample.Count), stride = EngineStates * Width;
        using Scratch weights = Scratch.Of<double>((long)vectors * stride);
        var gamma = new Span<double>(weights.Pointer, vectors * stride);
        gamma.Clear();
        for (int t = 0, state = 0; t < sample.Count; t++)
        {
            // Drawn point by point, so that a seed means the same at any vector width.
            int cell = (t / Width * stride) + (t % Width), history = state / Count % Shape.Substates;
            for (int k = 0; k < Count; k++)
            {
                gamma[cell + (((k * Shape.Substates) + history) * Width)] = SharedWeight / Count * (0.5 + random.NextDouble());
            }

            state = (labels[t] * Shape.Substates) + history;
            gamma[cell + (state * Width)] += 1;
        }

        foreach (ColumnModel column in Columns)
        {
            column.Reset(points, sample.Count, options.Frozen);
        }

        // A pseudo-count keeps possible what the sample happens to lack.
        var start = new FitOptions
        {
            Frozen = options.Frozen,
            CovarianceFloor = options.CovarianceFloor,
            Priors = new Priors { Emissions = 0.02 },
        };
        for (int update = 0; update < Columns.Max(column => column.StartUpdates); update++)
        {
            double[] statistics = new double[Layout.Length];
            Accumulate(points, vectors, (double*)weights.Pointer, stride, statistics);
            foreach (ColumnModel column in Columns.Where(column => update < column.StartUpdates))
            {
                column.Update(Shape.Statistics.InFamily(column.Part, statistics), start);
            }
        }
    }

    /// <summary>Where the states before matter, a state gets the best of its histories.</summary>
    public override double[] LogDensities(PointSample sample)
    {
        using Scratch memory = Load(sample, out Points points);
        int vectors = points.Vectors(sample.Count), stride = EngineStates * Width;
        using Scratch room = Scratch.Of<double>((long)vectors * stride);
        var rows = (double*)room.Pointer;
        LogDensities(points, vectors, rows, stride);
        double[] table = new double[sample.Count * Count];
        Array.Fill(table, double.NegativeInfinity);
        for (int t = 0; t < sample.Count; t++)
        {
            for (int state = 0; state < EngineStates; state++)
            {
                ref double best = ref table[(t * Count) + (state / Shape.Substates)];
                best = Math.Max(best, rows[(t / Width * stride) + (state * Width) + (t % Width)]);
            }
        }

        return table;
    }

    private Scratch Load(PointSample sample, out Points points)
    {
        Scratch memory = Scratch.Of<double>(Points.Length(Shape, lanes: 1, sample.Count));
        points = Points.Load((double*)memory.Pointer, Shape, sample.Values, start: 0, sample.Count);
        return memory;
    }
}
