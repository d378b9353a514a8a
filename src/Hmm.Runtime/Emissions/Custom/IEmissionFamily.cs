namespace Hmm;

/// <summary>An emission family of your own, for a <see cref="CustomHmm{T}"/>.</summary>
/// <typeparam name="T">The type of an observed value: <see cref="double"/> or <see cref="int"/>.</typeparam>
/// <remarks>
/// The model keeps each state's parameters, so a family has no state of its own, and is called from many threads at once. It
/// never sees a step whose values are all missing; with several dimensions, it must marginalise those that are.
/// </remarks>
public interface IEmissionFamily<T>
    where T : unmanaged
{
    /// <summary>Gets the name by which a model file knows the family. By default it is the type's.</summary>
    string Name => GetType().Name;

    /// <summary>Gets the number of values in one observation. The default is 1.</summary>
    int Dimensions => 1;

    /// <summary>Gets the number of parameters of one state.</summary>
    int ParameterCount { get; }

    /// <summary>
    /// Gets how many of one state's parameters training can vary independently, for AIC and BIC. By default all can; of
    /// parameters that sum to 1, one cannot.
    /// </summary>
    int FreeParameterCount => ParameterCount;

    /// <summary>
    /// Gets the number of sums in one state's statistics. With the default of 0, training leaves the family alone.
    /// </summary>
    int StatisticsCount => 0;

    /// <summary>Returns ln p(observation | parameters), which may be −∞ but not NaN or +∞.</summary>
    /// <param name="parameters">One state's parameters.</param>
    /// <param name="observation">One step's values.</param>
    /// <returns>The log-density.</returns>
    double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<T> observation);

    /// <summary>
    /// Adds one observation to a state's statistics, which must be plain sums that grow in proportion to the weight.
    /// </summary>
    /// <param name="parameters">The state's current parameters.</param>
    /// <param name="observation">One step's values.</param>
    /// <param name="weight">How much the step counts for this state.</param>
    /// <param name="statistics">The sums to add to.</param>
    void Accumulate(ReadOnlySpan<double> parameters, ReadOnlySpan<T> observation, double weight, Span<double> statistics) =>
        throw Lacks(nameof(Accumulate));

    /// <summary>
    /// Sets the parameters that make the statistics most likely, or at least more so. A state without data is skipped.
    /// </summary>
    /// <param name="statistics">One state's sums.</param>
    /// <param name="parameters">Its parameters, which must end up finite.</param>
    void Update(ReadOnlySpan<double> statistics, Span<double> parameters) => throw Lacks(nameof(Update));

    /// <summary>
    /// Sets what <see cref="Accumulate"/> sees as the current parameters while a start is fitted to a cluster of the data. By
    /// default they are all 0.
    /// </summary>
    /// <param name="parameters">One state's parameters, all 0.</param>
    void Initialize(Span<double> parameters)
    {
    }

    /// <summary>Draws an observation. Only sampling needs it.</summary>
    /// <param name="parameters">One state's parameters.</param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="observation">Receives the values.</param>
    void Sample(ReadOnlySpan<double> parameters, Random random, Span<T> observation) => throw Lacks(nameof(Sample));

    /// <summary>Gives the mean and covariance of an observation. Only predicting observations needs it.</summary>
    /// <param name="parameters">One state's parameters.</param>
    /// <param name="mean">Receives D values.</param>
    /// <param name="covariance">Receives D×D values; it starts as zeros.</param>
    void Moments(ReadOnlySpan<double> parameters, Span<double> mean, Span<double> covariance) => throw Lacks(nameof(Moments));

    private NotSupportedException Lacks(string method) => new($"The emission family {Name} must implement {method} for this.");
}
