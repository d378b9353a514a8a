using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using static System.FormattableString;

namespace Hmm;

/// <summary>What <see cref="SequenceClassifier{T}.Recognize"/> takes a sequence for: a class, or none of them.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals | JsonNumberHandling.AllowReadingFromString)]
public readonly record struct RecognizedClass
{
    /// <summary>Gets the index of the class; <see langword="null"/> for none of them.</summary>
    public int? Class { get; init; }

    /// <summary>Gets the name of the class, or its index if classes have no names; <see langword="null"/> for none.</summary>
    public string? Name { get; init; }

    /// <summary>Gets whether the sequence is of none of the classes.</summary>
    [MemberNotNullWhen(false, nameof(Class))]
    [MemberNotNullWhen(false, nameof(Name))]
    public bool IsRejected => Class is null;

    /// <summary>Gets p(class | sequence), given that it is of one of the classes; 0 if it is rejected.</summary>
    public double Probability { get; init; }

    /// <summary>
    /// Gets the log-likelihood for each observed step in the most probable class, even if that rejects it. It is −∞ for a
    /// sequence that is impossible or has no values.
    /// </summary>
    public double LogLikelihoodPerStep { get; init; }

    /// <summary>
    /// Gets how many states the best path through that class's model uses: 1 if it stays in one, and N if it spends as long in
    /// each of N. It is 0 for a sequence that is impossible or has no values.
    /// </summary>
    public double Coverage { get; init; }

    /// <summary>Returns the name and the probability, or says that there is no class.</summary>
    /// <returns>Text such as <c>circle (0.998)</c> or <c>none of these</c>.</returns>
    public override string ToString() => IsRejected ? "none of these" : Invariant($"{Name} ({Probability:F3})");
}
