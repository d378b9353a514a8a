using System.Collections;
using System.Collections.ObjectModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Serialization;
using Hmm.CompilerServices;
using Hmm.Rules;
using static System.FormattableString;

namespace Hmm;

/// <summary>Numbers words, or any other tokens, from 0, and turns sequences of them into symbols and back.</summary>
/// <remarks>
/// Tokens are compared ordinally, so letter case matters. A vocabulary never changes, and threads can share it.
/// </remarks>
/// <example>
/// <code>
/// var words = new Vocabulary(["to", "be", "or", "not", "to", "be"], unknown: "?", minCount: 2);   // to, be, ?
/// int[] symbols = words.Encode(["be", "quick"]);                                                 // 1, 2
/// </code>
/// </example>
[DebuggerDisplay("Count = {Count}")]
[JsonConverter(typeof(VocabularyJsonConverter))]
public sealed class Vocabulary : IReadOnlyList<string>
{
    /// <summary>Stands for the number of a name that a model's constructor or file gave twice.</summary>
    private const int Ambiguous = -1;

    private const int LongestQuote = 40;
    private const int MostStatesListed = 12;

    /// <summary>Numbers the tokens in the order of their first appearance.</summary>
    /// <param name="tokens">The tokens, with any repeats. A <see langword="null"/> is a gap, and is skipped.</param>
    /// <param name="unknown">
    /// The name of one more symbol, which stands for every token that is new or rarer than <paramref name="minCount"/>. It comes
    /// last, unless it is among the tokens. Without it, encoding such a token is an error.
    /// </param>
    /// <param name="minCount">How often a token must occur to get a symbol of its own.</param>
    /// <exception cref="ArgumentException">A token is not valid Unicode, or <paramref name="minCount"/> is below 1.</exception>
    public Vocabulary(IEnumerable<string?> tokens, string? unknown = null, int minCount = 1)
        : this(Frequent(tokens, unknown, minCount).AsReadOnly(), unknown)
    {
    }

    /// <inheritdoc cref="Vocabulary(IEnumerable{string}, string, int)"/>
    /// <summary>Numbers the tokens of many sequences, such as sentences, in the order of their first appearance.</summary>
    [OverloadResolutionPriority(-1)]
    public Vocabulary(IEnumerable<IEnumerable<string?>> tokens, string? unknown = null, int minCount = 1)
        : this(Concatenate(tokens), unknown, minCount)
    {
    }

    private Vocabulary(ReadOnlyCollection<string> names, string? unknown) => (Names, Unknown) = (names, unknown);

    /// <summary>Gets the number of symbols, which includes the unknown one.</summary>
    public int Count => Names.Count;

    /// <summary>Gets the name of the symbol that stands for new and rare tokens, if there is one.</summary>
    public string? Unknown { get; }

    internal ReadOnlyCollection<string> Names { get; }

    /// <summary>The same names, with errors that speak of states.</summary>
    internal Vocabulary AsStates => field ??= new(Names, Unknown) { NamesStates = true };

    private bool NamesStates { get; init; }

    /// <summary>Made on first use. Threads that race here make the same.</summary>
    private Dictionary<string, int> Ids => field ??= Index(Names);

    /// <summary>Gets the token that has a number.</summary>
    /// <param name="id">A number from 0 to <see cref="Count"/> − 1.</param>
    public string this[int id] => (uint)id < Count
        ? Names[id]
        : throw new ArgumentOutOfRangeException(nameof(id), id, Invariant($"The vocabulary has {Count} tokens, from 0."));

    /// <summary>Gets the number of a token, as <see cref="Encode"/> gives it.</summary>
    /// <param name="token">The token.</param>
    /// <exception cref="ArgumentException">It is not in the vocabulary, which has no unknown symbol.</exception>
    public int this[string? token] => IdOf(token, sequence: null, step: null);

    /// <summary>Gets the number of the token that is one character.</summary>
    /// <param name="character">The character.</param>
    /// <exception cref="ArgumentException">It is not in the vocabulary, which has no unknown symbol.</exception>
    public int this[char character] => this[character.ToString()];

    /// <summary>Makes a vocabulary in which each character of a text is a token, as for DNA or letters.</summary>
    /// <param name="text">The text. A character is a Unicode code point.</param>
    /// <param name="unknown">The name of a symbol for new and rare characters.</param>
    /// <param name="minCount">How often a character must occur to get a symbol of its own.</param>
    /// <returns>The characters, in the order of their first appearance.</returns>
    public static Vocabulary FromCharacters(string text, string? unknown = null, int minCount = 1) =>
        new(Characters(text), unknown, minCount);

