using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Kernels;
using Hmm.Memory;
using Hmm.Models;
using Hmm.Training;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>The forward recurrence a step at a time, and the ways back through its rows.</summary>
/// <remarks>
/// A stream cannot be run again, so this carries no doubt as a <see cref="ScaledPass{T, TLanes}"/> does. A step runs on the
/// kernel, and if any way on from it comes out faint, it is redone in logarithms, which the rows keep until none is.
/// </remarks>
internal readonly unsafe struct Stepper<T>(HiddenChain chain, Emission<T> emission)
    where T : unmanaged
{
    /// <summary>Beside a probability above this, all that a step can lose to underflow is far below rounding.</summary>
    private const double Faint = 1e-250;
    private const double LogFaint = -575;
    private const double SmallestScale = 1e-30;

    public HiddenChain Chain => chain;

    /// <summary>
    /// Takes one step, and returns ln p(observation | past). If that is −∞, the rows that it fills are rubbish.
    /// </summary>
    /// <param name="observation">The step's values, which have been checked; none if it is missing.</param>
    /// <param name="before">The probability of each state before the observation.</param>
    /// <param name="alpha">Receives the probability of each state after it.</param>
    /// <param name="after">Receives the probability of going on to each state.</param>
    [MethodImpl(Lanes.Hot)]
    public double Step(ReadOnlySpan<T> observation, StateRow before, StateRow alpha, StateRow after)
    {
        if (before.InLogs)
        {
            return StepInLogs(observation, before, alpha, after);
        }

        double offset = 0;
        double* emitted = observation.IsEmpty
            ? Missing(alpha, 1)
            : emission.Probabilities(observation, alpha.Pointer, out offset);
        (double total, double least) = chain.StepKernels is { } kernels
            ? kernels.Advance(ref chain.Transitions[0], ref *before.Pointer, ref *emitted, ref *alpha.Pointer, ref *after.Pointer)
            : AdvanceAsBlock(before, emitted, alpha, after);
        if (!(least > Faint) || (chain.Final is { } final && !(Distribution.Dot(alpha.Values, final) > Faint)))
        {
            return StepInLogs(observation, before, alpha, after);
        }

        // Rows are rescaled only now and then, or each step would wait for the division of the one before.
        alpha.Scale = after.Scale = total;
        if (total is < SmallestScale or > 1)
        {
            int states = chain.States;
            Lanes.Scale((Lanes1*)alpha.Pointer, new Lanes1(1 / total), (Lanes1*)alpha.Pointer, states);
            Lanes.Scale((Lanes1*)after.Pointer, new Lanes1(1 / total), (Lanes1*)after.Pointer, states);
            alpha.Scale = after.Scale = 1;
        }

        return Math.Log(total / before.Scale) + offset;
    }

    /// <summary>Runs over a sequence whose values have been checked, and returns its log-likelihood without the stop.</summary>
    /// <param name="sequence">The values.</param>
    /// <param name="alpha">Receives the filtered row of each step.</param>
    /// <param name="next">Receives the probability of going on to each state.</param>
    public double Run(ReadOnlySpan<T> sequence, StateRow alpha, StateRow next)
    {
        using Scratch spare = Scratch.Of<double>(StateRow.Length(chain.States));
        var before = new StateRow((double*)spare.Pointer, chain.States);
        int dimensions = emission.Dimensions, steps = sequence.Length / dimensions;
        RunningSum total = default;
        next.Set(chain.Initial);
        for (int t = 0; t < steps; t++)
        {
            next.CopyTo(before);
            total += Step(sequence.Slice(t * dimensions, dimensions), before, alpha[t], next);
            if (double.IsNegativeInfinity(total.Rounded))
            {
                throw new ImpossibleSequenceException(0, t, steps);
            }
        }

        return total.Value;
    }

    /// <summary>
    /// Gives p(state | all steps) at the last step, and returns the logarithm of the probability of stopping there.
    /// </summary>
    public double Stop(StateRow alpha, Span<double> gamma)
    {
        alpha.Logs(gamma);
        LogRows.Add(gamma, chain.Logs.Exit, gamma);
        double log = LogRows.Normalize(gamma);
        LogRows.Exponentiate(gamma);
        return chain.Final is null ? 0 : log;
    }

    /// <summary>
    /// Gives the probability that each of the chain's sources of <paramref name="state"/> came before it, given a step's row.
    /// </summary>
    public Span<double> Sources(StateRow alpha, int state, Span<double> room)
    {
        Adjacency edges = chain.Sources;
        ReadOnlySpan<int> sources = edges[state];
        Span<double> shares = room[..sources.Length], row = alpha.Values;
        bool inLogs = alpha.InLogs;
        double[] weights = inLogs ? chain.Logs.Transitions : chain.Transitions;
        for (int k = 0; k < sources.Length; k++)
        {
            double weight = weights[edges.Cell(state, sources[k])];
            shares[k] = inLogs ? row[sources[k]] + weight : row[sources[k]] * weight;
        }

        _ = inLogs ? LogRows.Exponentiate(shares) : Distribution.FromCounts(shares, shares) > 0;
        return shares;
    }

    /// <summary>Turns the posterior of the step after <paramref name="alpha"/>'s into that of its own step.</summary>
    /// <param name="alpha">The step's filtered row.</param>
    /// <param name="gamma">The posterior.</param>
    /// <param name="pairs">If not empty, N×N zeros that receive the posterior of both steps together.</param>
    public void StepBack(StateRow alpha, Span<double> gamma, Span<double> pairs = default)
    {
        int states = chain.States;
        using Scratch scratch = Scratch.Of<double>(2 * states);
        Span<double> later = new(scratch.Pointer, states), room = new((double*)scratch.Pointer + states, states);
        gamma.CopyTo(later);
        gamma.Clear();
        for (int j = 0; j < states; j++)
        {
            Span<double> shares = later[j] > 0 ? Sources(alpha, j, room) : default;
            ReadOnlySpan<int> sources = chain.Sources[j];
            for (int k = 0; k < shares.Length; k++)
            {
                gamma[sources[k]] += later[j] * shares[k];
                if (!pairs.IsEmpty)
                {
                    pairs[(sources[k] * states) + j] = later[j] * shares[k];
                }
            }
        }
    }

    private static double* Missing(StateRow row, double value)
    {
        row.Values.Fill(value);
        return row.Pointer;
    }

    [MethodImpl(Lanes.Hot)]
    private (double Total, double Least) AdvanceAsBlock(StateRow before, double* emitted, StateRow alpha, StateRow after)
    {
        int states = chain.States;
        Lanes.CopyRow(before.Pointer, after.Pointer, states);
        chain.Kernels(lanes: 1).Forward(new KernelBlock
        {
            Weights = ref chain.Transitions[0],
            Lanes = 1,
            Steps = 1,
            Stride = Lanes.Pad(states),
            CarryRow = after.Pointer,
            EmissionRows = emitted,
            OutputRows = alpha.Pointer,
        });

        double total = 0, least = 1;
        for (int j = 0; j < states; j++)
        {
            total += alpha.Pointer[j];
            least = double.MinNative(least, after.Pointer[j]);
        }

        return (total, least);
    }

    private double StepInLogs(ReadOnlySpan<T> observation, StateRow before, StateRow alpha, StateRow after)
    {
        if (observation.IsEmpty)
        {
            Missing(alpha, 0);
        }
        else
        {
            emission.EvaluateOne(observation, alpha.Pointer, logs: true);
        }

        before.Logs(after.Values);
        LogRows.Add(after.Values, alpha.Values, alpha.Values);
        double total = LogRows.Normalize(alpha.Values);
        LogRows.Multiply(chain.Sources, chain.Logs.Transitions, alpha.Values, after.Values);
        alpha.Scale = 0;
        after.Scale = 1;
        foreach (double log in after.Values)
        {
            after.Scale = log < LogFaint ? 0 : after.Scale;
        }

        foreach (ref double value in after.InLogs ? default : after.Values)
        {
            value = Math.Exp(value);
        }

        return total;
    }
}
