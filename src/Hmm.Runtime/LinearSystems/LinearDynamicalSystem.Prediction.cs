using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.LinearSystems;

namespace Hmm;

public partial class LinearDynamicalSystem
{
    /// <summary>Forecasts each of the steps that follow a sequence. A span that is empty is not filled.</summary>
    /// <param name="sequence">The steps so far. If there are none, the forecast starts with the first state.</param>
    /// <param name="steps">How many steps to forecast, H.</param>
    /// <param name="stateMeans">Receives H×N values.</param>
    /// <param name="stateCovariances">Receives H×N×N values.</param>
    /// <param name="observationMeans">Receives H×D values.</param>
    /// <param name="observationCovariances">Receives H×D×D values, which include the observation noise.</param>
    /// <param name="controls">The H×U controls of those steps, if the model has any.</param>
    /// <inheritdoc cref="LogLikelihood(ReadOnlySpan{double})" path="/exception"/>
    public void Forecast(
        ReadOnlySpan<double> sequence,
        int steps,
        Span<double> stateMeans,
        Span<double> stateCovariances,
        Span<double> observationMeans,
        Span<double> observationCovariances,
        ReadOnlySpan<double> controls = default)
    {
        (long n, long d) = (States, Dimensions);
        StepsOf(sequence);
        Check.RequireControls(steps, controls);
        stateMeans = Destinations.Optional(stateMeans, steps * n, nameof(stateMeans), controls);
        stateCovariances = Destinations.Optional(stateCovariances, steps * n * n, nameof(stateCovariances), controls);
        observationMeans = Destinations.Optional(observationMeans, steps * d, nameof(observationMeans), controls);
        observationCovariances =
            Destinations.Optional(observationCovariances, steps * d * d, nameof(observationCovariances), controls);
        Destinations.RequireApart(stateMeans, stateCovariances, observationMeans, observationCovariances);
        using Scratch scratch = SquareRootFilter.Rent(Parameters, KalmanOutputs.None, out SquareRootFilter filter);
        filter.Score(sequence, 0);
        using var forecaster = new Forecaster(Parameters, filter, controls);
        for (int t = 0; t < steps; t++)
        {
            forecaster.Advance(1);
            forecaster.WriteState(stateMeans, stateCovariances, t);
            forecaster.WriteObservation(observationMeans, observationCovariances, t);
        }
    }

    /// <summary>Forecasts each of the steps that follow a sequence, into new arrays.</summary>
    /// <param name="sequence">The steps so far. If there are none, the forecast starts with the first state.</param>
    /// <param name="steps">How many steps to forecast.</param>
    /// <param name="controls">U controls for each of those steps, if the model has any.</param>
    /// <returns>A row of each for each step. The observations' covariances include their noise.</returns>
    /// <inheritdoc cref="LogLikelihood(ReadOnlySpan{double})" path="/exception"/>
    public (double[] StateMeans, double[] StateCovariances, double[] ObservationMeans, double[] ObservationCovariances) Forecast(
        ReadOnlySpan<double> sequence, int steps, ReadOnlySpan<double> controls = default)
    {
        Check.RequireControls(steps, controls);
        Destinations.Length(steps, Dimensions * Dimensions);
        (double[] states, double[] stateCovariances) = NewEstimates(steps, States);
        (double[] observations, double[] observationCovariances) = NewEstimates(steps, Dimensions);
        Forecast(sequence, steps, states, stateCovariances, observations, observationCovariances, controls);
        return (states, stateCovariances, observations, observationCovariances);
    }
}
