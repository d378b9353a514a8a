using System.ComponentModel;
using System.Text.Json.Serialization;
using Hmm.Models;

namespace Hmm;

/// <summary>A hidden Markov model in which each state emits independent Poisson counts.</summary>
[JsonConverter(typeof(ModelJsonConverter<PoissonHmm>))]
public class PoissonHmm : HiddenMarkovModel<int>, IParsableModel<PoissonHmm>
{
    /// <summary>Creates a model that will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="dimensions">The number of counts in one step.</param>
    /// <param name="topology">Which transitions exist.</param>
    /// <param name="maxJump">How many states ahead a left-to-right model can move in one step.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public PoissonHmm(int states, int dimensions = 1, Topology topology = Topology.Dense, int maxJump = 1, bool endState = false)
        : base(ModelRecipe.BySize(new(EmissionType.Poisson, dimensions), states, topology, maxJump, endState))
    {
    }

    /// <summary>Creates a model that has only the listed transitions, and will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="dimensions">The number of counts in one step.</param>
    /// <param name="successors">For each state, the states that can follow it.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or a state has no way out.</exception>
    public PoissonHmm(int states, int dimensions, int[][] successors, bool endState = false)
        : base(ModelRecipe.BySize(new(EmissionType.Poisson, dimensions), states, successors, endState))
    {
    }

    /// <summary>Creates a model from a copy of its parameters. Zeros outside the emissions stay 0 through training.</summary>
    /// <param name="initial">The probability of starting in each state.</param>
    /// <param name="transitions">For each state, the probability of moving to each state.</param>
    /// <param name="rates">For each state, the mean count in each dimension.</param>
    /// <param name="final">The probability of stopping after each state, which with its transitions sums to 1.</param>
    /// <param name="stateNames">A name for each state.</param>
    /// <exception cref="ArgumentException">The sizes disagree, or a parameter is not valid. The message names it.</exception>
    public PoissonHmm(
        double[] initial,
        double[][] transitions,
        double[][] rates,
        double[]? final = null,
        string[]? stateNames = null)
        : base(ModelRecipe.ByParameters(EmissionType.Poisson, initial, transitions, final, stateNames, document => document
            .Add(nameof(rates), rates)))
    {
    }

    /// <summary>Creates the model that a generated class declares.</summary>
    /// <exception cref="InvalidOperationException">The class is not a generated one.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected PoissonHmm()
        : base(new ModelRecipe(EmissionType.Poisson))
    {
    }

    /// <summary>Creates a model from a file that has been read.</summary>
    /// <param name="document">The file's content.</param>
    /// <exception cref="InvalidDataException">The file is not valid, or does not fit the declared shape.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected PoissonHmm(ModelDocument document)
        : base(ModelRecipe.From(EmissionType.Poisson, document))
    {
    }

    /// <summary>N×D, row-major: the mean count of each state in each dimension.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Rates => Parameter("rates");

    /// <inheritdoc cref="CategoricalHmm.Parse"/>
    public static PoissonHmm Parse(string json) => new(ModelDocument.Parse(json));

    /// <inheritdoc cref="CategoricalHmm.Load(string)"/>
    public static PoissonHmm Load(string path) => new(ModelDocument.Load(path));

    /// <inheritdoc cref="CategoricalHmm.Load(Stream)"/>
    public static PoissonHmm Load(Stream stream) => new(ModelDocument.Load(stream));

    /// <inheritdoc/>
    public override PoissonHmm Clone() => (PoissonHmm)base.Clone();
}
