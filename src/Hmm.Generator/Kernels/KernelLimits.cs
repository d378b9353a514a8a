namespace Hmm.Generator.Kernels;

/// <summary>The largest model that gets kernels of its own. The measurements behind it are in docs/performance.md.</summary>
internal static class KernelLimits
{
    public const int MaxStates = 128;

    /// <summary>Those of a dense model of 48 states.</summary>
    public const int MaxTransitions = 48 * 48;

    public static bool CanCompile(int states, long transitions) => states <= MaxStates && transitions <= MaxTransitions;
}
