using Hmm.Inference;
using Hmm.Memory;

namespace Hmm.Chains;

/// <summary>
/// Forward-backward over a stretch in which the context is uncertain: from a missing state until k states in a row are known.
/// </summary>
/// <remarks>
/// A message at time t is about the k states before step t. It has a logarithm for each way to fill in the missing ones, in
/// numerical order, so one missing state costs S values and not S^k. States past the end of the sequence are missing.
/// </remarks>
internal readonly unsafe ref struct Gap
{
    private readonly ChainTables _chain;
    private readonly ReadOnlySpan<int> _sequence;
    private readonly int _start;
    private readonly Scratch _scratch;
    private readonly Span<double> _spare;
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
            Widest = Math.Max(Widest, Width(++End));
        }

        _scratch = Scratch.Of<double>(2L * Widest);
        _spare = new Span<double>(_scratch.Pointer, Widest);
        _contexts = new Span<int>((double*)_scratch.Pointer + Widest, Widest);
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
        using var messages = Scratch.Of<double>(2L * Widest);
        Span<double> alpha = new(messages.Pointer, Widest), beta = new((double*)messages.Pointer + Widest, Widest);
        double logLikelihood = Begin(isFirst, alpha) + Advance(_start, End, alpha);
        if (counts.IsEmpty || !double.IsFinite(logLikelihood))
        {
            return logLikelihood;
        }

        Begin(isFirst, alpha);
        beta.Clear();
        Retreat(_start, End, alpha, beta, counts[_chain.Contexts..], weight);
        ReadOnlySpan<int> contexts = isFirst ? ContextsAt(_start) : [];
        for (int i = 0; i < contexts.Length; i++)
        {
            counts[contexts[i]] += weight * Math.Exp(alpha[i] + beta[i]);
        }

        return logLikelihood;
    }

    /// <summary>Fills in the probability of each context at <see cref="End"/>, and returns whether the gap is possible.</summary>
    public bool Filter(bool isFirst, Span<double> belief)
    {
        using var message = Scratch.Of<double>(Widest);
        Span<double> alpha = new(message.Pointer, Widest);
        bool isPossible = double.IsFinite(Begin(isFirst, alpha) + Advance(_start, End, alpha));
        ReadOnlySpan<int> contexts = ContextsAt(End);
        belief.Clear();
        for (int i = 0; i < contexts.Length; i++)
        {
            belief[contexts[i]] = Math.Exp(alpha[i]);
        }

        return isPossible;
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

    private double Begin(bool isFirst, Span<double> alpha)
    {
        ReadOnlySpan<int> contexts = ContextsAt(_start);
        for (int i = 0; i < contexts.Length; i++)
        {
            alpha[i] = isFirst ? _chain.Logs[contexts[i]] : 0;
        }

        return LogRows.Normalize(alpha[..contexts.Length]);
    }

    /// <summary>Takes alpha from one time to a later one, and returns the log-probability of the steps between.</summary>
    private double Advance(int from, int to, Span<double> alpha)
    {
        ReadOnlySpan<double> logs = _chain.LogTransitions;
        double total = 0;
        for (int t = from; t < to; t++)
        {
            ReadOnlySpan<int> contexts = ContextsAt(t);
            (int first, int count) = Choices(t);
            int kept = contexts.Length / Choices(t - _chain.Order).Count;
            Span<double> next = _spare[..(kept * count)];
            next.Fill(double.NegativeInfinity);
            for (int i = 0; i < contexts.Length; i++)
            {
                for (int j = 0, word = (contexts[i] * _chain.States) + first, target = i % kept * count; j < count; j++)
                {
                    next[target + j] = LogRows.Sum(next[target + j], alpha[i] + logs[word + j]);
                }
            }

            total += LogRows.Normalize(next);
            next.CopyTo(alpha);
        }

        return total;
    }

    /// <summary>
    /// Takes beta back from <paramref name="to"/> to <paramref name="from"/>, where alpha is given, and counts the words between.
    /// Halving the stretch and recomputing alpha keeps only log T messages at a time.
    /// </summary>
    private void Retreat(int from, int to, ReadOnlySpan<double> alpha, Span<double> beta, Span<double> counts, double weight)
    {
        if (to - from > 1)
        {
            int middle = from + ((to - from) / 2);
            using var message = Scratch.Of<double>(Widest);
            Span<double> later = new(message.Pointer, Widest);
            alpha.CopyTo(later);
            Advance(from, middle, later);
            Retreat(middle, to, later, beta, counts, weight);
            Retreat(from, middle, alpha, beta, counts, weight);
        }
        else if (to > from)
        {
            StepBack(from, alpha, beta, counts, weight);
        }
    }

    /// <summary>Leaves beta scaled so that exp(alpha + beta) sums to 1.</summary>
    private void StepBack(int t, ReadOnlySpan<double> alpha, Span<double> beta, Span<double> counts, double weight)
    {
        ReadOnlySpan<double> logs = _chain.LogTransitions;
        ReadOnlySpan<int> contexts = ContextsAt(t);
        (int first, int count) = Choices(t);
        int kept = contexts.Length / Choices(t - _chain.Order).Count;
        double total = double.NegativeInfinity;
        for (int i = 0; i < contexts.Length; i++)
        {
            _spare[i] = double.NegativeInfinity;
            for (int j = 0, word = (contexts[i] * _chain.States) + first, target = i % kept * count; j < count; j++)
            {
                _spare[i] = LogRows.Sum(_spare[i], logs[word + j] + beta[target + j]);
            }

            total = LogRows.Sum(total, alpha[i] + _spare[i]);
        }

        for (int i = 0; i < contexts.Length; i++)
        {
            for (int j = 0, word = (contexts[i] * _chain.States) + first, target = i % kept * count; j < count; j++)
            {
                counts[word + j] += weight * Math.Exp(alpha[i] + logs[word + j] + beta[target + j] - total);
            }

            _spare[i] -= total;
        }

        _spare[..contexts.Length].CopyTo(beta);
    }
}
