using System.Runtime.CompilerServices;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>
/// Every choice of strategy, made from the model's size, the data's lengths and the hardware. None depends on the number of
/// threads, so neither does any result.
/// </summary>
/// <remarks>
/// Short sequences are sorted by length and run whole, one to a lane. Long ones are cut into segments; consecutive segments make
/// a section, and sections run one to a lane (see <see cref="SpeculativeSweep"/>). Either way a kernel sees one block of steps at
/// a time.
/// </remarks>
internal sealed record Plan
{
    /// <summary>Long sequences are taken in tables of about this many steps, which bounds their checkpoints.</summary>
    public const long TableSteps = 1 << 22;

    private const int MostGroups = 64;
    private const long CheckpointBudget = 32 << 20;

    /// <summary>The bytes of a block's rows, which should fit the first-level cache.</summary>
    private const int FirstLevelBytes = 36 << 10;

    /// <summary>The bytes of a segment's rows, which should fit the second-level cache.</summary>
    private const int SecondLevelBytes = 320 << 10;

    /// <summary>The bytes of the rows of a group of whole sequences.</summary>
    private const int WholeGroupBytes = 2 << 20;

    /// <summary>The most steps of a sequence that is run whole, in a batch that fills at most half of the lanes.</summary>
    private const int MostWholeStepsIfFew = 768;

    /// <summary>The segments that a section should have, unless they would be shorter than the fewest steps.</summary>
    private const int SegmentsPerSection = 8;
    private const int FewestSegmentSteps = 48;

    /// <summary>The sequences that advance together.</summary>
    public required int Lanes { get; init; }

    /// <summary>The usual steps between two rescalings. A block's rows should stay in the first-level cache.</summary>
    public required int BlockSteps { get; init; }

    /// <summary>The same where the cache sets no limit: no rows are kept, or a kernel works on them in place.</summary>
    public required int LongBlockSteps { get; init; }

    /// <summary>The usual steps between two checkpoints. A segment's rows should stay in the second-level cache.</summary>
    public required int SegmentSteps { get; init; }

    /// <summary>The same where no rows are kept. It is longer in a sparse model, whose steps are cheap.</summary>
    public required int UnkeptSegmentSteps { get; init; }

    /// <summary>The most steps of a sequence that is run whole.</summary>
    public required int MostWholeSteps { get; init; }

    /// <summary>
    /// The fewest steps of a section, if there are more sections than lanes. It should be far more than it takes to forget a
    /// start.
    /// </summary>
    public required int SectionSteps { get; init; }

    /// <summary>The steps that a thread takes at a time.</summary>
    public required int UnitSteps { get; init; }

    /// <summary>The longest warm-up with which posteriors are taken in a <see cref="TwoPassSweep{T}"/>; 0 for never.</summary>
    public int MostWarmUpSteps { get; init; }

    /// <summary>The rounds of every two-pass sweep that has succeeded under this plan or a copy. Only tests read it.</summary>
    public StrongBox<long> TwoPassRounds { get; } = new();

    /// <summary>How many tables have been swept in one lane of several under this plan or a copy. Only tests read it.</summary>
    public StrongBox<long> TablesInOrder { get; } = new();

    /// <summary>What a step of all lanes costs, in steps of a single sequence.</summary>
    public double LaneCost { get; init; } = 1;

    /// <summary>
    /// The most work a step at which <see cref="EmitterPass{T}"/> beats full lanes; 0 rules it out. The unit is the transitions
    /// from one pair of states to another.
    /// </summary>
    public double EmitterWork { get; init; }

    /// <summary>Unless <see langword="null"/>, counts the calls that <see cref="EmitterPass{T}"/> finishes, for tests.</summary>
    public StrongBox<int>? EmitterCalls { get; init; }

    /// <summary>The most steps of a sequence that <see cref="ShortCalls"/> tries, if the model has them.</summary>
    public int MostCallSteps { get; init; } = ShortCalls.MostSteps;

    /// <summary>Whether Viterbi runs in fixed point when the transitions suit that.</summary>
    public bool AllowsFixedPoint { get; init; } = true;

    /// <summary>Whether a pass that keeps no rows looks symbols up inside the kernel. The matrix must be dense.</summary>
    public bool FusesLookup { get; init; }

    /// <summary>
    /// Unless <see langword="null"/>, the k of <see cref="KGrams"/> for any call; 0 for none. Only tests set it.
    /// </summary>
    public int? GramLength { get; init; }

    /// <summary>Whether any categorical model takes <see cref="RunPhrases"/>, for symbol 0. Only tests ask for that.</summary>
    public bool ForcesRunPhrases { get; init; }

    /// <summary>The steps between two rescalings of a <see cref="PhrasePass{T}"/>.</summary>
    public required int PhraseBlockSteps { get; init; }

    /// <summary>How many groups a <see cref="PhrasePass{T}"/> has left to a scaled pass. Only tests read it.</summary>
    public StrongBox<long> RefusedByPhrases { get; } = new();

    /// <summary>The rows of the table of <see cref="GramDecoding{T}"/> that a step repays; 0 rules it out.</summary>
    public double CostRowsPerStep { get; init; } = 1.0 / 48;

    /// <summary>Whether to skip scaled arithmetic altogether. Only tests ask for that.</summary>
    public bool ForcesExtendedRange { get; init; }

    /// <summary>How many steps have run in extended range under this plan or a copy of it. Only tests read it.</summary>
    public StrongBox<long> ExtendedSteps { get; } = new();

