using Hmm.Core;

namespace Hmm.MarkovChains;

/// <summary>
/// Forward-backward over a gap: the steps whose context is uncertain, from a missing state until k in a row are known.
/// </summary>
/// <remarks>
/// A message at time t is about the k states before step t. It has a probability for each way to fill in the missing ones, in
/// numerical order, so one missing state costs S values and not S^k. States past the end of the sequence are missing.
/// </remarks>
internal readonly unsafe ref struct Gap
{
    private readonly ChainTables _chain;
    private readonly ReadOnlySpan<int> _sequence;
    private readonly int _start;
    private readonly Scratch _scratch;
    private readonly Span<ExtendedDouble> _spare;
    private readonly Span<int> _contexts;

    /// <param name="chain">A chain of order 1 or more.</param>
    /// <param name="sequence">The whole sequence.</param>
    /// <param name="start">The first missing step, or k if the first context is itself uncertain.</param>
    public Gap(ChainTables chain, ReadOnlySpan<int> sequence, int start)
    {
        (_chain, _start) = (chain, start);
        _sequence = sequence;
        (End, Widest) = (start, Width(start));
        while (End < sequence.Length && (End == start || sequence[(End - chain.Order)..End].Contains(Observation.Missing)))
        {
            End++;
            Widest = Math.Max(Widest, Width(End));
        }

        _scratch = Scratch.Of<ExtendedDouble>(2L * Widest);
        _spare = new Span<ExtendedDouble>(_scratch.Pointer, Widest);
        _contexts = new Span<int>((ExtendedDouble*)_scratch.Pointer + Widest, Widest);
    }

    /// <summary>The time at which the context is known again, or the sequence is over.</summary>
    public int End { get; }

    /// <summary>The most values that a message has.</summary>
    private int Widest { get; }

    public void Dispose() => _scratch.Dispose();

    /// <summary>Returns ln p(the known states of the gap | the context before it), and adds any expected counts.</summary>
    /// <param name="isFirst">Whether the gap starts the sequence, and so includes the first context.</param>
    /// <param name="counts">Laid out as the parameters are, or empty.</param>
    /// <param name="weight">What a certain event adds to its count.</param>
    public double Score(bool isFirst, Span<double> counts, double weight)
    {
        using var messages = Scratch.Of<ExtendedDouble>(2L * Widest);
        var alpha = new Span<ExtendedDouble>(messages.Pointer, Widest);
        var beta = new Span<ExtendedDouble>((ExtendedDouble*)messages.Pointer + Widest, Widest);
        ExtendedDouble likelihood = Forward(isFirst, alpha);
        if (counts.IsEmpty || likelihood.IsZero)
        {
            return likelihood.Log();
        }

        // Beta is divided by the likelihood throughout, so alpha × beta is a posterior.
        Begin(isFirst, alpha);
        beta.Fill(likelihood.Reciprocal());
        Backward(_start, End, alpha, beta, counts[_chain.Contexts..], weight);
        ReadOnlySpan<int> contexts = isFirst ? ContextsAt(_start) : [];
        for (int i = 0; i < contexts.Length; i++)
        {
            counts[contexts[i]] += weight * (alpha[i] * beta[i]).ToDouble();
        }

        return likelihood.Log();
    }

    /// <summary>Fills in the probability of each context at <see cref="End"/>, and returns whether the gap is possible.</summary>
    public bool Filter(bool isFirst, Span<double> belief)
    {
        using var message = Scratch.Of<ExtendedDouble>(Widest);
        var alpha = new Span<ExtendedDouble>(message.Pointer, Widest);
        ExtendedDouble likelihood = Forward(isFirst, alpha);
        if (likelihood.IsZero)
        {
            return false;
        }

        ReadOnlySpan<int> contexts = ContextsAt(End);
        ExtendedDouble inverse = likelihood.Reciprocal();
        belief.Clear();
        for (int i = 0; i < contexts.Length; i++)
        {
            belief[contexts[i]] = (alpha[i] * inverse).ToDouble();
        }

        return true;
    }

    private int At(int step) => step < _sequence.Length ? _sequence[step] : Observation.Missing;

    /// <summary>The states that a step may be in.</summary>
    private (int First, int Count) Choices(int step) => At(step) is >= 0 and int state ? (state, 1) : (0, _chain.States);

    private int Width(int time)
    {
        int width = 1;
        for (int step = time - _chain.Order; step < time; step++)
        {
            width *= Choices(step).Count;
        }

        return width;
    }

    /// <summary>The context that each value of a message stands for. The result lasts until the next call.</summary>
    private ReadOnlySpan<int> ContextsAt(int time)
    {
        int width = 1;
        _contexts[0] = 0;
        for (int step = time - _chain.Order; step < time; step++)
        {
            (int first, int count) = Choices(step);
            width *= count;
            for (int i = width - 1; i >= 0; i--)
            {
                _contexts[i] = (_contexts[i / count] * _chain.States) + first + (i % count);
            }
        }

        return _contexts[..width];
    }

    private void Begin(bool isFirst, Span<ExtendedDouble> alpha)
    {
        ReadOnlySpan<int> contexts = ContextsAt(_start);
        for (int i = 0; i < contexts.Length; i++)
        {
            alpha[i] = ExtendedDouble.Of(isFirst ? _chain.Initial[contexts[i]] : 1);
        }
    }

    /// <summary>Takes alpha across the whole gap, and returns the probability of its known states.</summary>
    private ExtendedDouble Forward(bool isFirst, Span<ExtendedDouble> alpha)
    {
        Begin(isFirst, alpha);
        Advance(_start, End, alpha);
        ExtendedDouble total = default;
        foreach (ExtendedDouble value in alpha[..Width(End)])
        {
            total += value;
        }

        return total;
    }

    /// <summary>Takes alpha from one time to a later one.</summary>
    private void Advance(int from, int to, Span<ExtendedDouble> alpha)
    {
        ReadOnlySpan<double> transitions = _chain.Transitions;
        for (int t = from; t < to; t++)
        {
            ReadOnlySpan<int> contexts = ContextsAt(t);
            (int first, int count) = Choices(t);
            int kept = contexts.Length / Choices(t - _chain.Order).Count;
            Span<ExtendedDouble> next = _spare[..(kept * count)];
            next.Clear();
            for (int i = 0; i < contexts.Length; i++)
            {
                for (int j = 0, word = (contexts[i] * _chain.States) + first, target = i % kept * count; j < count; j++)
                {
                    next[target + j] += alpha[i] * transitions[word + j];
                }
            }

            next.CopyTo(alpha);
        }
    }

    /// <summary>
    /// Takes beta back from <paramref name="to"/> to <paramref name="from"/>, where alpha is given, and counts the words between.
    /// Halving the range and recomputing alpha keeps only log T messages at a time.
    /// </summary>
    private void Backward(
        int from, int to, ReadOnlySpan<ExtendedDouble> alpha, Span<ExtendedDouble> beta, Span<double> counts, double weight)
    {
        if (to - from > 1)
        {
            int middle = from + ((to - from) / 2);
            using var message = Scratch.Of<ExtendedDouble>(Widest);
            var later = new Span<ExtendedDouble>(message.Pointer, Widest);
            alpha.CopyTo(later);
            Advance(from, middle, later);
            Backward(middle, to, later, beta, counts, weight);
            Backward(from, middle, alpha, beta, counts, weight);
        }
        else if (to > from)
        {
            StepBack(from, alpha, beta, counts, weight);
        }
    }

    private void StepBack(
        int t, ReadOnlySpan<ExtendedDouble> alpha, Span<ExtendedDouble> beta, Span<double> counts, double weight)
    {
        ReadOnlySpan<double> transitions = _chain.Transitions;
        ReadOnlySpan<int> contexts = ContextsAt(t);
        (int first, int count) = Choices(t);
        int kept = contexts.Length / Choices(t - _chain.Order).Count;
        for (int i = 0; i < contexts.Length; i++)
        {
            _spare[i] = default;
            for (int j = 0, word = (contexts[i] * _chain.States) + first, target = i % kept * count; j < count; j++)
            {
                ExtendedDouble onward = beta[target + j] * transitions[word + j];
                counts[word + j] += weight * (alpha[i] * onward).ToDouble();
                _spare[i] += onward;
            }
        }

        _spare[..contexts.Length].CopyTo(beta);
    }
}
