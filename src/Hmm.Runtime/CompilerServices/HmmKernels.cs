using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>
/// The recurrences of one transition graph. Generated code implements this class; applications do not use it.
/// </summary>
/// <remarks>
/// A kernel is plain arithmetic over one <see cref="KernelBlock"/>. It knows nothing of the emission family, of where
/// sequences start and end, or of scaling: the runtime sees to those between blocks.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class HmmKernels
{
    /// <summary>Gets whether the output of <see cref="Expect"/> may be the same memory as the steps' own forward rows.</summary>
    public virtual bool ExpectsInPlace => false;

    /// <summary>Tells whether there are kernels for blocks of this many lanes: 1, 2, 4 or 8.</summary>
    /// <param name="lanes">The number of sequences that advance together.</param>
    /// <returns><see langword="false"/> to have the runtime use its own kernels at this width.</returns>
    public abstract bool Supports(int lanes);

    /// <summary>
    /// From the first step to the last: <c>output[t] = carry * emissions[t]</c>, then <c>carry = output[t] A</c>.
    /// </summary>
    /// <param name="block">The steps to run. Its output may be the same memory as its emissions.</param>
    public abstract void Forward(in KernelBlock block);

    /// <summary>
    /// From the last step to the first: <c>output[t] = carry</c>, then <c>carry = A (carry * emissions[t])</c>.
    /// </summary>
    /// <param name="block">The steps to run.</param>
    public abstract void Backward(in KernelBlock block);

    /// <summary>
    /// Runs <see cref="Backward"/> with <c>output[t] = alpha[t + 1] * carry</c>, and adds
    /// <c>alpha[t][i] carry[j] emissions[t][j]</c>, over all steps and lanes, to <c>counts[i][j]</c>.
    /// </summary>
    /// <param name="block">The steps to run. Its emissions may be overwritten.</param>
    public abstract void Expect(in KernelBlock block);

    /// <summary>Runs <see cref="Forward"/> on logarithms, in the max-plus semiring, and records each winner.</summary>
    /// <param name="block">The steps to run. Its output may be the same memory as its emissions.</param>
    public abstract void Viterbi(in KernelBlock block);
}