    /// <summary>Tells whether a token has a symbol of its own.</summary>
    /// <param name="token">The token.</param>
    /// <returns><see langword="false"/> for a token that is new or rare.</returns>
    public bool Contains(string token) => Ids.ContainsKey(token);

    /// <summary>Turns tokens into symbols.</summary>
    /// <param name="tokens">One sequence. A <see langword="null"/> becomes <see cref="Observation.Missing"/>.</param>
    /// <returns>The number of each token.</returns>
    /// <exception cref="ArgumentException">A token is not in the vocabulary, which has no unknown symbol.</exception>
    public int[] Encode(IEnumerable<string?> tokens)
    {
        ArgumentNullException.ThrowIfNull(tokens);
        return [.. tokens.Select((token, step) => IdOf(token, sequence: null, step))];
    }

    /// <summary>Turns many sequences of tokens into symbols.</summary>
    /// <param name="sequences">The sequences.</param>
    /// <returns>An array for each sequence.</returns>
    /// <exception cref="ArgumentException">A token is not in the vocabulary, which has no unknown symbol.</exception>
    public int[][] EncodeEach(IEnumerable<IEnumerable<string?>> sequences) =>
        [.. NotNull(sequences).Select((tokens, i) => tokens.Select((token, step) => IdOf(token, i, step)).ToArray())];

    /// <summary>Turns each character of a text into a symbol.</summary>
    /// <param name="text">One sequence. A character is a Unicode code point.</param>
    /// <returns>The number of each character.</returns>
    /// <exception cref="ArgumentException">A character is not in the vocabulary, which has no unknown symbol.</exception>
    public int[] EncodeCharacters(string text) => Encode(Characters(text));

    /// <inheritdoc cref="EncodeCharacters(string)"/>
    /// <param name="text">One sequence. A character is a Unicode code point.</param>
    /// <param name="gaps">The characters that become <see cref="Observation.Missing"/>, such as <c>"Nn"</c> in DNA.</param>
    public int[] EncodeCharacters(string text, string gaps)
    {
        ArgumentNullException.ThrowIfNull(gaps);
        HashSet<string> missing = [.. Characters(gaps)];
        return Encode(Characters(text).Select(character => missing.Contains(character) ? null : character));
    }

    /// <summary>Turns symbols into tokens.</summary>
    /// <param name="ids">Numbers from 0 to <see cref="Count"/> − 1.</param>
    /// <returns>The token of each.</returns>
    /// <exception cref="ArgumentException">A number is out of range.</exception>
    public string[] Decode(ReadOnlySpan<int> ids)
    {
        string[] tokens = new string[ids.Length];
        for (int i = 0; i < ids.Length; i++)
        {
            tokens[i] = (uint)ids[i] < Count
                ? Names[ids[i]]
                : throw new ArgumentOutOfRangeException(
                    nameof(ids), Invariant($"ids[{i}] is {ids[i]}, but the vocabulary has {Count} tokens, from 0."));
        }

        return tokens;
    }

    /// <summary>Returns the tokens in the order of their numbers.</summary>
    /// <returns>An enumerator.</returns>
    public IEnumerator<string> GetEnumerator() => Names.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Gives the size, as in <c>Vocabulary: 3 tokens, including the unknown one</c>.</summary>
    /// <returns>One line.</returns>
    public override string ToString() =>
        Invariant($"Vocabulary: {Count} token{(Count == 1 ? "" : "s")}{(Unknown is null ? "" : ", including the unknown one")}");

    /// <summary>Refuses models that give one name two numbers. A name that a model repeats has no number there.</summary>
    internal static void RequireAgreement(ReadOnlySpan<Vocabulary?> vocabularies, string unit, string advice, string parameter)
    {
        Vocabulary? first = null;
        Dictionary<string, int>? seen = null;
        foreach (Vocabulary? each in vocabularies)
        {
            first ??= each;
            if (each is null || each == first || each.Names.SequenceEqual(first!.Names))
            {
                continue;
            }

            seen ??= new(first.Ids.Where(pair => pair.Value != Ambiguous));
            foreach ((string name, int id) in each.Ids)
            {
                if (id != Ambiguous && !seen.TryAdd(name, id) && seen[name] != id)
                {
                    throw new ArgumentException(
                        Invariant($"{Quote(name)} is {unit} {seen[name]} in one model and {id} in another. {advice}"), parameter);
                }
            }
        }
    }

