using Hmm.Core;
using Hmm.Training;

namespace Hmm.MarkovChains;

/// <summary>Carries a distribution over contexts into the future.</summary>
internal static unsafe class Propagation
{
    /// <summary>Squaring needs two square matrices of this size.</summary>
    private const int MostToSquare = 2048;

    /// <summary>Fills in p(the state <paramref name="steps"/> after the last of a history | the history).</summary>
    public static void Predict(ChainTables chain, ReadOnlySpan<int> history, int steps, Span<double> states)
    {
        if (chain.Order == 0 && steps == 0 && history[^1] != Observation.Missing)
        {
            states.Clear();
            states[history[^1]] = 1;
            return;
        }

        using var scratch = Scratch.Of<double>(chain.Contexts);
        Span<double> belief = new(scratch.Pointer, chain.Contexts);
        if (!Filter(chain, history, belief))
        {
            throw Impossible(chain, history);
        }

        // A history shorter than the order leaves some of the first context in the future.
        int ahead = steps - Math.Max(0, chain.Order - history.Length);
        Advance(chain, belief, chain.Order == 0 ? 0 : ahead);
        Marginal(chain, belief, age: Math.Max(0, -ahead), states);
    }

    /// <summary>The distribution of one state of the context: the newest is of age 0.</summary>
    public static void Marginal(ChainTables chain, ReadOnlySpan<double> belief, int age, Span<double> states)
    {
        if (chain.Order == 0)
        {
            chain.Transitions.CopyTo(states);
            return;
        }

        states.Clear();
        for (int context = 0, place = (int)Math.Pow(chain.States, age); context < belief.Length; context++)
        {
            states[context / place % chain.States] += belief[context];
        }
    }

    /// <summary>One step of a chain of order 1 or more. The successors of a context are neighbours.</summary>
    public static void Step(ChainTables chain, ReadOnlySpan<double> belief, Span<double> next)
    {
        next.Clear();
        for (int context = 0; context < belief.Length; context++)
        {
            Distribution.AddScaled(
                chain.Row(context), belief[context], next.Slice(context * chain.States % chain.Contexts, chain.States));
        }

        // Rows may miss a sum of 1 by 1e-9, which would compound.
        Distribution.FromCounts(next, next);
    }

    /// <summary>The latest time at which the whole context is known; less than k if there is none.</summary>
    private static int LastKnown(ChainTables chain, ReadOnlySpan<int> history)
    {
        int time = history.Length;
        while (time >= chain.Order && history[(time - chain.Order)..time].Contains(Observation.Missing))
        {
            time--;
        }

        return time;
    }

    /// <summary>The distribution of the last context. Nothing before the latest k known states in a row bears on it.</summary>
    private static bool Filter(ChainTables chain, ReadOnlySpan<int> history, Span<double> belief)
    {
        int time = LastKnown(chain, history);
        if (time == history.Length && time >= chain.Order)
        {
            belief.Clear();
            belief[chain.ContextOf(history[^chain.Order..])] = 1;
            return true;
        }

        using var gap = new Gap(chain, history, Math.Max(time, chain.Order));
        return gap.Filter(isFirst: time < chain.Order, belief);
    }

    private static ImpossibleSequenceException Impossible(ChainTables chain, ReadOnlySpan<int> history)
    {
        int known = LastKnown(chain, history);
        double[] belief = new double[chain.Contexts];
        return ChainLikelihood.Impossible(history, 0, prefix => (known >= chain.Order && prefix.Length <= known)
            || Filter(chain, prefix, belief));
    }

    private static void Advance(ChainTables chain, Span<double> belief, int steps)
    {
        int n = chain.Contexts;
        if (n <= MostToSquare && steps > 1 && (double)n * n * Math.Log2(steps) < (double)steps * chain.States)
        {
            AdvanceBySquaring(chain, belief, steps);
            return;
        }

        using var scratch = Scratch.Of<double>(n);
        Span<double> next = new(scratch.Pointer, n);
        for (; steps > 0; steps--)
        {
            Step(chain, belief, next);
            if (next.SequenceEqual(belief))
            {
                return;
            }

            next.CopyTo(belief);
        }
    }

    private static void AdvanceBySquaring(ChainTables chain, Span<double> belief, int steps)
    {
        int n = chain.Contexts;
        using var scratch = Scratch.Of<double>(2L * n * n);
        Span<double> power = new(scratch.Pointer, n * n), spare = new((double*)scratch.Pointer + (n * n), n * n);
        power.Clear();
        for (int context = 0; context < n; context++)
        {
            chain.Row(context).CopyTo(power[((context * n) + (context * chain.States % n))..]);
        }

        for (; steps > 0; steps >>= 1)
        {
            if ((steps & 1) != 0)
            {
                Multiply(belief, power, n, spare);
            }

            if (steps > 1)
            {
                Multiply(power, power, n, spare);
            }
        }
    }

    /// <summary>Replaces some distributions, each a row of n, by their products with an n×n matrix.</summary>
    private static void Multiply(Span<double> rows, ReadOnlySpan<double> matrix, int n, Span<double> spare)
    {
        for (int start = 0; start < rows.Length; start += n)
        {
            Span<double> product = spare.Slice(start, n);
            product.Clear();
            for (int i = 0; i < n; i++)
            {
                Distribution.AddScaled(matrix.Slice(i * n, n), rows[start + i], product);
            }

            Distribution.FromCounts(product, product);
        }

        spare[..rows.Length].CopyTo(rows);
    }
}
