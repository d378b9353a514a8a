using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>
/// Every choice of strategy, made from the model's size, the data's lengths and the hardware. None depends on the number of
/// threads, so neither does any result.
/// </summary>
/// <remarks>
/// Short sequences are sorted by length and run whole, one to a lane. Long ones are cut into pieces; consecutive pieces make a
/// chain, and chains run one to a lane (see <see cref="Relaxation{T}"/>). Either way a kernel sees one block of steps at a time.
/// </remarks>
internal sealed record Plan
{
    /// <summary>Long sequences are taken in bands of about this many steps, which bounds their checkpoints.</summary>
    public const long BandSteps = 1 << 22;

    private const int MostGroups = 64;
    private const long CheckpointBudget = 32 << 20;

    /// <summary>The sequences that advance together.</summary>
    public required int Lanes { get; init; }

    /// <summary>The usual steps between two rescalings. A block's rows should stay in the first-level cache.</summary>
    public required int BlockSteps { get; init; }

    /// <summary>The same where the cache sets no limit: no rows are kept, or a kernel works on them in place.</summary>
    public required int LongBlockSteps { get; init; }

    /// <summary>The usual steps between two checkpoints. A piece's rows should stay in the second-level cache.</summary>
    public required int PieceSteps { get; init; }

    /// <summary>The same where no rows are kept. It is longer in a sparse model, whose steps are cheap.</summary>
    public required int SweepSteps { get; init; }

    /// <summary>The most steps of a sequence that is run whole.</summary>
    public required int LongSteps { get; init; }

    /// <summary>
    /// The fewest steps of a chain, if there are more chains than lanes. It should dwarf the time to forget a start.
    /// </summary>
    public required int ChainSteps { get; init; }

    /// <summary>The steps that a thread takes at a time.</summary>
    public required int UnitSteps { get; init; }

    /// <summary>What a step of all lanes costs, in steps of a single sequence.</summary>
    public double LaneCost { get; init; } = 1;

    /// <summary>Whether to skip scaled arithmetic altogether. Only tests ask for that.</summary>
    public bool ForcesExtendedRange { get; init; }

    public static Plan For(int states, int edges, int dimensions, double bitsPerStep, long tallyLength)
    {
        int lanes = Vectors.Lanes.Widest, rowBytes = states * lanes * sizeof(double), work = edges + states;
        int stepBytes = (states + dimensions - 1) * lanes * sizeof(double);

        // A dense kernel's arithmetic hides a slower cache, and its sums of counts want long blocks. A sparse one has no such
        // cover.
        int shortestBlock = PrefersSparseKernels(states, edges) ? 16 : 32;
        int pieceSteps = Math.Clamp((320 << 10) / stepBytes, 128, 1024);
        int safeSteps = (int)(Guard.BlockBits / (bitsPerStep + 0.5));
        return new Plan
        {
            Lanes = lanes,
            BlockSteps = Math.Min(Math.Clamp((36 << 10) / rowBytes, shortestBlock, 128), safeSteps),
            LongBlockSteps = Math.Min(64, safeSteps),
            PieceSteps = pieceSteps,
            SweepSteps = PrefersSparseKernels(states, edges) ? Math.Max(pieceSteps, 512) : pieceSteps,
            LongSteps = Math.Clamp((2 << 20) / stepBytes, 256, 4096),
            ChainSteps = 1 << 14,
            UnitSteps = (int)Math.Max(Math.Clamp((1 << 20) / work, 2048, 1 << 14), Math.Min(64 * tallyLength / work, 1 << 20)),
            LaneCost = PrefersSparseKernels(states, edges) ? 1.2 : Math.Clamp(states / 8.0, 1.2, Math.Max(1.2, lanes / 2.0)),
        };
    }

    /// <summary>A sparse kernel pays about three times as much for a transition as a dense one.</summary>
    public static bool PrefersSparseKernels(int states, int edges) =>
        states > Vectors.Lanes.Most && 3L * edges <= states * states;

    /// <summary>
    /// For one sequence, picking winners with the states in a vector beats scalar code from four dense states up.
    /// </summary>
    public static bool PrefersRowViterbi(int states, int edges) => Vectors.Lanes.Widest >= 4 && edges > 3 * states;

    /// <summary>
    /// The most steps of a sequence that is run whole. With too few to fill the lanes, cutting them pays sooner.
    /// </summary>
    public int LongestWhole(int sequences) => 2 * sequences > Lanes ? LongSteps : Math.Min(LongSteps, 768);

    /// <summary>Whether sequences fill the lanes well enough to beat running them one by one.</summary>
    public bool IsWorthLanes(long totalSteps, int longest) => Lanes > 1 && totalSteps > LaneCost * longest;

    /// <summary>The steps of a piece, in a band of this many steps.</summary>
    public int PieceStepsFor(long steps, int states, bool keepsRows)
    {
        // A chain should have several pieces, as repairing its start costs a whole one. In a huge band pieces grow, to keep
        // the checkpoints in their budget, but only until a piece's own rows would take as much.
        long several = Math.Min(keepsRows ? PieceSteps : SweepSteps, Math.Max(48, (steps / (8 * Lanes)) + 1));
        long fitting = 2 * Checkpoint.Length(states) * sizeof(double) * steps / CheckpointBudget;
        return (int)Math.Max(several, Math.Min(fitting, (long)Math.Sqrt(3.0 * steps / Lanes)));
    }

    /// <summary>The groups of <see cref="Lanes"/> chains in a band: a power of two, so that threads share them evenly.</summary>
    public int GroupsFor(long steps) => 1 << (int)long.Log2(Math.Clamp(steps / ((long)Lanes * ChainSteps), 1, MostGroups));
}
