namespace Hmm.Generator.Kernels;

/// <summary>The largest model that gets kernels of its own. The measurements behind it are in docs/performance.md.</summary>
internal static class KernelLimits
{
    public const int MaxStates = 128;

    /// <summary>Those of a dense model of 48 states.</summary>
    public const int MaxTransitions = 48 * 48;

    public static bool CanCompile(int states, long transitions) => states <= MaxStates && transitions <= MaxTransitions;

    /// <summary>
    /// The most edges in one tile. Unoptimised, each takes its own stack: at 512 bits, about 700 bytes if it records a winner,
    /// and far less if not. These keep a call well within a stack of 256 KB.
    /// </summary>
    public static int MaxTileEdges(Semiring semiring) => semiring.HasWinners ? 192 : 384;

    /// <summary>Whether a step is small enough for one method, which then keeps the carry in locals from step to step.</summary>
    public static bool KeepsCarryInLocals(TransitionGraph graph) => graph.States <= 32 && graph.Edges.Length <= 64;

    /// <summary>Whether a step has so little arithmetic for each state that storing its row is what takes the time.</summary>
    public static bool IsBoundByStores(TransitionGraph graph) => KeepsCarryInLocals(graph) && graph.States > 8;

    /// <summary>
    /// Whether to print scalar code. Otherwise the runtime's kernel, with the states in a vector, runs a lone sequence.
    /// </summary>
    public static bool HasScalarKernels(TransitionGraph graph) => graph.Edges.Length <= Math.Max(25, 3 * graph.States);
}
