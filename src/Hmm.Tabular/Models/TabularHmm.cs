using System.ComponentModel;
using System.Text.Json.Serialization;
using Hmm.CompilerServices;
using Hmm.Models;
using Hmm.Rules;
using Hmm.Tabular;

namespace Hmm;

/// <summary>
/// A hidden Markov model whose step is a row of named columns, each of its own family. Means may be regressions on inputs and on
/// earlier values, and transitions may depend on inputs or run in continuous time.
/// </summary>
/// <remarks>
/// A sequence is flat: row after row, with the columns in their order. Observed columns are independent given the state, inputs
/// are never scored, and NaN is a missing value.
/// </remarks>
/// <example>
/// <code>
/// var elk = new TabularHmm(
///     states: 2,
///     [Column.Gamma("step", zeroMass: true), Column.VonMises("angle"), Column.Input("water")],
///     transitionsOn: ["water"]);
/// elk.Fit(tracks);
/// Console.WriteLine(elk.Describe());
/// </code>
/// </example>
[JsonConverter(typeof(ModelJsonConverter<TabularHmm>))]
public partial class TabularHmm : HiddenMarkovModel<double>, IParsableModel<TabularHmm>
{
    /// <summary>Creates a model that will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states: at most 8,192, or 64 with transitions on inputs or time.</param>
    /// <param name="columns">The columns, in the order of a row.</param>
    /// <param name="transitionsOn">The inputs that the transitions depend on.</param>
    /// <param name="topology">Which transitions exist.</param>
    /// <param name="maxJump">How many states ahead a left-to-right model can move in one transition.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the columns do not fit together.</exception>
    public TabularHmm(
        int states,
        IEnumerable<Column> columns,
        IEnumerable<string>? transitionsOn = null,
        Topology topology = Topology.Dense,
        int maxJump = 1,
        bool endState = false)
        : this(
            new TableShape(states, columns, transitionsOn),
            new ModelDeclaration { States = states, Topology = topology, MaxJump = maxJump, EndState = endState })
    {
    }

    /// <summary>Creates a model that has only the listed transitions, and will take its parameters from data.</summary>
    /// <param name="states">The number of hidden states: at most 8,192, or 64 with transitions on inputs or time.</param>
    /// <param name="columns">The columns, in the order of a row.</param>
    /// <param name="transitionsOn">The inputs that the transitions depend on, or <see langword="null"/>.</param>
    /// <param name="successors">For each state, the states that can follow it. In continuous time, it can always stay.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the columns do not fit together.</exception>
    public TabularHmm(
        int states, IEnumerable<Column> columns, IEnumerable<string>? transitionsOn, int[][] successors, bool endState = false)
        : this(new TableShape(states, columns, transitionsOn), new ModelDeclaration
        {
            States = states,
            Successors = successors ?? throw new ArgumentNullException(nameof(successors)),
            EndState = endState,
        })
    {
    }

    /// <summary>Creates a model that has only the listed transitions, none of which depends on an input.</summary>
    /// <inheritdoc cref="TabularHmm(int, IEnumerable{Column}, IEnumerable{string}, int[][], bool)"/>
    [System.Runtime.CompilerServices.OverloadResolutionPriority(-1)]
    public TabularHmm(int states, IEnumerable<Column> columns, int[][] successors, bool endState = false)
        : this(states, columns, transitionsOn: null, successors, endState)
    {
    }

    /// <summary>Creates the model that a generated class declares.</summary>
    /// <exception cref="InvalidOperationException">The class is not a generated one.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected TabularHmm()
        : base(self => ((TabularHmm)self).Builder.Declared().ToModel(hasParameters: false, stateNames: null))
    {
    }

    /// <summary>Creates a model from a file that has been read.</summary>
    /// <param name="document">The file's content.</param>
    /// <exception cref="InvalidDataException">The file is not valid, or does not fit the declared shape.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected TabularHmm(ModelDocument document)
        : base(self => ((TabularHmm)self).Read(document, before: null))
    {
    }

    private TabularHmm(TableShape shape, ModelDeclaration graph)
        : base(self => ((TabularHmm)self).Builder.BySize(shape, graph).ToModel(hasParameters: false, stateNames: null))
    {
    }

    /// <summary>Gets the columns, in the order of a row.</summary>
    public IReadOnlyList<Column> Columns => Table.Columns;

    /// <summary>Gets the inputs that the transitions depend on.</summary>
    public IReadOnlyList<string> TransitionsOn => Table.TransitionsOn;

    /// <summary>Gets the name of each value of a row: that of its column, or of a multinomial column's count.</summary>
    public IReadOnlyList<string> ValueNames => Table.ValueNames.AsReadOnly();

    internal TableShape Table => TableChain.Shape;

    internal TabularChain TableChain => (TabularChain)Chain;

    internal TabularFamily TableFamily => (TabularFamily)Emission.Family;

    /// <summary>The columns that the class declares. Constructors read it, so it must not depend on the instance.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected virtual TableDeclaration? CompiledTable => null;

    private TableParts Parts => new(TableChain, TableFamily);

    private TableBuilder Builder => new(CompiledDeclaration, CompiledTable);

    /// <summary>Reads a model from the text of its file. A specification gives a model without parameters.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this kind. The message gives the line.</exception>
    public static TabularHmm Parse(string json) => new(ModelDocument.Parse(json));

    /// <summary>Reads a model from its file. A specification gives a model without parameters.</summary>
    /// <param name="path">Where it is.</param>
    /// <inheritdoc cref="Parse"/>
    public static TabularHmm Load(string path) => new(ModelDocument.Load(path));

    /// <summary>Reads a model from the rest of a stream. A specification gives a model without parameters.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <inheritdoc cref="Parse"/>
    public static TabularHmm Load(Stream stream) => new(ModelDocument.Load(stream));

    /// <inheritdoc/>
    public override TabularHmm Clone() => (TabularHmm)base.Clone();

    private protected override ModelDocument ToDocument() => TableWriter.Write(Parts, StateVocabulary);

    private protected override ModelParts ReadParts(ModelDocument document) =>
        Read(document, document.Members.File is null ? Parts : null);

    private ModelParts Read(ModelDocument document, TableParts? before)
    {
        ArgumentNullException.ThrowIfNull(document);
        return document.Build(ModelKinds.Tabular, file => new TableReader(file.Members, Builder, before).Read());
    }
}
