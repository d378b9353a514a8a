using System.Diagnostics;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Hmm.Kernels;

/// <summary>
/// Decides whether a new model takes up generated kernels. Unoptimised, as in a Debug build, they are many times slower than
/// the runtime's own.
/// </summary>
internal static class KernelChoice
{
    /// <summary>The <see cref="AppContext"/> switch that runs them all the same, for stepping through them.</summary>
    private const string Switch = "Hmm.RunUnoptimizedKernels";

    /// <summary>The attribute that tells the JIT whether to optimise each assembly that has been seen, if it has one.</summary>
    private static readonly ConditionalWeakTable<Assembly, DebuggableAttribute?> Attributes = [];

    /// <summary>Returns the generated kernels, or <see langword="null"/> if the model should use the runtime's.</summary>
    public static TKernels? Choose<TKernels>(TKernels? generated)
        where TKernels : class => generated is not null && ShouldRun(generated) ? generated : null;

    public static bool ShouldRun(object generated) =>
        IsOptimized(generated.GetType().Assembly) || (AppContext.TryGetSwitch(Switch, out bool isOn) && isOn);

    // Trimming may remove the attribute, and then the JIT optimises the assembly too.
    private static bool IsOptimized(Assembly assembly) =>
        Attributes.GetValue(assembly, static each => each.GetCustomAttribute<DebuggableAttribute>())
            is not { IsJITOptimizerDisabled: true };
}
