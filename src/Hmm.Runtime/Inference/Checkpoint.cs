using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>
/// The state of one sequence's recurrence between two segments: scaled probabilities, Viterbi's scores, or one row in extended
/// range.
/// </summary>
internal readonly unsafe struct Checkpoint(double* values, int states)
{
    /// <summary>The difference, in nats, within which two of Viterbi's checkpoints are the same.</summary>
    public const double ScoreAgreement = 1e-11;

    /// <summary>A state this many nats behind the best is taken to be off the best path, which is then checked.</summary>
    private const double FarBehind = -50;

    /// <summary>Whether this stands for no checkpoint: the segment is at an end of its sequence.</summary>
    public bool IsNone => values is null;

    /// <summary>The row that enters the next segment.</summary>
    public Span<double> Carry => new(values, states);

    /// <summary>For each state, a bound on what <see cref="Carry"/> has lost to underflow.</summary>
    public Span<double> Bounds => new(values + states, states);

    /// <summary>For Viterbi, which has no bounds, the row that the segment was run from.</summary>
    public Span<double> Entered => Bounds;

    /// <summary>Going forward, the row of the segment's last step.</summary>
    public Span<double> Last => new(values + (2 * states), states);

    /// <summary>A bound on all that <see cref="Last"/> has lost.</summary>
    public ref double LastBound => ref values[3 * states];

    /// <summary>
    /// The logarithm of the factor that the segment took out of its rows; NaN if scaled arithmetic failed in it.
    /// </summary>
    public ref double LogScale => ref values[(3 * states) + 1];

    /// <summary>Whether the checkpoint holds <see cref="Extended"/> in place of its three rows of doubles.</summary>
    public bool IsExtended => LastBound < 0;

    /// <summary>
    /// Going forward, the row of the segment's last step; going backward, the row that enters the next segment.
    /// </summary>
    public Span<ExtendedDouble> Extended => new(values, states);

    public static long Length(int states) => (3 * states) + 2;

    /// <summary>The checkpoint this many places further on in a table.</summary>
    public Checkpoint this[long index] => new(values + (index * Length(states)), states);

    private Span<double> All => new(values, (int)Length(states));

    public void CopyTo(Checkpoint other) => All.CopyTo(other.All);

    public void Clear() => All.Clear();

    /// <summary>Whether all that was computed from the probabilities in <paramref name="used"/> also holds for these.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool AgreesWith(Checkpoint used)
    {
        for (int j = 0; j < states; j++)
        {
            if (Math.Abs(Carry[j] - used.Carry[j]) > Guard.Agreement * used.Carry[j] || Bounds[j] > used.Bounds[j])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The same where <see cref="Last"/> was used too, as it is to count the transitions into a segment.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool AgreesInLastWith(Checkpoint used)
    {
        for (int j = 0; j < states; j++)
        {
            if (Math.Abs(Last[j] - used.Last[j]) > (Guard.Agreement * used.Last[j]) + Guard.Underflow)
            {
                return false;
            }
        }

        return AgreesWith(used);
    }

    /// <summary>Going forward, whether two rows of beta, in any scales, give the last step the same posterior.</summary>
    /// <param name="beta">One row.</param>
    /// <param name="other">The other.</param>
    /// <param name="negligible">A difference in probability that is allowed however small the probability is.</param>
    [MethodImpl(Lanes.Hot)]
    public bool PosteriorsAgree(ReadOnlySpan<double> beta, ReadOnlySpan<double> other, double negligible)
    {
        double total = 0, otherTotal = 0;
        for (int j = 0; j < states; j++)
        {
            total += Last[j] * beta[j];
            otherTotal += Last[j] * other[j];
        }

        // A total of 0 gives NaN, which agrees with nothing.
        bool agree = true;
        for (int j = 0; j < states; j++)
        {
            double gamma = Last[j] * beta[j] / total;
            agree &= Math.Abs(gamma - (Last[j] * other[j] / otherTotal)) <= (Guard.Agreement * gamma) + negligible;
        }

        return agree;
    }

    /// <summary>The same as <see cref="AgreesWith"/> for Viterbi's scores.</summary>
    /// <remarks>
    /// A state that nothing leads back to falls further behind for ever, so no two runs agree on it. A score that is too high
    /// will do there: all that follows is then an upper bound, which is exact if the best path does not use that score.
    /// </remarks>
    [MethodImpl(Lanes.Hot)]
    public bool ScoresAgreeWith(Checkpoint used)
    {
        for (int j = 0; j < states; j++)
        {
            // Two scores of −∞ differ by NaN, which is not greater than anything.
            double excess = used.Carry[j] - Carry[j];
            if (excess < -ScoreAgreement || (excess > ScoreAgreement && used.Carry[j] > FarBehind))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Makes this a checkpoint of probabilities that rules no state out.</summary>
    public void SetUniform()
    {
        Clear();
        Carry.Fill(1.0 / states);
    }

    public void SetExtended(ReadOnlySpan<ExtendedDouble> row)
    {
        row.CopyTo(Extended);
        LastBound = -1;
    }

    /// <summary>Sets <see cref="Carry"/> from an exact row, and drops the states that are too small for it.</summary>
    public void SetScaled(ReadOnlySpan<ExtendedDouble> carry)
    {
        for (int j = 0; j < states; j++)
        {
            double value = carry[j].ToDouble();
            bool dropped = value < Guard.DropBelow && !carry[j].IsZero;
            Carry[j] = dropped ? 0 : value;
            Bounds[j] = dropped ? Guard.CheckpointBound : 0;
        }

        LastBound = Guard.Underflow;
    }

    /// <summary>Whether a recurrence that goes on from here starts from the exact value of each state that is needed.</summary>
    public bool HasLostNothing(ReadOnlySpan<bool> needed)
    {
        if (IsExtended)
        {
            return true;
        }

        for (int j = 0; j < states; j++)
        {
            if (needed[j] && Bounds[j] > 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Going forward, the sum of each state's probability at the segment's last step times its weight.</summary>
    public ExtendedDouble DotLast(ReadOnlySpan<double> weights)
    {
        ExtendedDouble sum = default;
        for (int j = 0; j < states; j++)
        {
            sum += (IsExtended ? Extended[j] : ExtendedDouble.Of(Last[j])) * weights[j];
        }

        return sum;
    }
}
