using System.Text.Json.Serialization;
using Hmm.Latent.Models;

namespace Hmm;

/// <summary>
/// The base of a model of your own. Write a start, an expectation step for one row and an update; it adds convergence, restarts,
/// progress, cancellation, row weights, threads that do not change the result, online EM and a model file.
/// </summary>
/// <typeparam name="T">The type of a value in a row.</typeparam>
/// <remarks>
/// Keep all that training changes in <see cref="Parameters"/>: restarts run on copies, which share every other field.
/// </remarks>
[JsonConverter(typeof(ModelJsonConverter))]
public abstract partial class CustomLatentModel<T> : LatentModel<T>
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

    private protected override LatentModel<T> FromDocument(ModelDocument document) =>
        document.Build(((Callbacks)Distribution).Name, file =>
        {
            var model = (CustomLatentModel<T>)Clone();
            double[] parameters = file.Vector(nameof(parameters)), values = ((Callbacks)model.Distribution).Values;
            Checks.RequireLength(parameters, nameof(parameters), values.Length, "parameter");
            Checks.RequireFinite(parameters, nameof(parameters));
            parameters.CopyTo(values, 0);
            model.HasParameters = true;
            return model;
        });
}
