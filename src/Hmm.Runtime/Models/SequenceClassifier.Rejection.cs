using System.Collections.ObjectModel;
using System.Globalization;
using Hmm.Core;
using Hmm.Models;
using Hmm.Rules;

namespace Hmm;

public sealed unsafe partial class SequenceClassifier<T>
{
    /// <summary>
    /// Gets or sets whether <c>Fit</c> also learns <see cref="LikelihoodFloors"/> and <see cref="CoverageFloors"/>, so that
    /// <see cref="Recognize"/> rejects what is unlike the examples. Each class then needs at least two.
    /// </summary>
    public bool LearnsRejection { get; set; }

    /// <summary>
    /// Gets or sets the least <see cref="RecognizedClass.LogLikelihoodPerStep"/> that each class accepts, or
    /// <see langword="null"/> for any. It rejects a sequence whose values the class does not emit in that order.
    /// </summary>
    /// <exception cref="ArgumentException">It is set to other than a finite number for each class.</exception>
    public IReadOnlyList<double>? LikelihoodFloors { get; set => field = CopyFloors(value, "likelihoodFloors"); }

    /// <summary>
    /// Gets or sets the least <see cref="RecognizedClass.Coverage"/> that each class accepts, or <see langword="null"/> for any.
    /// It rejects a sequence that fits only a part of the class, such as a gesture that stands still or is cut short.
    /// </summary>
    /// <exception cref="ArgumentException">It is set to other than a finite number for each class.</exception>
    public IReadOnlyList<double>? CoverageFloors { get; set => field = CopyFloors(value, "coverageFloors"); }

    /// <summary>Finds the most probable class of a sequence, with its name and probability, or that it is of none.</summary>
    /// <param name="sequence">The observations, step after step.</param>
    /// <returns>
    /// The class. There is none if the sequence is below a floor of the most probable one, is impossible, or has no values.
    /// </returns>
    /// <example>
    /// <code>
    /// RecognizedClass answer = classifier.Recognize(stroke);
    /// Console.WriteLine(answer.Name ?? "not a gesture");
    /// </code>
    /// </example>
    public RecognizedClass Recognize(ReadOnlySpan<T> sequence)
    {
        using Scratch scratch = Scratch.Of<double>(_models.Length);
        var probabilities = new Span<double>(scratch.Pointer, _models.Length);
        int best = ClassifyOne(sequence, probabilities, skipImpossible: true);
        SequenceFit fit = best == Observation.Missing ? SequenceFit.None : SequenceFit.Of(_models[best], sequence);
        var none = new RecognizedClass { LogLikelihoodPerStep = fit.LogLikelihood, Coverage = fit.Coverage };
        if (fit.Values == 0 || fit.LogLikelihood < LikelihoodFloors?[best] || fit.Coverage < CoverageFloors?[best])
        {
            return none;
        }

        string name = ClassNames?[best] ?? best.ToString(CultureInfo.InvariantCulture);
        return none with { Class = best, Name = name, Probability = probabilities[best] };
    }

    private ReadOnlyCollection<double>? CopyFloors(IReadOnlyList<double>? floors, string member)
    {
        if (floors is null)
        {
            return null;
        }

        double[] copy = [.. floors];
        ParameterRules.RequireLength(copy, member, _models.Length, "class");
        ParameterRules.RequireFinite(copy, member);
        return Array.AsReadOnly(copy);
    }
}
