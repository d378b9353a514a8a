using Hmm.Inference;

namespace Hmm;

public abstract partial class HiddenMarkovModel<T>
{
    internal Stepper<T> Stepper => new(Chain, Emission);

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
    public OnlineFilter<T> CreateFilterAfter(ReadOnlySpan<T> history, int lag = 0)
    {
        OnlineFilter<T> filter = CreateFilter(lag);
        for (int t = 0, steps = Check(history); t < steps; t++)
        {
            filter.Update(history.Slice(t * Dimensions, Dimensions));
        }

        return filter;
    }
}
