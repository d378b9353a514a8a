using System.Text.Json.Serialization;
using Hmm.Core;
using Hmm.Data;
using Hmm.MarkovChains;
using Hmm.Rules;
using Hmm.Training;

namespace Hmm;

/// <summary>A Markov chain whose states are observed. Each state depends on its context: the k states before it.</summary>
/// <remarks>
/// Contexts are numbered as k digits in base S, with the oldest state first; at order 1, a context is just a state. A sequence
/// may hold <see cref="Observation.Missing"/>, which is summed out.
/// </remarks>
/// <example>
/// <code>
/// string[][] journeys = [["home", "search", "item"], ["home", "item", "home", "search"]];
/// var chain = new MarkovChain(new Vocabulary(journeys));
/// chain.Fit(journeys);
/// string next = chain.Predict(["home"], steps: 1)[0].State;
/// </code>
/// </example>
[JsonConverter(typeof(ModelJsonConverter<MarkovChain>))]
public sealed unsafe partial class MarkovChain
{
    /// <summary>Training replaces the tables and never changes them, so clones can share them.</summary>
    private ChainTables? _tables;

    /// <summary>Creates a chain that will take its parameters from data.</summary>
    /// <param name="states">The number of states, S.</param>
    /// <param name="order">The length of a context, k, from 0 to 25. S^(k+1) must be at most 2^26.</param>
    /// <param name="stateNames">A name for each state.</param>
    /// <exception cref="ArgumentException">A size is out of range, or the names do not fit.</exception>
    public MarkovChain(int states, int order = 1, string[]? stateNames = null)
    {
        ParameterRules.RequireInRange(ChainTables.CheckSize(states, order), states < 1 ? nameof(states) : nameof(order));
        (States, Order) = (states, order);
        StateNames = stateNames;
    }

    /// <summary>Creates a chain of words or other tokens, which will take its parameters from data.</summary>
    /// <param name="states">The tokens. The chain keeps them and saves them, so it can take and give strings.</param>
    /// <param name="order">The length of a context, k, from 0 to 25. S^(k+1) must be at most 2^26.</param>
    /// <exception cref="ArgumentException">A size is out of range.</exception>
    public MarkovChain(Vocabulary states, int order = 1)
        : this(states?.Count ?? throw new ArgumentNullException(nameof(states)), order) => Vocabulary = states;

    /// <summary>Creates a chain from its parameters, which are copied.</summary>
    /// <param name="order">The length of a context, k.</param>
    /// <param name="initial">S^k probabilities: that of each context as the first k states.</param>
    /// <param name="transitions">A row for each context, with the probability of each of the S states coming next.</param>
    /// <param name="stateNames">A name for each state.</param>
    /// <exception cref="ArgumentException">The sizes disagree, or a row is not a distribution.</exception>
    [CLSCompliant(false)]
    public MarkovChain(int order, double[] initial, double[][] transitions, string[]? stateNames = null)
        : this(StatesOf(transitions), order, stateNames) => _tables = ChainTables.From(States, order, initial, transitions);

    /// <summary>Gets the number of states, S.</summary>
    public int States { get; }

    /// <summary>Gets the number of earlier states that the next one depends on, k.</summary>
    public int Order { get; }

    /// <summary>Gets or sets the names of the states, or <see langword="null"/> if they have none.</summary>
    /// <exception cref="ArgumentException">There is not a name for each state.</exception>
    public IReadOnlyList<string>? StateNames
    {
        get => Vocabulary?.Names;
        set => Vocabulary = Vocabulary.OfNames(value, "stateNames", States, "state");
    }

    /// <summary>Gets the tokens that the states stand for, or <see langword="null"/> if they have no names.</summary>
    /// <remarks>With them, the chain takes and gives strings: see <see cref="TokenExtensions"/>.</remarks>
    public Vocabulary? Vocabulary { get; private set; }

    /// <summary>Gets whether the chain has parameters. One built by size has none until it is fitted.</summary>
    public bool HasParameters => _tables is not null;

    /// <summary>Gets the probability of each context as the first k states.</summary>
    /// <exception cref="InvalidOperationException">The chain has no parameters.</exception>
    public ReadOnlySpan<double> Initial => Tables.Initial;

    /// <summary>Gets S^k×S probabilities, row-major: that of the column's state after the row's context.</summary>
    /// <exception cref="InvalidOperationException">The chain has no parameters.</exception>
    public ReadOnlySpan<double> Transitions => Tables.Transitions;

