using System.Runtime.CompilerServices;
using Hmm.Inference;
using Hmm.Transitions;

namespace Hmm;

public abstract partial class HiddenMarkovModel<T>
{
    internal Stepper<T> Stepper => new(Engine, Emission);

    /// <summary>Creates a filter, which takes observations one at a time and predicts those to come.</summary>
    /// <param name="lag">
    /// How many steps behind the last one its smoothed probabilities are. Times (states + 16), it may be up to 2^26.
    /// </param>
    /// <returns>A filter at the start of a sequence.</returns>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public OnlineFilter<T> CreateFilter(int lag = 0) => new(this, lag);

    /// <summary>Creates a filter that has already taken a sequence, to predict or follow what comes after it.</summary>
    /// <param name="history">The observations so far, step after step.</param>
    /// <param name="lag">How many steps behind the last one its smoothed probabilities are.</param>
    /// <returns>The filter.</returns>
    /// <exception cref="ImpossibleSequenceException">The history has probability 0.</exception>
    public OnlineFilter<T> CreateFilterAfter(ReadOnlySpan<T> history, int lag = 0) => Feed(CreateFilter(lag), history);

    /// <summary>Creates a decoder, which takes observations one at a time and hands out the most probable path.</summary>
    /// <param name="maxLag">
    /// The most steps that may stay unsettled, which bounds the delay and the memory; by default there is no limit. At the limit,
    /// the oldest state is taken from the path that is then the best, so the result is a possible path but may not be the best.
    /// </param>
    /// <returns>A decoder at the start of a sequence.</returns>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public OnlineDecoder<T> CreateDecoder(int? maxLag = null) => new(this, maxLag);

    /// <summary>Checks the length of the observation that a filter or decoder is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void RequireOneStep(ReadOnlySpan<T> observation)
    {
        if (observation.Length != Dimensions)
        {
            throw NotOneStep(observation.Length);
        }
    }

    /// <summary>Checks that a filter or decoder still has the model's chain, which reordering the states replaces.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void RequireSameOrder(HiddenChain chain)
    {
        if (chain != Chain)
        {
            throw OutOfOrder();
        }
    }

    /// <summary>Gives a new filter the steps of a sequence.</summary>
    private protected TFilter Feed<TFilter>(TFilter filter, ReadOnlySpan<T> history)
        where TFilter : OnlineFilter<T>
    {
        for (int t = 0, steps = Check(history); t < steps; t++)
        {
            filter.Update(history.Slice(t * Dimensions, Dimensions));
        }

        return filter;
    }

    private static InvalidOperationException OutOfOrder() => new(
        "The model's states were reordered after this filter or decoder started, so what it holds is in the old order. " +
        "Call Reset to start again. To keep a stream going, reorder a Clone of the model instead.");

    private ArgumentException NotOneStep(int length) =>
        new($"The observation has {length} values; it must have the {Dimensions} of one step.");
}
