using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>
/// Counts that share out their total, as Poisson counts do given theirs. Draws and moments take it from the row.
/// </summary>
internal sealed unsafe class MultinomialColumn<TLanes>(TableShape shape, Column column) : OutcomeColumn(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(Lanes.Hot)]
    public override void AddLogDensities(in Points points, int vectors, double* rows, int stride)
    {
        (double[] probabilities, double[] logs) = (Probabilities.Values, Logs);
        for (nint v = 0, at = 0; v < vectors; v++, at += TLanes.Count)
        {
            TLanes total = default;
            for (int k = 0; k < Outcomes; k++)
            {
                total += LaneMath<TLanes>.Load(points.Column(Place + k) + at);
            }

            TLanes present = LaneMath<TLanes>.Present(total), logTotal = LaneMath<TLanes>.Log(total);
            TLanes constant = default(TLanes) - LaneMath<TLanes>.AtOwnRate(total, logTotal);
            var row = (TLanes*)(rows + (v * stride));
            for (int k = 0; k < Outcomes; k++)
            {
                TLanes count = LaneMath<TLanes>.Load(points.Column(Place + k) + at), log = LaneMath<TLanes>.Log(count);
                constant += LaneMath<TLanes>.AtOwnRate(count, log);
                for (int state = 0, cell = k; state < States; state++, cell += Outcomes)
                {
                    TLanes gap = TLanes.MultiplyAdd(total, TLanes.Broadcast(probabilities[cell]), default(TLanes) - count);
                    row[state] -= present & LaneMath<TLanes>.Deviance(count, gap, logTotal - log + TLanes.Broadcast(logs[cell]));
                }
            }

            for (int state = 0; state < States; state++)
            {
                row[state] += present & constant;
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Accumulate(in Points points, int vectors, double* gamma, int stride, PartStatistics statistics)
    {
        for (int cell = 0; cell < statistics.Sums.Length; cell++)
        {
            (int state, int k) = Math.DivRem(cell, Outcomes);
            TLanes sum = default;
            for (nint v = 0; v < vectors; v++)
            {
                TLanes count = LaneMath<TLanes>.Load(points.Column(Place + k) + (v * TLanes.Count));
                sum += LaneMath<TLanes>.Present(count) & (count * ((TLanes*)(gamma + (v * stride)))[state]);
            }

            statistics.Sums[cell] += TLanes.Sum(sum);
        }
    }

    /// <summary>The roots of the shares, whose variance does not depend on their size.</summary>
    public override double[][] Features(in Points points, int steps)
    {
        double[] totals = new double[steps];
        double[][] features = [.. Enumerable.Range(0, Math.Min(Outcomes, MostFeatures)).Select(_ => new double[steps])];
        for (int k = 0; k < Outcomes; k++)
        {
            var counts = new ReadOnlySpan<double>(points.Column(Place + k), steps);
            Distribution.AddScaled(counts, 1, totals);
            Distribution.AddScaled(counts, 1, features[k % MostFeatures]);
        }

        return Array.ConvertAll(features, counts => counts.Zip(totals, (count, total) => Math.Sqrt(count / total)).ToArray());
    }

    /// <summary>Each count is binomial, given those before it.</summary>
    public override void Sample(Span<double> rows, int state, Random random)
    {
        Span<double> counts = rows.Slice(rows.Length - Shape.Width + Place, Outcomes), probabilities = Probabilities.Row(state);
        double left = Distribution.Total(counts), later = 0;

        // Until it is drawn, each cell holds the probability of the outcomes after it.
        for (int k = Outcomes - 1; k >= 0; later += probabilities[k--])
        {
            counts[k] = later;
        }

        for (int k = 0; k < Outcomes; left -= counts[k++])
        {
            double both = probabilities[k] + counts[k];
            counts[k] = left > 0 ? Variates.Binomial(random, left, probabilities[k] / both, counts[k] / both) : left;
        }
    }

    public override (double Mean, double Variance) MomentsAt(ReadOnlySpan<double> rows, int state, int offset)
    {
        double probability = Probabilities.Row(state)[offset];
        double mean = probability * Distribution.Total(rows.Slice(rows.Length - Shape.Width + Place, Outcomes));
        return (mean, mean * (1 - probability));
    }
}
