namespace Hmm.Generator.Kernels;

/// <summary>The sizes that decide which kernels a model gets. The measurements behind them are in docs/performance.md.</summary>
internal static class KernelLimits
{
    public const int MaxStates = 128;

    /// <summary>As many as a dense model of 48 states has.</summary>
    public const int MaxTransitions = 48 * 48;

    /// <summary>A step with a matrix of its own is one method, which must stay below <see cref="MaxSliceEdges"/>.</summary>
    public const int MaxVaryingStates = 12;

    public static bool CanCompile(int states, long transitions) => states <= MaxStates && transitions <= MaxTransitions;

    /// <summary>
    /// The most edges in one slice. In unoptimised code each edge has its own temporaries on the stack: at 512 bits, about 700
    /// bytes if it records a winner, and far less if not. These limits keep a call well within a stack of 256 KB.
    /// </summary>
    public static int MaxSliceEdges(Semiring semiring) => semiring.HasWinners ? 192 : 384;

    /// <summary>Whether a step is small enough for one method, which then keeps the carry in locals from step to step.</summary>
    public static bool KeepsCarryInLocals(TransitionGraph graph) => graph.States <= 32 && graph.Edges.Length <= 64;

    /// <summary>Whether a step has so little arithmetic for each state that storing its row is what takes the time.</summary>
    public static bool IsBoundByStores(TransitionGraph graph) => KeepsCarryInLocals(graph) && graph.States > 8;

    /// <summary>
    /// Whether to print scalar code. If not, a single sequence runs on the runtime's kernel, which vectorises over the states.
    /// </summary>
    public static bool HasScalarKernels(TransitionGraph graph) => graph.Edges.Length <= Math.Max(25, 3 * graph.States);
}