    public static Plan For(ChainStructure structure, int dimensions, double bitsPerStep, long sumsLength)
    {
        (int states, int edges) = (structure.States, structure.Edges);
        int lanes = Core.Lanes.Widest, rowBytes = states * lanes * sizeof(double), work = edges + states;
        int stepBytes = (states + dimensions - 1) * lanes * sizeof(double);

        // A dense kernel does enough arithmetic to hide the second-level cache, and sums its counts faster in long blocks. A
        // sparse one does not, so its blocks may be shorter.
        int shortestBlock = structure.IsSparse ? 16 : 32;
        int segmentSteps = Math.Clamp(SecondLevelBytes / stepBytes, 128, 1024);
        int wholeSteps = Math.Clamp(WholeGroupBytes / stepBytes, 256, 4096);
        int safeSteps = (int)(Guard.BlockBits / (bitsPerStep + 0.5));
        return new Plan
        {
            Lanes = lanes,
            BlockSteps = Math.Min(Math.Clamp(FirstLevelBytes / rowBytes, shortestBlock, 128), safeSteps),
            LongBlockSteps = Math.Min(64, safeSteps),

            // Every k divides 12, so that no block of k-grams ends in a short one.
            PhraseBlockSteps = (int)(Guard.PhraseBlockBits / (bitsPerStep + 0.5)) / 12 * 12,
            SegmentSteps = segmentSteps,
            UnkeptSegmentSteps = structure.IsSparse ? Math.Max(segmentSteps, 512) : segmentSteps,
            MostWholeSteps = wholeSteps,
            SectionSteps = 1 << 14,
            MostWarmUpSteps = wholeSteps / 2,
            UnitSteps = (int)Math.Max(Math.Clamp((1 << 20) / work, 2048, 1 << 14), Math.Min(64 * sumsLength / work, 1 << 20)),
            EmitterWork = states < 8 ? 0 : (edges + (8.0 * states)) / (9 * lanes),
            LaneCost = structure.IsSparse ? 1.2 : Math.Clamp(states / 8.0, 1.2, Math.Max(1.2, lanes / 2.0)),

            // The fused kernel pays for the transitions that do not exist, and for the padding of a row.
            FusesLookup = states > 8 && 4L * edges >= 3L * states * Core.Lanes.Pad(states),
        };
    }

    public void CountExtendedSteps(int steps) => Interlocked.Add(ref ExtendedSteps.Value, steps);

    public void CountTwoPassRounds(int rounds) => Interlocked.Add(ref TwoPassRounds.Value, rounds);

    /// <summary>
    /// The most steps of a sequence that is run whole. With too few to fill the lanes, cutting them pays sooner.
    /// </summary>
    public int LongestWhole(int sequences) =>
        2 * sequences > Lanes ? MostWholeSteps : Math.Min(MostWholeSteps, MostWholeStepsIfFew);

    public bool IsShortCall(int steps) => steps > 0 && steps <= MostCallSteps && !ForcesExtendedRange;

    /// <summary>Whether sequences fill the lanes well enough to beat running them one by one.</summary>
    public bool IsWorthLanes(long totalSteps, int longest) => Lanes > 1 && totalSteps > LaneCost * longest;

    /// <summary>How many of these segments a thread takes at a time: whole groups of lanes.</summary>
    public int UnitSegments(SegmentList segments, int factor = 1)
    {
        int typicalSteps = segments.Count == 0 ? UnitSteps : Math.Max(segments[0].Steps / 2, segments[segments.Count / 2].Steps);
        return Lanes * Math.Max(1, factor * UnitSteps / Lanes / typicalSteps);
    }

    /// <summary>The steps of a segment, in a table of this many steps.</summary>
    public int SegmentStepsFor(long steps, int states, bool keepsRows)
    {
        // A section should have several segments, as running its start again costs a whole one.
        long forSections = Math.Max(FewestSegmentSteps, (steps / (SegmentsPerSection * Lanes)) + 1);
        long usual = Math.Min(keepsRows ? SegmentSteps : UnkeptSegmentSteps, forSections);

        // In a huge table segments grow, until their checkpoints, two for each, fit the budget.
        long forBudget = 2 * Checkpoint.Length(states) * sizeof(double) * steps / CheckpointBudget;

        // But longer segments need more rows. With L steps to a segment, checkpoints take about 2 × 3N × steps / L values, and
        // a group's emissions and alpha take 2N × Lanes × L. The sum is least where they are equal, at L² = 3 × steps / Lanes.
        long forLeastMemory = (long)Math.Sqrt(3.0 * steps / Lanes);
        return (int)Math.Max(usual, Math.Min(forBudget, forLeastMemory));
    }

    /// <summary>
    /// The groups of <see cref="Lanes"/> sections in a table: a power of two, so that threads share them evenly.
    /// </summary>
    public int GroupsFor(long steps, int forgettingSteps = 0) =>
        1 << (int)long.Log2(Math.Clamp(steps / (Lanes * Math.Max(SectionSteps, 8L * forgettingSteps)), 1, MostGroups));

    /// <summary>Whether a table has several groups, whose sections may be too short for a chain that forgets slowly.</summary>
    public bool IsWorthProbing(long steps) => Lanes > 1 && GroupsFor(steps) > 1;

    /// <summary>Whether the chain forgets so fast that warm-ups cost less than sweeps.</summary>
    public bool TakesTwoPasses(in SegmentTable table) =>
        table.ForgettingSteps > 0 && table.ForgettingSteps <= Math.Min(MostWarmUpSteps, table.Steps / Lanes);

    /// <summary>The steps of a segment that has a warm-up. It may outgrow the cache, to be several times as long.</summary>
    public int WarmedSegmentSteps(int warmUpSteps) => Math.Max(SegmentSteps, Math.Min(4 * warmUpSteps, MostWholeSteps));
}
