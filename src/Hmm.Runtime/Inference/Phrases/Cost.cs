namespace Hmm.Inference;

/// <summary>Viterbi's scores in fixed point. A cost is a negated log-probability, as a whole number of units.</summary>
/// <remarks>
/// The lowest bits of a matrix's entry hold its source state, so one minimum gives both the best cost and the lowest state that
/// it comes from. Positive doubles are in the same order as their bits, so that minimum can be the one for doubles, which all
/// hardware has.
/// </remarks>
internal static class Cost
{
    /// <summary>The bits below the unit, which hold a state.</summary>
    public const int StateBits = 3;
    public const long StateMask = (1 << StateBits) - 1;

    /// <summary>A cost of 0 in a row. It keeps the row's bits from being those of subnormal doubles.</summary>
    public const long Zero = 1L << 52;

    /// <summary>The cost of probability 0. The sum of two still has the bits of a finite double.</summary>
    public const long Impossible = 7L << 59;

    /// <summary>Every cost of a possible path in a block is below this.</summary>
    public const long Possible = 13L << 58;

    /// <summary>The largest possible entry of a matrix.</summary>
    public const long MostPerGram = 1L << 56;

    /// <summary>The furthest that a state may be behind the best at the start of a block.</summary>
    public const long MostLag = 1L << 60;

    /// <summary>The most symbols of a gram, whose states are written as one 128-bit vector.</summary>
    public const int LongestGram = 4;

    /// <summary>The grams of a block, which are too few to take a state from <see cref="MostLag"/> to impossible.</summary>
    public const int BlockGrams = 32;
}
