using Hmm.Tabular;

namespace Hmm;

/// <summary>Standard errors, gradients, the bootstrap and residuals, for any HMM. None changes the model.</summary>
public static unsafe class UncertaintyExtensions
{
    /// <summary>Gives each fitted parameter its standard error and 95% interval, from the observed information.</summary>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="model">The model, at a maximum of the likelihood.</param>
    /// <param name="data">The data of the fit. A weight counts as that many copies of its sequence.</param>
    /// <param name="options">The options of the fit. They give the start, the frozen groups, the priors and the threads.</param>
    /// <returns>An estimate for each cell of the model's file, in its order.</returns>
    /// <exception cref="InvalidOperationException">The model is not at a maximum for this data and these options.</exception>
    /// <exception cref="NotSupportedException">It has more than 1,000 free parameters.</exception>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    /// <example>
    /// <code>
    /// model.Fit(counts, options);
    /// Estimate rate = model.Estimate(counts, options).Single(estimate => estimate.Name == "rates[1][0]");
    /// </code>
    /// </example>
    public static IReadOnlyList<Estimate> Estimate<T>(
        this HiddenMarkovModel<T> model, SequenceBatch<T> data, FitOptions? options = null)
        where T : unmanaged => StandardErrors.Of(Ready(model), data, options ?? FitOptions.Default);

    /// <inheritdoc cref="Estimate{T}(HiddenMarkovModel{T}, SequenceBatch{T}, FitOptions?)"/>
    public static IReadOnlyList<Estimate> Estimate<T>(
        this HiddenMarkovModel<T> model, ReadOnlySpan<T> data, FitOptions? options = null)
        where T : unmanaged
    {
        fixed (T* values = data)
        {
            return model.Estimate(new SequenceBatch<T>(values, data.Length), options);
        }
    }

    /// <summary>Gives the exact derivative of the log-likelihood by each free parameter, from one expectation step.</summary>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="model">The model.</param>
    /// <param name="data">The data. A weight counts as that many copies of its sequence.</param>
    /// <param name="options">Gives the start, the frozen groups and the threads. Priors are left out.</param>
    /// <returns>The derivatives by their paths in the model's file, in its order; NaN on the edge of its range.</returns>
    /// <remarks>
    /// The model stays valid as a cell moves: its distribution is scaled back to its sum, and shared cells, the other half of a
    /// covariance and a stationary start follow. A custom family's part comes from differences of its own log-density.
    /// </remarks>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    /// <example>
    /// <code>
    /// double slope = model.Gradient(counts)["rates[1][0]"];
    /// </code>
    /// </example>
    public static IReadOnlyDictionary<string, double> Gradient<T>(
        this HiddenMarkovModel<T> model, SequenceBatch<T> data, FitOptions? options = null)
        where T : unmanaged => new Objective<T>(Ready(model), data, options ?? FitOptions.Default).NamedGradient();

    /// <inheritdoc cref="Gradient{T}(HiddenMarkovModel{T}, SequenceBatch{T}, FitOptions?)"/>
    public static IReadOnlyDictionary<string, double> Gradient<T>(
        this HiddenMarkovModel<T> model, ReadOnlySpan<T> data, FitOptions? options = null)
        where T : unmanaged
    {
        fixed (T* values = data)
        {
            return model.Gradient(new SequenceBatch<T>(values, data.Length), options);
        }
    }

    /// <summary>Draws data from the model again and again, fits a copy to each, and sums up how the parameters vary.</summary>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="model">The fitted model.</param>
    /// <param name="data">Gives the lengths, gaps, inputs and times. With an end state, the lengths are drawn too.</param>
    /// <param name="replicates">How many times to draw and fit; at least 2.</param>
    /// <param name="options">The options of the fit, with the seed and the threads. Restarts and progress are ignored.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>An estimate for each cell of the model's file, and the replicates that failed.</returns>
    /// <exception cref="NotSupportedException">The model cannot draw data, or has both an end state and inputs.</exception>
    /// <example>
    /// <code>
    /// BootstrapResult result = model.Bootstrap(counts, replicates: 500, new FitOptions { Seed = 1 });
    /// </code>
    /// </example>
    public static BootstrapResult Bootstrap<T>(
        this HiddenMarkovModel<T> model, SequenceBatch<T> data, int replicates, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(replicates, 2);
        return new ParametricBootstrap<T>(Ready(model), data, options ?? FitOptions.Default).Run(replicates, cancellationToken);
    }

    /// <inheritdoc cref="Bootstrap{T}(HiddenMarkovModel{T}, SequenceBatch{T}, int, FitOptions?, CancellationToken)"/>
    public static BootstrapResult Bootstrap<T>(
        this HiddenMarkovModel<T> model, ReadOnlySpan<T> data, int replicates, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged
    {
        fixed (T* values = data)
        {
            return model.Bootstrap(new SequenceBatch<T>(values, data.Length), replicates, options, cancellationToken);
        }
    }

    /// <summary>Gives Φ⁻¹ of P(X ≤ x | all other steps) for each value, which is standard normal if the model is right.</summary>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="model">The model.</param>
    /// <param name="sequence">The observations, step after step.</param>
    /// <returns>T×D values; NaN for one that is missing, an input or unordered. A count takes the middle of its jump.</returns>
    /// <exception cref="ImpossibleSequenceException">The sequence has probability 0.</exception>
    /// <example>
    /// <code>
    /// int outliers = model.Residuals(counts).Count(residual => Math.Abs(residual) > 3);
    /// </code>
    /// </example>
    public static double[] Residuals<T>(this HiddenMarkovModel<T> model, ReadOnlySpan<T> sequence)
        where T : unmanaged => PseudoResiduals.Of(Ready(model), sequence, seesLaterSteps: true);

    /// <summary>
    /// Gives Φ⁻¹ of P(X ≤ x | the earlier steps) for each value. If the model is right, a column's are also independent.
    /// </summary>
    /// <inheritdoc cref="Residuals" path="/*[not(self::summary or self::example)]"/>
    public static double[] ForecastResiduals<T>(this HiddenMarkovModel<T> model, ReadOnlySpan<T> sequence)
        where T : unmanaged => PseudoResiduals.Of(Ready(model), sequence, seesLaterSteps: false);

    private static HiddenMarkovModel<T> Ready<T>(HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(model);
        model.RequireParameters();
        return model;
    }
}
