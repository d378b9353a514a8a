using Hmm.Rules;
using static Hmm.Models.Cells;
using static Hmm.TokenExtensions;

namespace Hmm;

/// <summary>Gives a model's parameters by state and by cell. An index that is out of range throws.</summary>
/// <remarks>These are extensions so that they cannot clash with a member of your own in a generated class.</remarks>
public static class ParameterExtensions
{
    /// <summary>Returns the probability of moving from a state to each state.</summary>
    public static ReadOnlySpan<double> TransitionsFrom<T>(this HiddenMarkovModel<T> model, int state)
        where T : unmanaged => Row(model.Transitions, state, model.States);

    /// <summary>Returns the probability of moving from one state to another.</summary>
    public static double Transition<T>(this HiddenMarkovModel<T> model, int from, int to)
        where T : unmanaged => At(Row(model.Transitions, from, model.States), to);

    /// <summary>Returns the probability of moving from one state to another, by their names.</summary>
    public static double Transition<T>(this HiddenMarkovModel<T> model, string from, string to)
        where T : unmanaged => model.Transition(States(model)[from], States(model)[to]);

    /// <summary>Returns the probability of each state after a context: as many states as the order, the oldest first.</summary>
    public static ReadOnlySpan<double> TransitionsFrom(this MarkovChain chain, params ReadOnlySpan<int> context)
    {
        ParameterRules.RequireLength(context.ToArray(), nameof(context), chain.Order, "state that the next depends on");
        ReadOnlySpan<double> rows = chain.Transitions;
        foreach (int state in context)
        {
            rows = Row(rows, state, chain.States);
        }

        return rows;
    }

    /// <summary>Returns the probability of moving from one state to another, in a chain of order 1.</summary>
    public static double Transition(this MarkovChain chain, int from, int to) => At(chain.TransitionsFrom(from), to);

    /// <summary>Returns the probability of moving from one state to another, by their names, in a chain of order 1.</summary>
    public static double Transition(this MarkovChain chain, string from, string to) =>
        chain.Transition(States(chain).AsStates[from], States(chain).AsStates[to]);

    /// <summary>Returns the probability of each symbol in a state.</summary>
    public static ReadOnlySpan<double> EmissionsOf(this CategoricalHmm model, int state) =>
        Row(model.Emissions, state, model.States);

    /// <summary>Returns the probability that a state emits a symbol.</summary>
    public static double Probability(this CategoricalHmm model, int state, int symbol) => At(model.EmissionsOf(state), symbol);

    /// <summary>Returns the probability that a state emits a token. A new token is read as the unknown symbol.</summary>
    public static double Probability(this CategoricalHmm model, int state, string symbol) =>
        model.Probability(state, Symbols(model)[symbol]);

    /// <inheritdoc cref="Probability(CategoricalHmm, int, string)"/>
    public static double Probability(this CategoricalHmm model, string state, string symbol) =>
        model.Probability(States(model)[state], symbol);

    /// <summary>Returns a state's mean in each dimension.</summary>
    public static ReadOnlySpan<double> MeansOf(this GaussianHmm model, int state) => Row(model.Means, state, model.States);

    /// <summary>Returns a state's mean in one dimension.</summary>
    public static double Mean(this GaussianHmm model, int state, int dimension = 0) => At(model.MeansOf(state), dimension);

    /// <summary>Returns a state's variance in one dimension, whatever the form of the covariances.</summary>
    public static double Variance(this GaussianHmm model, int state, int dimension = 0) =>
        model.Covariance(state, Index(dimension, model.Dimensions), dimension);

    /// <summary>Returns a cell of a state's covariance matrix, whatever the form of the covariances.</summary>
    public static double Covariance(this GaussianHmm model, int state, int row, int column) =>
        CovarianceAt(model.Covariances, model.CovarianceType, model.Dimensions, Index(state, model.States), row, column);

    /// <summary>Returns the probability of each component of a state.</summary>
    public static ReadOnlySpan<double> WeightsOf(this GaussianMixtureHmm model, int state) =>
        Row(model.Weights, state, model.States);

    /// <summary>Returns the mean of a state's component in each dimension.</summary>
    public static ReadOnlySpan<double> MeansOf(this GaussianMixtureHmm model, int state, int component) =>
        Row(Row(model.Means, state, model.States), component, model.Components);

    /// <summary>Returns the mean of a state's component in one dimension.</summary>
    public static double Mean(this GaussianMixtureHmm model, int state, int component, int dimension = 0) =>
        At(model.MeansOf(state, component), dimension);

    /// <summary>Returns the variance of a state's component in one dimension, whatever the form of the covariances.</summary>
    public static double Variance(this GaussianMixtureHmm model, int state, int component, int dimension = 0) =>
        model.Covariance(state, component, Index(dimension, model.Dimensions), dimension);

    /// <summary>Returns a cell of the covariance matrix of a state's component, whatever the form of the covariances.</summary>
    public static double Covariance(this GaussianMixtureHmm model, int state, int component, int row, int column)
    {
        int gaussian = (Index(state, model.States) * model.Components) + Index(component, model.Components);
        return CovarianceAt(model.Covariances, model.CovarianceType, model.Dimensions, gaussian, row, column);
    }

    /// <summary>Returns a state's mean count in each dimension.</summary>
    public static ReadOnlySpan<double> RatesOf(this PoissonHmm model, int state) => Row(model.Rates, state, model.States);

    /// <summary>Returns a state's mean count in one dimension.</summary>
    public static double Rate(this PoissonHmm model, int state, int dimension = 0) => At(model.RatesOf(state), dimension);

    /// <summary>Returns a state's probability of a 1 in each dimension.</summary>
    public static ReadOnlySpan<double> ProbabilitiesOf(this BernoulliHmm model, int state) =>
        Row(model.Probabilities, state, model.States);

    /// <summary>Returns a state's probability of a 1 in one dimension.</summary>
    public static double Probability(this BernoulliHmm model, int state, int dimension = 0) =>
        At(model.ProbabilitiesOf(state), dimension);

    /// <summary>Returns the family's parameters in a state.</summary>
    public static ReadOnlySpan<double> ParametersOf<T>(this CustomHmm<T> model, int state)
        where T : unmanaged => Row(model.Parameters, state, model.States);
}
