using Hmm.Latent.Algebra;
using Hmm.Latent.Distributions;
using Hmm.Latent.Models;
using static System.FormattableString;

namespace Hmm;

public abstract partial class CustomLatentModel<T>
{
    /// <summary>The distribution whose arithmetic is the methods that the user wrote.</summary>
    private sealed class Callbacks : RowDistribution<T>
    {
        private readonly int _sums;
        private CustomLatentModel<T> _model = null!;

        public Callbacks(string name, int dimensions, int parameters, int sums)
        {
            ArgumentException.ThrowIfNullOrEmpty(name);
            ArgumentOutOfRangeException.ThrowIfGreaterThan(name.Length, 128);
            Checks.RequireSize(dimensions, nameof(dimensions), MaxLength);
            Checks.RequireSize(parameters, nameof(parameters), MaxLength);
            Checks.RequireSize(sums, nameof(sums), MaxLength);
            (Name, Dimensions, Values, _sums) = (name, dimensions, new double[parameters], sums);
        }

        public string Name { get; }

        public double[] Values { get; }

        public override int Dimensions { get; }

        public override int ChunkRows => Math.Clamp(_sums / 16, 256, 4096);

        public override void Validate(ReadOnlySpan<T> data)
        {
            for (int i = 0; i < data.Length; i++)
            {
                if (_model.CheckValue(data[i]) is { } expected)
                {
                    throw Refusal(data, i, expected);
                }
            }

            base.Validate(data);
        }

        public override void Evaluate(ReadOnlySpan<T> rows, Span<double> logDensities)
        {
            using var scratch = new PooledBuffer(_sums);
            Span<double> unused = scratch.Take(_sums);
            unused.Clear();
            for (int i = 0; i < logDensities.Length; i++)
            {
                logDensities[i] = _model.ExpectRow(rows.Slice(i * Dimensions, Dimensions), weight: 1, unused);
            }
        }

        public override void Expect(ReadOnlySpan<T> rows, ReadOnlySpan<double> weights, SufficientStatistics statistics)
        {
            for (int i = 0; i < rows.Length / Dimensions; i++)
            {
                double weight = weights.IsEmpty ? 1 : weights[i];
                if (weight > 0)
                {
                    ReadOnlySpan<T> row = rows.Slice(i * Dimensions, Dimensions);
                    statistics.LogLikelihood += weight * _model.ExpectRow(row, weight, statistics.Sums);
                }
            }
        }

        public override void Initialize(RowBatch<T> data, FitOptions options, int start, Random random)
        {
            double[] next = GetParameters();
            _model.Start(data with { IsChecked = false }, next, options, random);
            SetParameters(next, nameof(Start));
        }

        public override SufficientStatistics CreateStatistics() =>
            new(Invariant($"{Name} with {Dimensions} dimensions, {Values.Length} parameters and {_sums} sums"), _sums);

        public override void Maximize(SufficientStatistics statistics, FitOptions options)
        {
            using var scratch = new PooledBuffer(Values.Length);
            Span<double> next = scratch.Take(Values.Length);
            Values.CopyTo(next);
            _model.Update(statistics.Sums, next, options);
            SetParameters(next, nameof(Update));
        }

        public override double LogPrior(FitOptions options) => _model.LogPrior(options);

        public override long CountFreeParameters(ParameterGroups frozen) => Values.Length;

        public override double[] GetParameters() => [.. Values];

        public override RowDistribution<T> Clone()
        {
            var clone = new Callbacks(Name, Dimensions, Values.Length, _sums);
            clone.CopyFrom(this);
            return clone;
        }

        public override RowDistribution<T> AttachedTo(LatentModel<T> model)
        {
            _model = (CustomLatentModel<T>)model;
            return this;
        }

        public override void CopyFrom(RowDistribution<T> other) => ((Callbacks)other).Values.CopyTo(Values);

        private void SetParameters(ReadOnlySpan<double> next, string method)
        {
            for (int i = 0; i < next.Length; i++)
            {
                if (!double.IsFinite(next[i]))
                {
                    throw new InvalidOperationException(
                        Invariant($"{method} of {Name} set parameters[{i}] to {next[i]}; a parameter must be finite."));
                }
            }

            next.CopyTo(Values);
        }
    }
}
