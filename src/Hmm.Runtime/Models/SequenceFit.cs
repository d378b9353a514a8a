using Hmm.Core;

namespace Hmm.Models;

/// <summary>How well a model explains a sequence, in two measures that do not grow with its length.</summary>
/// <param name="LogLikelihood">The log-likelihood for each observed step. A step with gaps counts as a part of one.</param>
/// <param name="Coverage">
/// The effective number of states on the best path: e^H, for the entropy H of their shares of the observed values.
/// </param>
/// <param name="Values">The number of values that were observed.</param>
internal readonly record struct SequenceFit(double LogLikelihood, double Coverage, int Values)
{
    /// <summary>That of a sequence which is impossible, or in which nothing was observed.</summary>
    public static SequenceFit None => new(double.NegativeInfinity, 0, 0);

    public static unsafe SequenceFit Of<T>(HiddenMarkovModel<T> model, ReadOnlySpan<T> sequence)
        where T : unmanaged
    {
        double logLikelihood = model.LogLikelihood(sequence);
        if (sequence.IsEmpty || !double.IsFinite(logLikelihood))
        {
            return None;
        }

        int dimensions = model.Dimensions, steps = sequence.Length / dimensions, observed = 0;
        using Scratch scratch = Scratch.Of<int>((long)steps + model.States);
        Span<int> path = new(scratch.Pointer, steps), counts = new((int*)scratch.Pointer + steps, model.States);
        model.Viterbi(sequence, path);
        counts.Clear();
        for (int i = 0; i < sequence.Length; i++)
        {
            if (sequence[i] is not (double.NaN or Observation.Missing))
            {
                counts[path[i / dimensions]]++;
                observed++;
            }
        }

        double entropy = 0;
        foreach (int count in counts)
        {
            entropy += count == 0 ? 0 : Math.Log((double)observed / count) * count / observed;
        }

        return observed == 0 ? None : new SequenceFit(logLikelihood * dimensions / observed, Math.Exp(entropy), observed);
    }
}