    private ChainTables Tables
    {
        get
        {
            Require.Parameters(HasParameters);
            return _tables!;
        }
    }

    /// <summary>Scores a sequence. One that is shorter than the order is scored as the start of a longer one.</summary>
    /// <param name="sequence">The states.</param>
    /// <returns>ln p(sequence), which is −∞ if it is impossible.</returns>
    public double LogLikelihood(ReadOnlySpan<int> sequence)
    {
        Check(sequence, index: 0, nameof(sequence));
        return ChainLikelihood.Score(Tables, sequence);
    }

    /// <summary>Scores each sequence of a batch.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="results">Receives ln p(sequence) for each.</param>
    public void LogLikelihood(SequenceBatch<int> sequences, Span<double> results)
    {
        ChainTables tables = Tables;
        Require.Room(results.Length, sequences.Count, nameof(results));
        using var offsets = Scratch.Of<long>(sequences.Count + 1L);
        var data = new Dataset<int>(sequences, this, (long*)offsets.Pointer);
        for (int i = 0; i < data.Count; i++)
        {
            results[i] = ChainLikelihood.Score(tables, data[i]);
        }
    }

    /// <summary>Scores each sequence of a batch.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <returns>ln p(sequence) for each.</returns>
    public double[] LogLikelihood(SequenceBatch<int> sequences)
    {
        var results = new double[sequences.Count];
        LogLikelihood(sequences, results);
        return results;
    }

    /// <summary>Predicts a later state. Only the end of the history counts, from its latest k known states in a row.</summary>
    /// <param name="sequence">The states so far. If there are none, one step ahead is the first state.</param>
    /// <param name="steps">How far past the last of them to look.</param>
    /// <param name="states">Receives the probability of each of the S states.</param>
    /// <exception cref="ImpossibleSequenceException">The part of the history that counts has probability 0.</exception>
    public void Predict(ReadOnlySpan<int> sequence, int steps, Span<double> states)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(steps, sequence.IsEmpty ? 1 : 0);
        Require.Room(states.Length, States, nameof(states));
        Check(sequence, index: 0, nameof(sequence));
        Propagation.Predict(Tables, sequence, steps, states[..States]);
    }

    /// <inheritdoc cref="Predict(ReadOnlySpan{int}, int, Span{double})"/>
    /// <returns>The probability of each of the S states.</returns>
    public double[] Predict(ReadOnlySpan<int> sequence, int steps)
    {
        var states = new double[States];
        Predict(sequence, steps, states);
        return states;
    }

    /// <summary>Draws a sequence.</summary>
    /// <param name="steps">Its length.</param>
    /// <param name="seed">The same seed gives the same sequence.</param>
    /// <returns>The states.</returns>
    public int[] Sample(int steps, int seed)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        int[] sequence = Require.Array<int>(steps, "draw fewer steps");
        Sample(sequence, new SeededRandom(seed));
        return sequence;
    }

    /// <summary>Draws a sequence as long as a span.</summary>
    /// <param name="sequence">Receives the states.</param>
    /// <param name="random">The source of randomness.</param>
    public void Sample(Span<int> sequence, Random random)
    {
        ArgumentNullException.ThrowIfNull(random);
        ChainTables tables = Tables;
        int context = Draws.Outcome(random, tables.Initial);
        for (int t = 0, place = tables.Contexts; t < sequence.Length; t++)
        {
            if (t < Order)
            {
                place /= States;
                sequence[t] = context / place % States;
            }
            else
            {
                sequence[t] = Draws.Outcome(random, tables.Row(context));
                context = ((context * States) + sequence[t]) % tables.Contexts;
            }
        }
    }

    /// <summary>Makes a chain with the same parameters, which training one of the two does not change in the other.</summary>
    /// <returns>The copy.</returns>
    public MarkovChain Clone() => (MarkovChain)MemberwiseClone();

    private static int StatesOf(double[][] transitions)
    {
        ArgumentNullException.ThrowIfNull(transitions);
        ParameterRules.Require(
            transitions is [{ Length: > 0 }, ..] ? null : "transitions has no first row, with an entry for each state.",
            nameof(transitions));
        return transitions[0].Length;
    }

    private void Check(ReadOnlySpan<int> sequence, int index, string parameter)
    {
        if (sequence.ContainsAnyExceptInRange(0, States - 1))
        {
            StateCheck.Require(sequence, sequence.Length, States, index, mayBeMissing: true, parameter);
        }
    }
}
