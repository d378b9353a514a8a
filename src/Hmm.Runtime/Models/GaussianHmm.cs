using System.ComponentModel;
using System.Text.Json.Serialization;
using Hmm.Emissions;
using Hmm.Models;

namespace Hmm;

/// <summary>A hidden Markov model in which each state emits real values from a Gaussian.</summary>
[JsonConverter(typeof(ModelJsonConverter<GaussianHmm>))]
public class GaussianHmm : HiddenMarkovModel<double>, IParsableModel<GaussianHmm>
{
    /// <summary>Creates a model that will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="dimensions">The number of values in one step.</param>
    /// <param name="covarianceType">The form of the covariances.</param>
    /// <param name="topology">Which transitions exist.</param>
    /// <param name="maxJump">How many states ahead a left-to-right model can move in one step.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public GaussianHmm(
        int states,
        int dimensions,
        CovarianceType covarianceType = CovarianceType.Full,
        Topology topology = Topology.Dense,
        int maxJump = 1,
        bool endState = false)
        : base(ModelRecipe.BySize(
            new(EmissionType.Gaussian, dimensions) { Covariance = covarianceType },
            states, topology, maxJump, endState))
    {
    }

    /// <summary>Creates a model that has only the listed transitions, and will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="dimensions">The number of values in one step.</param>
    /// <param name="successors">For each state, the states that can follow it.</param>
    /// <param name="covarianceType">The form of the covariances.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or a state has no way out.</exception>
    public GaussianHmm(
        int states,
        int dimensions,
        int[][] successors,
        CovarianceType covarianceType = CovarianceType.Full,
        bool endState = false)
        : base(ModelRecipe.BySize(
            new(EmissionType.Gaussian, dimensions) { Covariance = covarianceType },
            states, successors, endState))
    {
    }

    /// <summary>Creates a model from a copy of its parameters. Zeros outside the emissions stay 0 through training.</summary>
    /// <param name="initial">The probability of starting in each state.</param>
    /// <param name="transitions">For each state, the probability of moving to each state.</param>
    /// <param name="means">For each state, a mean for each dimension.</param>
    /// <param name="covarianceType">The form of the covariances.</param>
    /// <param name="covariances">For each state, D×D, D or 1 values; if they are tied, a single row of D×D.</param>
    /// <param name="final">The probability of stopping after each state, which with its transitions sums to 1.</param>
    /// <param name="stateNames">A name for each state.</param>
    /// <exception cref="ArgumentException">The sizes disagree, or a parameter is not valid. The message names it.</exception>
    public GaussianHmm(
        double[] initial,
        double[][] transitions,
        double[][] means,
        CovarianceType covarianceType,
        double[][] covariances,
        double[]? final = null,
        string[]? stateNames = null)
        : base(ModelRecipe.ByParameters(EmissionType.Gaussian, initial, transitions, final, stateNames, document => document
            .Add(nameof(means), means)
            .Add(nameof(covarianceType), GaussianDescription.NameOf(covarianceType))
            .Add(nameof(covariances), covariances)))
    {
    }

    /// <summary>Creates the model that a generated class declares.</summary>
    /// <exception cref="InvalidOperationException">The class is not a generated one.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected GaussianHmm()
        : base(new ModelRecipe(EmissionType.Gaussian))
    {
    }

    /// <summary>Creates a model from a file that has been read.</summary>
    /// <param name="document">The file's content.</param>
    /// <exception cref="InvalidDataException">The file is not valid, or does not fit the declared shape.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected GaussianHmm(ModelDocument document)
        : base(ModelRecipe.From(EmissionType.Gaussian, document))
    {
    }

    /// <summary>N×D, row-major: the mean of each state.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Means => Parameter("means");

    /// <summary>The form of the covariances.</summary>
    public CovarianceType CovarianceType => Emission.Family.Recipe.Shape.Covariance;

    /// <summary>D×D, D or 1 values for each state; if they are tied, D×D in all.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Covariances => Parameter("covariances");

    /// <inheritdoc cref="CategoricalHmm.Parse"/>
    public static GaussianHmm Parse(string json) => new(ModelDocument.Parse(json));

    /// <inheritdoc cref="CategoricalHmm.Load(string)"/>
    public static GaussianHmm Load(string path) => new(ModelDocument.Load(path));

    /// <inheritdoc cref="CategoricalHmm.Load(Stream)"/>
    public static GaussianHmm Load(Stream stream) => new(ModelDocument.Load(stream));

    /// <inheritdoc/>
    public override GaussianHmm Clone() => (GaussianHmm)base.Clone();
}
