using Hmm.Latent.Algebra;
using Hmm.Latent.Models;
using static System.FormattableString;

namespace Hmm;

/// <summary>
/// The base of a model of your own. Write a start, an expectation step for one row and an update; it adds convergence, restarts,
/// progress, cancellation, row weights, threads that do not change the result, online EM and a model file.
/// </summary>
/// <typeparam name="T">The type of a value in a row.</typeparam>
/// <remarks>
/// Keep all that training changes in <see cref="Parameters"/>: restarts run on copies, which share every other field.
/// </remarks>
public abstract class CustomLatentModel<T> : LatentModel<T>
    where T : unmanaged
{
    private const int MaxLength = 1 << 26;

    /// <summary>Creates a model without parameters.</summary>
    /// <param name="name">The kind of model, for its file and its statistics, such as <c>three-coins</c>.</param>
    /// <param name="dimensions">The values in a row.</param>
    /// <param name="parameters">The number of parameters.</param>
    /// <param name="sums">The number of sums that the update needs.</param>
    protected CustomLatentModel(string name, int dimensions, int parameters, int sums)
        : base(new Callbacks(name, dimensions, parameters, sums), hasParameters: false)
    {
    }

    /// <summary>Creates a model that has parameters.</summary>
    /// <param name="name">The kind of model, for its file and its statistics, such as <c>three-coins</c>.</param>
    /// <param name="dimensions">The values in a row.</param>
    /// <param name="parameters">The parameters, which must be finite. They are copied.</param>
    /// <param name="sums">The number of sums that the update needs.</param>
    protected CustomLatentModel(string name, int dimensions, double[] parameters, int sums)
        : base(new Callbacks(name, dimensions, Checks.LengthOf(parameters, nameof(parameters)), sums), hasParameters: true)
    {
        Checks.RequireFinite(parameters, nameof(parameters));
        parameters.CopyTo(Trained<Callbacks>().Values);
    }

    /// <summary>Gets the parameters, in the order that the model gives them.</summary>
    public ReadOnlySpan<double> Parameters => Trained<Callbacks>().Values;

    /// <summary>Chooses where training starts.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="parameters">Receives the parameters. It holds the current ones, or zeros.</param>
    /// <param name="options">How the model is trained.</param>
    /// <param name="random">Seeded, and different for each restart.</param>
    protected abstract void Start(RowBatch<T> data, Span<double> parameters, FitOptions options, Random random);

    /// <summary>The expectation step for one row, under <see cref="Parameters"/>. It is called on many threads at once.</summary>
    /// <param name="row">The row.</param>
    /// <param name="weight">What to multiply the row's expected statistics by.</param>
    /// <param name="sums">The sums to add them to.</param>
    /// <returns>ln p(row), without the weight.</returns>
    protected abstract double ExpectRow(ReadOnlySpan<T> row, double weight, Span<double> sums);

    /// <summary>
    /// The update, which need only improve the objective. One that lowers it ends training with
    /// <see cref="StopReason.ObjectiveFell"/>. If it throws or leaves a value that is not finite, the model keeps its parameters.
    /// </summary>
    /// <param name="sums">The sums over all rows.</param>
    /// <param name="parameters">A copy of the parameters, to change.</param>
    /// <param name="options">How the model is trained.</param>
    protected abstract void Update(ReadOnlySpan<double> sums, Span<double> parameters, FitOptions options);

    /// <summary>Checks one value of the data, before any row is used. Infinity is refused whatever this returns.</summary>
    /// <param name="value">The value, which may be the mark of a missing one.</param>
    /// <returns><see langword="null"/> if it is valid, or else words that complete "it must be".</returns>
    protected virtual string? CheckValue(T value) => null;

    /// <summary>Returns what the objective adds to the log-likelihood. Override it if the update has a prior.</summary>
    /// <param name="options">How the model is trained.</param>
    /// <returns>The log-density of the prior at <see cref="Parameters"/>, up to a constant.</returns>
    protected virtual double LogPrior(FitOptions options) => 0;

    private protected override ModelDocument ToDocument() =>
        new ModelDocument(Trained<Callbacks>().Name).Add("parameters", Parameters.ToArray());

    private sealed class Callbacks : Family<T>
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
            using var scratch = new Scratch(_sums);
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
                if ((weights.IsEmpty ? 1 : weights[i]) is > 0 and double weight)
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
            Adopt(next, nameof(Start));
        }

        public override SufficientStatistics CreateStatistics() =>
            new(Invariant($"{Name} with {Dimensions} dimensions, {Values.Length} parameters and {_sums} sums"), _sums);

        public override void Maximize(SufficientStatistics statistics, FitOptions options)
        {
            using var scratch = new Scratch(Values.Length);
            Span<double> next = scratch.Take(Values.Length);
            Values.CopyTo(next);
            _model.Update(statistics.Sums, next, options);
            Adopt(next, nameof(Update));
        }

        public override double LogPrior(FitOptions options) => _model.LogPrior(options);

        public override long CountFreeParameters(ParameterGroups frozen) => Values.Length;

        public override double[] GetParameters() => [.. Values];

        public override Family<T> Clone()
        {
            var clone = new Callbacks(Name, Dimensions, Values.Length, _sums);
            clone.CopyFrom(this);
            return clone;
        }

        public override Family<T> AttachedTo(LatentModel<T> model)
        {
            _model = (CustomLatentModel<T>)model;
            return this;
        }

        public override void CopyFrom(Family<T> other) => ((Callbacks)other).Values.CopyTo(Values);

        private void Adopt(ReadOnlySpan<double> next, string method)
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
