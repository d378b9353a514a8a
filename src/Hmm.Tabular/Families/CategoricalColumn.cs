using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Tabular;

internal sealed unsafe class CategoricalColumn<TLanes>(TableShape shape, Column column) : OutcomeColumn(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(Lanes.Hot)]
    public override void AddLogDensities(in Points points, int vectors, double* rows, int stride)
    {
        (int states, int symbols) = (States, Outcomes);
        fixed (double* logs = Logs)
        {
            for (nint v = 0; v < vectors; v++)
            {
                TLanes symbol = LaneMath<TLanes>.Load(points.Column(Place) + (v * TLanes.Count));
                TLanes present = LaneMath<TLanes>.Present(symbol);
                var row = (TLanes*)(rows + (v * stride));
                for (int state = 0; state < states; state++)
                {
                    row[state] += present & LaneMath<TLanes>.Read(logs + (state * symbols), symbols, symbol);
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Accumulate(in Points points, int vectors, double* gamma, int stride, PartStatistics statistics)
    {
        Span<double> counts = statistics.Sums;
        double* symbols = points.Column(Place);
        for (nint v = 0; v < vectors; v++)
        {
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                double symbol = symbols[(v * TLanes.Count) + lane];
                double* weight = gamma + (v * stride) + lane;
                int first = symbol >= 0 && symbol < Outcomes ? (int)symbol : counts.Length;
                for (int cell = first; cell < counts.Length; cell += Outcomes, weight += TLanes.Count)
                {
                    counts[cell] += *weight;
                }
            }
        }
    }

    /// <summary>An indicator of each symbol, by its rank in frequency.</summary>
    public override double[][] Features(in Points points, int steps)
    {
        double[] symbols = new Span<double>(points.Column(Place), steps).ToArray();
        Dictionary<double, int> ranks = symbols.Where(double.IsFinite).CountBy(symbol => symbol)
            .OrderByDescending(pair => pair.Value).Index().ToDictionary(each => each.Item.Key, each => each.Index % MostFeatures);
        int[] own = Array.ConvertAll(symbols, symbol => ranks.GetValueOrDefault(symbol, -1));
        return
        [
            .. Enumerable.Range(0, Math.Clamp(ranks.Count, 1, MostFeatures))
                .Select(feature => Array.ConvertAll(own, rank => rank < 0 ? double.NaN : rank == feature ? 1 : 0)),
        ];
    }

    public override void Sample(Span<double> rows, int state, Random random) =>
        rows[rows.Length - Shape.Width + Place] = Draws.Outcome(random, Probabilities.Row(state));

    public override (double Mean, double Variance) MomentsAt(ReadOnlySpan<double> rows, int state, int offset) =>
        (double.NaN, double.NaN);
}
