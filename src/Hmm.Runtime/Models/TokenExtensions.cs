using System.Globalization;
using System.Runtime.CompilerServices;

namespace Hmm;

/// <summary>
/// Runs a categorical model or a Markov chain on words, or other tokens, through its <see cref="Vocabulary"/>. A
/// <see langword="null"/> is a gap. States come back by name, or as their numbers in text if they have no names.
/// </summary>
/// <remarks>For any other method, encode the tokens with the model's vocabulary.</remarks>
/// <example>
/// <code>
/// var tagger = new CategoricalHmm(new Vocabulary(tags), new Vocabulary(sentences, unknown: "?", minCount: 2));
/// tagger.FitSupervised(sentences, tags, new() { Priors = new() { Initial = 0.1, Transitions = 0.1 } });
/// string[] tagged = tagger.Viterbi(["the", "wug", "barks"]).Path;
/// </code>
/// </example>
public static class TokenExtensions
{
    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this CategoricalHmm model, IEnumerable<string?> sequence, FitOptions? options = null,
        CancellationToken cancellationToken = default) => model.Fit(Symbols(model).Encode(sequence), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(SequenceBatch{T}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public static FitResult Fit(
        this CategoricalHmm model, IEnumerable<IEnumerable<string?>> sequences, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        model.Fit(Symbols(model).EncodeEach(sequences), options, cancellationToken);

    /// <summary>Trains the model in place on a sequence whose states are known by name, or are <see langword="null"/>.</summary>
    public static FitResult FitSupervised(
        this CategoricalHmm model, IEnumerable<string?> sequence, IEnumerable<string?> states, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        model.FitSupervised(Symbols(model).Encode(sequence), States(model).Encode(states), options, cancellationToken);

    /// <summary>Trains the model in place on sequences whose states are known by name, or are <see langword="null"/>.</summary>
    [OverloadResolutionPriority(-1)]
    public static FitResult FitSupervised(
        this CategoricalHmm model, IEnumerable<IEnumerable<string?>> sequences, IEnumerable<IEnumerable<string?>> states,
        FitOptions? options = null, CancellationToken cancellationToken = default) =>
        model.FitSupervised(Symbols(model).EncodeEach(sequences), States(model).EncodeEach(states), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(ReadOnlySpan{T})"/>
    public static double LogLikelihood(this CategoricalHmm model, IEnumerable<string?> sequence) =>
        model.LogLikelihood(Symbols(model).Encode(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(SequenceBatch{T})"/>
    [OverloadResolutionPriority(-1)]
    public static double[] LogLikelihood(this CategoricalHmm model, IEnumerable<IEnumerable<string?>> sequences) =>
        model.LogLikelihood(Symbols(model).EncodeEach(sequences));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T})"/>
    public static (string[] Path, double LogProbability) Viterbi(this CategoricalHmm model, IEnumerable<string?> sequence)
    {
        (int[] path, double logProbability) = Infer(model, [sequence], symbols => model.Viterbi(symbols[0]));
        return (States(model).Decode(path), logProbability);
    }

    /// <summary>Finds the most probable path of states for each sequence.</summary>
    /// <returns>A path for each sequence, and ln p(sequence, path) for each.</returns>
    /// <exception cref="ImpossibleSequenceException">A sequence has probability 0.</exception>
    [OverloadResolutionPriority(-1)]
    public static (string[][] Paths, double[] LogProbabilities) Viterbi(
        this CategoricalHmm model, IEnumerable<IEnumerable<string?>> sequences) => Infer(model, sequences, symbols =>
    {
        (int[] states, double[] logProbabilities) = model.Viterbi(symbols);
        (Vocabulary names, string[][] paths) = (States(model), new string[symbols.Length][]);
        for (int i = 0, start = 0; i < paths.Length; start += symbols[i++].Length)
        {
            paths[i] = names.Decode(states.AsSpan(start, symbols[i].Length));
        }

        return (paths, logProbabilities);
    });

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T})"/>
    public static (string[] Path, double LogLikelihood) DecodePosterior(this CategoricalHmm model, IEnumerable<string?> sequence)
    {
        (int[] path, double logLikelihood) = Infer(model, [sequence], symbols => model.DecodePosterior(symbols[0]));
        return (States(model).Decode(path), logLikelihood);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T})"/>
    public static (double[] Filtered, double[] LogScales, double LogLikelihood) Forward(
        this CategoricalHmm model, IEnumerable<string?> sequence) =>
        Infer(model, [sequence], symbols => model.Forward(symbols[0]));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T})"/>
    public static (double[] Smoothed, double LogLikelihood) Smooth(this CategoricalHmm model, IEnumerable<string?> sequence) =>
        Infer(model, [sequence], symbols => model.Smooth(symbols[0]));

    /// <summary>Renumbers the states to mean what an earlier model's did. Each model reads by its own vocabulary.</summary>
    /// <inheritdoc cref="HiddenMarkovModel{T}.MatchStates(HiddenMarkovModel{T}, SequenceBatch{T})"/>
    [OverloadResolutionPriority(-1)]
    public static int[] MatchStates(
        this CategoricalHmm model, CategoricalHmm earlier, IEnumerable<IEnumerable<string?>> sequences)
    {
        ArgumentNullException.ThrowIfNull(earlier);
        string?[][] tokens = Copy(sequences);
        return model.MatchStates(earlier, Symbols(earlier).EncodeEach(tokens), Symbols(model).EncodeEach(tokens));
    }

    /// <inheritdoc cref="MatchStates(CategoricalHmm, CategoricalHmm, IEnumerable{IEnumerable{string}})"/>
    public static int[] MatchStates(this CategoricalHmm model, CategoricalHmm earlier, IEnumerable<string?> sequence) =>
        MatchStates(model, earlier, sequences: [sequence]);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Sample(int, int)"/>
    public static (string[] Observations, string[] States) SampleTokens(this CategoricalHmm model, int steps, int seed)
    {
        Vocabulary symbols = Symbols(model);
        (int[] observations, int[] states) = model.Sample(steps, seed);
        return (symbols.Decode(observations), States(model).Decode(states));
    }

    /// <inheritdoc cref="MarkovChain.Fit(ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this MarkovChain chain, IEnumerable<string?> sequence, FitOptions? options = null,
        CancellationToken cancellationToken = default) => chain.Fit(States(chain).Encode(sequence), options, cancellationToken);

    /// <inheritdoc cref="MarkovChain.Fit(SequenceBatch{int}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public static FitResult Fit(
        this MarkovChain chain, IEnumerable<IEnumerable<string?>> sequences, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        chain.Fit(States(chain).EncodeEach(sequences), options, cancellationToken);

    /// <inheritdoc cref="MarkovChain.LogLikelihood(ReadOnlySpan{int})"/>
    public static double LogLikelihood(this MarkovChain chain, IEnumerable<string?> sequence) =>
        chain.LogLikelihood(States(chain).Encode(sequence));

    /// <inheritdoc cref="MarkovChain.LogLikelihood(SequenceBatch{int})"/>
    [OverloadResolutionPriority(-1)]
    public static double[] LogLikelihood(this MarkovChain chain, IEnumerable<IEnumerable<string?>> sequences) =>
        chain.LogLikelihood(States(chain).EncodeEach(sequences));

    /// <summary>Predicts a later state from the states so far.</summary>
    /// <returns>Each state and its probability, the likeliest first.</returns>
    /// <exception cref="ImpossibleSequenceException">The part of the history that counts has probability 0.</exception>
    public static (string State, double Probability)[] Predict(
        this MarkovChain chain, IEnumerable<string?> sequence, int steps = 1) =>
        [.. States(chain).Zip(chain.Predict(States(chain).Encode(sequence), steps)).OrderByDescending(state => state.Second)];

    /// <inheritdoc cref="MarkovChain.Sample(int, int)"/>
    public static string[] SampleTokens(this MarkovChain chain, int steps, int seed) =>
        States(chain).Decode(chain.Sample(steps, seed));

    internal static Vocabulary Symbols(CategoricalHmm model) => model.Vocabulary ?? throw NoNames("symbols");

    internal static Vocabulary States(MarkovChain chain) => chain.Vocabulary ?? throw NoNames("states");

    internal static Vocabulary States<T>(HiddenMarkovModel<T> model)
        where T : unmanaged => (model.StateVocabulary ?? Numerals(model.States)).AsStates;

    private static Vocabulary Numerals(int count) =>
        Vocabulary.OfNames(Enumerable.Range(0, count).Select(state => state.ToString(CultureInfo.InvariantCulture)));

    private static InvalidOperationException NoNames(string what) =>
        new($"The model's {what} have no names. Construct it from a Vocabulary.");

    /// <summary>Enumerates each sequence once. One that is null stays so, for the vocabulary to refuse.</summary>
    private static string?[][] Copy(IEnumerable<IEnumerable<string?>> sequences)
    {
        ArgumentNullException.ThrowIfNull(sequences);
        return [.. sequences.Select(sequence => sequence?.ToArray()!)];
    }

    /// <summary>Encodes sequences and makes a call on them. If one is impossible, the error names the token.</summary>
    private static TResult Infer<TResult>(
        CategoricalHmm model, IEnumerable<IEnumerable<string?>> sequences, Func<int[][], TResult> call)
    {
        (Vocabulary vocabulary, string?[][] tokens) = (Symbols(model), Copy(sequences));
        try
        {
            return call(vocabulary.EncodeEach(tokens));
        }
        catch (ImpossibleSequenceException fault) when (tokens[fault.Sequence].ElementAtOrDefault(fault.Step) is { } token)
        {
            string cause = vocabulary.Contains(token)
                ? $"The token {Vocabulary.Quote(token)} is impossible where it stands."
                : $"The token {Vocabulary.Quote(token)} is read as {Vocabulary.Quote(vocabulary.Unknown!)}, but training saw no "
                    + "rare token in a state that could stand here. Give the vocabulary a higher minCount, or train with a prior "
                    + "on emissions.";
            throw new ImpossibleSequenceException($"{cause} {fault.Message}", fault.Sequence, fault.Step);
        }
    }
}
