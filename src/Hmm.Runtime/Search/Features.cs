using Hmm.Training;

namespace Hmm.Search;

/// <summary>The points of one class as vectors about their mean, in units that make the coordinates comparable.</summary>
internal abstract class Features(int length)
{
    public int Length { get; } = length;

    public static Features Of(SearchSample sample, int[] labels, int[] members) => sample.Symbols > 0
        ? new SymbolFeatures(sample, members)
        : new PointFeatures(sample, labels, members);

    /// <summary>Returns the product of each vector with a direction.</summary>
    public abstract double[] Project(double[] direction);

    /// <summary>Returns the weighted sum of the vectors.</summary>
    public abstract double[] Combine(double[] weights);

    /// <summary>A symbol stands for its indicator vector, divided by the root of its count.</summary>
    private sealed class SymbolFeatures : Features
    {
        private readonly int[] _symbols;
        private readonly double[] _scales;

        public SymbolFeatures(SearchSample sample, int[] members)
            : base(sample.Symbols + 1)
        {
            // A gap is one more symbol, which has a scale of 0.
            double[] values = sample.Points.Values, counts = new double[Length];
            _symbols = Array.ConvertAll(members, point => double.IsNaN(values[point]) ? sample.Symbols : (int)values[point]);
            Array.ForEach(_symbols, symbol => counts[symbol]++);
            _scales = Array.ConvertAll(counts, count => 1 / Math.Sqrt(count + 1));
            _scales[^1] = 0;
        }

        public override double[] Project(double[] direction)
        {
            double[] scores = Array.ConvertAll(_symbols, symbol => direction[symbol] * _scales[symbol]);
            double mean = scores.Average();
            return Array.ConvertAll(scores, score => score - mean);
        }

        public override double[] Combine(double[] weights)
        {
            double[] sum = new double[Length];
            for (int i = 0; i < weights.Length; i++)
            {
                sum[_symbols[i]] += weights[i] * _scales[_symbols[i]];
            }

            return sum;
        }
    }

    /// <summary>A column is measured in its typical deviation within a class, so one that hides two classes stands out.</summary>
    private sealed class PointFeatures : Features
    {
        /// <summary>A value counts as at most this many of its class's deviations, so that no outlier decides a split.</summary>
        private const double Farthest = 4;

        private readonly double[] _values;

        public PointFeatures(SearchSample sample, int[] labels, int[] members)
            : base(sample.Features.Dimensions)
        {
            _values = new double[members.Length * Length];
            int own = labels[members[0]];
            for (int d = 0; d < Length; d++)
            {
                (double[] means, double[] variances) = sample.Features.WithinClasses(d, labels, sample.Classes);
                double typical = Math.Exp(variances.Where(double.IsNormal).DefaultIfEmpty(1).Average(Math.Log) / 2);
                double limit = Farthest * Math.Sqrt(variances[own]);
                for (int i = 0; i < members.Length; i++)
                {
                    double gap = sample.Features.Values[(members[i] * Length) + d] - means[own];
                    _values[(i * Length) + d] = double.IsFinite(gap + limit) ? Math.Clamp(gap, -limit, limit) / typical : 0;
                }
            }
        }

        public override double[] Project(double[] direction)
        {
            double[] scores = new double[_values.Length / Length];
            for (int i = 0; i < scores.Length; i++)
            {
                scores[i] = Distribution.Dot(direction, _values.AsSpan(i * Length, Length));
            }

            return scores;
        }

        public override double[] Combine(double[] weights)
        {
            double[] sum = new double[Length];
            for (int i = 0; i < weights.Length; i++)
            {
                for (int d = 0; d < sum.Length; d++)
                {
                    sum[d] += weights[i] * _values[(i * sum.Length) + d];
                }
            }

            return sum;
        }
    }
}
