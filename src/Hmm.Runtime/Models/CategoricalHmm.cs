using System.ComponentModel;
using System.Text.Json.Serialization;
using Hmm.Models;

namespace Hmm;

/// <summary>A hidden Markov model in which each step emits one symbol, from 0 to <see cref="Symbols"/> − 1.</summary>
/// <example>
/// <code>
/// var model = new CategoricalHmm(states: 2, symbols: 3);
/// model.Fit([[0, 0, 1, 2, 2], [0, 1, 1, 2]]);
/// int[] states = model.Viterbi([0, 1, 2]).Path;
/// </code>
/// </example>
[JsonConverter(typeof(ModelJsonConverter<CategoricalHmm>))]
public class CategoricalHmm : HiddenMarkovModel<int>, IParsableModel<CategoricalHmm>
{
    // It is made on first use, and again with each new plan, which new parts bring.
    private ByteSymbolHmm? _onBytes;

    /// <summary>Creates a model that will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="symbols">The number of symbols. Times the states, rounded up to a multiple of 8, it is at most 2^26.</param>
    /// <param name="topology">Which transitions exist.</param>
    /// <param name="maxJump">How many states ahead a left-to-right model can move in one step.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public CategoricalHmm(int states, int symbols, Topology topology = Topology.Dense, int maxJump = 1, bool endState = false)
        : base(ModelRecipe.BySize(new(EmissionType.Categorical, symbols), states, topology, maxJump, endState))
    {
    }

    /// <summary>Creates a model of words or other tokens, which will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="symbols">The tokens. The model keeps them and saves them, so it can take and give strings.</param>
    /// <param name="topology">Which transitions exist.</param>
    /// <param name="maxJump">How many states ahead a left-to-right model can move in one step.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public CategoricalHmm(
        int states, Vocabulary symbols, Topology topology = Topology.Dense, int maxJump = 1, bool endState = false)
        : this(states, symbols?.Count ?? throw new ArgumentNullException(nameof(symbols)), topology, maxJump, endState) =>
        Vocabulary = symbols;

    /// <summary>Creates a model of named states and tokens, such as a tagger, which will take its parameters from data.</summary>
    /// <param name="states">The names of the hidden states, at most 8,192.</param>
    /// <param name="symbols">The tokens. The model keeps them and saves them, so it can take and give strings.</param>
    /// <param name="topology">Which transitions exist.</param>
    /// <param name="maxJump">How many states ahead a left-to-right model can move in one step.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public CategoricalHmm(
        Vocabulary states, Vocabulary symbols, Topology topology = Topology.Dense, int maxJump = 1, bool endState = false)
        : this(states?.Count ?? throw new ArgumentNullException(nameof(states)), symbols, topology, maxJump, endState) =>
        StateNames = states;

    /// <summary>Creates a model that has only the listed transitions, and will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="symbols">The number of symbols. Times the states, rounded up to a multiple of 8, it is at most 2^26.</param>
    /// <param name="successors">For each state, the states that can follow it.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or a state has no way out.</exception>
    public CategoricalHmm(int states, int symbols, int[][] successors, bool endState = false)
        : base(ModelRecipe.BySize(new(EmissionType.Categorical, symbols), states, successors, endState))
    {
    }

    /// <summary>Creates a model from a copy of its parameters. Zeros outside the emissions stay 0 through training.</summary>
    /// <param name="initial">The probability of starting in each state.</param>
    /// <param name="transitions">For each state, the probability of moving to each state.</param>
    /// <param name="emissions">For each state, the probability of each symbol.</param>
    /// <param name="final">The probability of stopping after each state, which with its transitions sums to 1.</param>
    /// <param name="stateNames">A name for each state.</param>
    /// <param name="symbolNames">A name for each symbol.</param>
    /// <exception cref="ArgumentException">The sizes disagree, or a parameter is not valid. The message names it.</exception>
    public CategoricalHmm(
        double[] initial,
        double[][] transitions,
        double[][] emissions,
        double[]? final = null,
        string[]? stateNames = null,
        string[]? symbolNames = null)
        : base(ModelRecipe.ByParameters(EmissionType.Categorical, initial, transitions, final, stateNames, document => document
            .Add(nameof(emissions), emissions)
            .Add(nameof(symbolNames), symbolNames)))
    {
    }

    /// <summary>Creates the model that a generated class declares.</summary>
    /// <exception cref="InvalidOperationException">The class is not a generated one.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected CategoricalHmm()
        : base(new ModelRecipe(EmissionType.Categorical))
    {
    }

    /// <summary>Creates a model from a file that has been read.</summary>
    /// <param name="document">The file's content.</param>
    /// <exception cref="InvalidDataException">The file is not valid, or does not fit the declared shape.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected CategoricalHmm(ModelDocument document)
        : base(ModelRecipe.From(EmissionType.Categorical, document))
    {
    }

    /// <summary>The number of symbols, M.</summary>
    public int Symbols => Emission.Family.Recipe.Shape.Size;

    /// <summary>N×M, row-major: the probability that the row's state emits the column's symbol.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Emissions => Parameter("emissions");

    /// <summary>The names of the symbols, or <see langword="null"/> if they have none.</summary>
    public IReadOnlyList<string>? SymbolNames => SymbolVocabulary?.Names;

    /// <summary>
    /// The tokens that the symbols stand for, or <see langword="null"/> if they have no names. The file keeps them.
    /// </summary>
    /// <remarks>With them, the model takes and gives strings: see <see cref="TokenExtensions"/>.</remarks>
    /// <exception cref="ArgumentException">
    /// There is not a token for each symbol, or the class has them in another order.
    /// </exception>
    public Vocabulary? Vocabulary
    {
        get => SymbolVocabulary;
        set => SymbolVocabulary = DeclaredNames.Resolve(
            Vocabulary.OfNames(value, nameof(Vocabulary), Symbols, "symbol"), nameof(Vocabulary),
            CompiledDeclaration?.SymbolNames);
    }

    /// <summary>The model as it reads bytes, with the same parameters. Generated code uses this; applications do not.</summary>
    /// <exception cref="InvalidOperationException">The model has more than 255 symbols.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected internal HiddenMarkovModel<byte> OnBytes =>
        _onBytes is { } made && ReferenceEquals(made.Plan, Plan) ? made : _onBytes = new ByteSymbolHmm(this);

    /// <summary>Reads a model from the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this kind. The message gives the line.</exception>
    public static CategoricalHmm Parse(string json) => new(ModelDocument.Parse(json));

    /// <summary>Reads a model from a file.</summary>
    /// <param name="path">Where it is.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this kind. The message gives the line.</exception>
    public static CategoricalHmm Load(string path) => new(ModelDocument.Load(path));

    /// <summary>Reads a model from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this kind. The message gives the line.</exception>
    public static CategoricalHmm Load(Stream stream) => new(ModelDocument.Load(stream));

    /// <inheritdoc/>
    public override CategoricalHmm Clone()
    {
        var clone = (CategoricalHmm)base.Clone();
        clone._onBytes = null;
        return clone;
    }
}
