using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Kernels;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>The forward recurrence a step at a time, exact for any input, and the ways back through its rows.</summary>
/// <remarks>
/// A step runs on the kernel. If any state's probability comes out tiny, the step is redone in extended range, and the rows stay
/// there until none is. Nothing is ever dropped, so unlike a <see cref="ScaledPass{T, TLanes}"/> it never has to start again.
/// </remarks>
internal readonly unsafe struct Stepper<T>(TransitionModel chain, Emission<T> emission)
    where T : unmanaged
{
    /// <summary>Beside a probability above this, all that a step can lose to underflow is far below rounding.</summary>
    private const double Tiny = 1e-150;
    private const double SmallestScale = 1e-30;

    /// <summary>
    /// Above this a row leaves extended range. The gap to <see cref="Tiny"/> keeps it from coming straight back.
    /// </summary>
    private const double Recovered = 1e-100;

    private readonly HmmKernels _blockKernels = chain.Kernels(lanes: 1);

    /// <summary>
    /// Takes one step, and returns ln p(observation | past). If that is −∞, the rows that it fills mean nothing.
    /// </summary>
    /// <param name="observation">The step's values, which have been checked; none if it is missing.</param>
    /// <param name="transitions">The N×N probabilities of the transitions out of the step.</param>
    /// <param name="before">The probability of each state before the observation.</param>
    /// <param name="alpha">Receives the probability of each state after it.</param>
    /// <param name="after">Receives the probability of going on to each state.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Step(
        ReadOnlySpan<T> observation, ReadOnlySpan<double> transitions, StateRow before, StateRow alpha, StateRow after) =>
        emission.IsInLogs || observation.IsEmpty
            ? EvaluateAndStep(observation, transitions, before, alpha, after)
            : Step(emission.EvaluateRaw(observation, room: null), transitions, before, alpha, after);

    /// <summary>Takes one step, given its row of <see cref="Emission{T}.EvaluateRaw(ReadOnlySpan{T}, double*)"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public double Step(double* emitted, ReadOnlySpan<double> transitions, StateRow before, StateRow alpha, StateRow after)
    {
        if (before.IsExtended)
        {
            return StepInExtendedRange(emitted, transitions, before, alpha, after);
        }

        double offset = 0;
        double* emissions = emitted;
        if (emission.IsInLogs)
        {
            emissions = alpha.Pointer;
            offset = Exponentiate(emitted, emissions);
        }

        ref double weights = ref MemoryMarshal.GetReference(transitions);
        (double total, double least) = chain.StepKernels is { } kernels
            ? kernels.Advance(ref weights, ref *before.Pointer, ref *emissions, ref *alpha.Pointer, ref *after.Pointer)
            : AdvanceAsBlock(ref weights, before, emissions, alpha, after);
        if (!(least > Tiny) || (chain.Final is { } final && !(Distribution.Dot(alpha.Values, final) > Tiny)))
        {
            return StepInExtendedRange(emitted, transitions, before, alpha, after);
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

    /// <summary>Takes the transitions into a step and then its observation, and returns ln p(observation | past).</summary>
    /// <param name="emitted">The step's raw row.</param>
    /// <param name="transitions">The N×N probabilities of the transitions into it; none at the first step.</param>
    /// <param name="earlier">The filtered row of the step before, or the start.</param>
    /// <param name="alpha">Receives its own, in extended range, since any state may matter to the transitions to come.</param>
    public double StepInto(double* emitted, ReadOnlySpan<double> transitions, StateRow earlier, StateRow alpha)
    {
        if (transitions.IsEmpty)
        {
            earlier.CopyTo(alpha.Extended);
            alpha.Scale = 0;
        }
        else
        {
            Move(earlier, transitions, alpha);
        }

        double offset = ExtendedRows.Emit(alpha.Extended, emitted, emission.IsInLogs, alpha.Extended);
        return ExtendedRows.Normalize(alpha.Extended).Log() + offset;
    }

    /// <summary>Gives the probability of going on to each state from a filtered row, by other transitions than its own.</summary>
    public void Move(StateRow alpha, ReadOnlySpan<double> transitions, StateRow after)
    {
        using Scratch scratch = Scratch.Of<ExtendedDouble>(chain.States);
        var row = new Span<ExtendedDouble>(scratch.Pointer, chain.States);
        alpha.CopyTo(row);
        ExtendedRows.Multiply(chain.Sources, transitions, row, after.Extended);
        after.Scale = 0;
    }

    /// <summary>Runs over a sequence whose values have been checked, and returns its log-likelihood without the stop.</summary>
    /// <param name="sequence">The values.</param>
    /// <param name="alpha">Receives the filtered row of each step.</param>
    /// <param name="next">Receives the probability of going on to each state.</param>
    public double Filter(ReadOnlySpan<T> sequence, StateRow alpha, StateRow next)
    {
        using Scratch spare = Scratch.Of<double>(StateRow.Length(chain.States));
        using Scratch row = Scratch.Of<double>(Lanes.Pad(chain.States)), room = Scratch.Of<double>(chain.StepWeightsLength);
        var before = new StateRow((double*)spare.Pointer, chain.States);
        int steps = sequence.Length / emission.Dimensions;
        RunningSum total = default;
        next.Set(chain.Initial);
        for (int t = 0; t < steps; t++)
        {
            next.CopyTo(before);
            ReadOnlySpan<double> transitions = chain.StepWeights(Coordinates.IfReal(sequence), t + 1, (double*)room.Pointer);
            total += Step(emission.EvaluateRaw(sequence, t, (double*)row.Pointer), transitions, before, alpha[t], next);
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
        using Scratch scratch = Scratch.Of<ExtendedDouble>(chain.States);
        var row = new Span<ExtendedDouble>(scratch.Pointer, chain.States);
        alpha.CopyTo(row);
        for (int j = 0; j < row.Length; j++)
        {
            row[j] *= chain.Exit[j];
        }

        double log = ExtendedRows.ToProbabilities(row, gamma).Log();
        return chain.Final is null ? 0 : log;
    }

    /// <summary>
    /// Gives the probability that each of the chain's sources of <paramref name="state"/> came before it, given a step's row.
    /// </summary>
    /// <param name="alpha">The step's filtered row.</param>
    /// <param name="transitions">The N×N probabilities of the transitions out of the step.</param>
    /// <param name="state">The state at the next step.</param>
    /// <param name="room">A row to work in, which holds the result.</param>
    [MethodImpl(Lanes.Hot)]
    public Span<double> Sources(StateRow alpha, ReadOnlySpan<double> transitions, int state, StateRow room)
    {
        Adjacency edges = chain.Sources;
        ReadOnlySpan<int> sources = edges[state];
        Span<double> shares = room.Values[..sources.Length];
        if (alpha.IsExtended)
        {
            Span<ExtendedDouble> products = room.Extended[..sources.Length];
            for (int k = 0; k < sources.Length; k++)
            {
                products[k] = alpha.Extended[sources[k]] * transitions[edges.Cell(state, sources[k])];
            }

            // Each share overwrites only products that have been read.
            ExtendedRows.ToProbabilities(products, shares);
            return shares;
        }

        for (int k = 0; k < sources.Length; k++)
        {
            shares[k] = alpha.Pointer[sources[k]] * transitions[edges.Cell(state, sources[k])];
        }

        Distribution.FromCounts(shares, shares);
        return shares;
    }

    /// <summary>Turns the posterior of the step after <paramref name="alpha"/>'s into that of its own step.</summary>
    /// <param name="alpha">The step's filtered row.</param>
    /// <param name="transitions">The N×N probabilities of the transitions out of the step.</param>
    /// <param name="gamma">The posterior.</param>
    /// <param name="pairs">If not empty, N×N sums to which the posterior of both steps together is added.</param>
    [MethodImpl(Lanes.Hot)]
    public void StepBack(StateRow alpha, ReadOnlySpan<double> transitions, Span<double> gamma, Span<double> pairs = default)
    {
        int states = chain.States;
        using Scratch scratch = Scratch.Of<double>(2 * StateRow.Length(states));
        var room = new StateRow((double*)scratch.Pointer, states);
        Span<double> later = room[1].Values;
        gamma.CopyTo(later);
        gamma.Clear();
        for (int j = 0; j < states; j++)
        {
            Span<double> shares = later[j] > 0 ? Sources(alpha, transitions, j, room) : default;
            ReadOnlySpan<int> sources = chain.Sources[j];
            for (int k = 0; k < shares.Length; k++)
            {
                gamma[sources[k]] += later[j] * shares[k];
                if (!pairs.IsEmpty)
                {
                    pairs[(sources[k] * states) + j] += later[j] * shares[k];
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private double EvaluateAndStep(
        ReadOnlySpan<T> observation, ReadOnlySpan<double> transitions, StateRow before, StateRow alpha, StateRow after)
    {
        using Scratch scratch = Scratch.Of<double>(Lanes.Pad(chain.States));
        var emitted = (double*)scratch.Pointer;
        if (observation.IsEmpty)
        {
            new Span<double>(emitted, Lanes.Pad(chain.States)).Fill(emission.IsInLogs ? 0 : 1);
        }
        else
        {
            emitted = emission.EvaluateRaw(observation, emitted);
        }

        return Step(emitted, transitions, before, alpha, after);
    }

    /// <summary>Gives probabilities relative to the largest, and returns the logarithm of that.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Exponentiate(double* logs, double* probabilities)
    {
        Lanes.Copy(logs, probabilities, chain.States);
        return Exponential<Lanes1>.Relative((Lanes1*)probabilities, chain.States).Value;
    }

    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    private (double Total, double Least) AdvanceAsBlock(
        ref double weights, StateRow before, double* emitted, StateRow alpha, StateRow after)
    {
        int states = chain.States;
        Lanes.CopyRow(before.Pointer, after.Pointer, states);
        _blockKernels.Forward(new KernelBlock
        {
            Weights = ref weights,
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

    [MethodImpl(Lanes.Hot)]
    private double StepInExtendedRange(
        double* emitted, ReadOnlySpan<double> transitions, StateRow before, StateRow alpha, StateRow after)
    {
        Span<ExtendedDouble> filtered = alpha.Extended, next = after.Extended;
        if (!before.IsExtended)
        {
            before.CopyTo(filtered);
        }

        double offset = ExtendedRows.Emit(before.IsExtended ? before.Extended : filtered, emitted, emission.IsInLogs, filtered);
        ExtendedDouble total = ExtendedRows.Normalize(filtered);
        ExtendedRows.Multiply(chain.Sources, transitions, filtered, next);
        alpha.Scale = after.Scale = 0;
        if (HasRecovered(next))
        {
            // Each double overwrites only values that have been read.
            for (int j = 0; j < next.Length; j++)
            {
                after.Pointer[j] = next[j].ToDouble();
            }

            after.Scale = 1;
        }

        return total.Log() + offset;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasRecovered(ReadOnlySpan<ExtendedDouble> row)
    {
        foreach (ExtendedDouble value in row)
        {
            if (value.ToDouble() < Recovered)
            {
                return false;
            }
        }

        return true;
    }
}