    /// <summary>The names that a model was given, in their order. They may repeat.</summary>
    internal static Vocabulary OfNames(IEnumerable<string> names, string? unknown = null) =>
        new(names.ToArray().AsReadOnly(), unknown);

    /// <summary>Checks names for so many states or symbols, and copies them unless they cannot change.</summary>
    internal static Vocabulary? OfNames(IReadOnlyList<string>? names, string member, int count, string unit)
    {
        if (names is null)
        {
            return null;
        }

        string[] copy = [.. names];
        ParameterRules.RequireNames(copy, member, count, unit);
        return names as Vocabulary ?? OfNames(copy);
    }

    /// <summary>A token as a message shows it: in quotes, and cut short if it is long.</summary>
    internal static string Quote(string token) => token.Length <= LongestQuote
        ? $"\"{token}\""
        : Invariant($"\"{string.Concat(token.EnumerateRunes().Take(LongestQuote / 2))}...\" (of length {token.Length})");

    internal Vocabulary Reordered(int[] order) => OfNames(order.Select(old => Names[old]), Unknown);

    private static string[] Frequent(IEnumerable<string?> tokens, string? unknown, int minCount)
    {
        ArgumentNullException.ThrowIfNull(tokens);
        ArgumentOutOfRangeException.ThrowIfLessThan(minCount, 1);
        Dictionary<string, long> counts = [];
        List<string> distinct = [];
        foreach (string token in tokens.Append(unknown).OfType<string>())
        {
            if (CollectionsMarshal.GetValueRefOrAddDefault(counts, token, out _)++ == 0)
            {
                distinct.Add(token);
            }
        }

        string[] kept = [.. distinct.Where(token => token == unknown || counts[token] >= minCount)];
        return Array.Find(kept, token => !UnicodeText.IsValid(token)) is { } broken
            ? throw new ArgumentException(
                $"The token {Quote(broken)} has half of a surrogate pair, which no file can hold.", nameof(tokens))
            : kept;
    }

    private static IEnumerable<string?> Concatenate(IEnumerable<IEnumerable<string?>> sequences) =>
        NotNull(sequences).SelectMany(tokens => tokens);

    private static IEnumerable<IEnumerable<string?>> NotNull(IEnumerable<IEnumerable<string?>> sequences)
    {
        ArgumentNullException.ThrowIfNull(sequences);
        return sequences.Select((tokens, i) => tokens ?? throw Data.SequenceReader.NullSequence(i));
    }

    /// <summary>Makes one string for each distinct character, so that a genome takes four.</summary>
    private static IEnumerable<string> Characters(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        Dictionary<Rune, string> made = [];
        return text.EnumerateRunes()
            .Select(rune => CollectionsMarshal.GetValueRefOrAddDefault(made, rune, out _) ??= rune.ToString());
    }

    private static Dictionary<string, int> Index(ReadOnlyCollection<string> names)
    {
        Dictionary<string, int> ids = new(names.Count);
        foreach ((int id, string name) in names.Index())
        {
            ids[name] = ids.ContainsKey(name) ? Ambiguous : id;
        }

        return ids;
    }

    private int IdOf(string? token, int? sequence, int? step)
    {
        if (token is null)
        {
            return Observation.Missing;
        }

        bool isFound = Ids.TryGetValue(token, out int id) || (Unknown is not null && Ids.TryGetValue(Unknown, out id));
        if (isFound && id != Ambiguous)
        {
            return id;
        }

        string place = (step is null ? "" : Invariant($" at step {step}"))
            + (sequence is null ? "" : Invariant($" of sequence {sequence}"));
        string subject = $"The {(NamesStates ? "label" : "token")} {Quote(token)}{place}";
        if (isFound)
        {
            throw new ArgumentException($"{subject} has more than one number, since the model was given a name twice.");
        }

        if (NamesStates)
        {
            string names = string.Join(", ", Names.Take(MostStatesListed).Select(Quote));
            throw new ArgumentException(
                $"{subject} is not the name of a state. The states are {names}{(Count > MostStatesListed ? " and more" : "")}. "
                + "An HMM takes their names from StateNames.");
        }

        throw new ArgumentException(
            $"{subject} is not in the vocabulary. To accept new and rare tokens, build the vocabulary with a name for them, as "
            + "in new Vocabulary(tokens, unknown: \"?\", minCount: 2). If it marks a gap, pass null in its place, or list it as "
            + "in EncodeCharacters(text, gaps: \"N\").");
    }
}
