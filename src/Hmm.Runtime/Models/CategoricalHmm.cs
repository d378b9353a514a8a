using System.ComponentModel;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Models;

namespace Hmm;

/// <summary>A hidden Markov model in which each step emits one symbol, from 0 to <see cref="Symbols"/> − 1.</summary>
public partial class CategoricalHmm : HiddenMarkovModel<int>
{
    /// <summary>Creates a model that will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="symbols">The number of symbols. Times the states, rounded up to a multiple of 8, it is at most 2^26.</param>
    /// <param name="topology">Which transitions exist.</param>
    /// <param name="maxJump">How many states ahead a left-to-right model can move in one step.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public CategoricalHmm(int states, int symbols, Topology topology = Topology.Dense, int maxJump = 1, bool endState = false)
        : this(new ModelDeclaration
        {
            States = states,
            Symbols = symbols,
            Topology = topology,
            MaxJump = maxJump,
            EndState = endState
        })
    {
    }

    /// <summary>Creates a model that has only the listed transitions, and will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="symbols">The number of symbols.</param>
    /// <param name="successors">For each state, the states that can follow it.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or a state has no way out.</exception>
    public CategoricalHmm(int states, int symbols, int[][] successors, bool endState = false)
        : this(new ModelDeclaration
        {
            States = states,
            Symbols = symbols,
            Successors = successors ?? throw new ArgumentNullException(nameof(successors)),
            EndState = endState,
        })
    {
    }

    /// <summary>Creates a model from a copy of its parameters. Zeros outside the emissions stay 0 through training.</summary>
    /// <param name="initial">The probability of starting in each state.</param>
    /// <param name="transitions">For each state, the probability of moving to each state.</param>
    /// <param name="emissions">For each state, the probability of each symbol.</param>
    /// <param name="final">The probability of stopping after each state, which with its transitions sums to 1.</param>
    /// <param name="stateNames">A name for each state.</param>
    /// <param name="symbolNames">A name for each symbol.</param>
    /// <exception cref="ArgumentException">The sizes disagree, or a row is not a distribution to within 0.001.</exception>
    public CategoricalHmm(
        double[] initial,
        double[][] transitions,
        double[][] emissions,
        double[]? final = null,
        string[]? stateNames = null,
        string[]? symbolNames = null)
        : base(declaration => CategoricalBuilder.ByParameters(
            new ModelParameters { Initial = initial, Transitions = transitions, Emissions = emissions, Final = final },
            stateNames,
            symbolNames,
            declaration))
    {
    }

    /// <summary>Creates the model that a generated class declares.</summary>
    /// <exception cref="InvalidOperationException">The class is not a generated one.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected CategoricalHmm()
        : base(CategoricalBuilder.AsDeclared)
    {
    }

    private CategoricalHmm(ModelDeclaration shape)
        : base(declaration => CategoricalBuilder.BySize(shape, declaration))
    {
    }

    /// <summary>The number of symbols, M.</summary>
    public int Symbols => ((CategoricalEmission)Emission).Symbols;

    /// <summary>N×M, row-major: the probability that the row's state emits the column's symbol.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Emissions => Parameter(((CategoricalEmission)Emission).Probabilities);

    /// <summary>The names of the symbols, or <see langword="null"/> if they have none.</summary>
    public IReadOnlyList<string>? SymbolNames => ValueNames;

    /// <inheritdoc/>
    public override CategoricalHmm Clone() => (CategoricalHmm)base.Clone();
}
