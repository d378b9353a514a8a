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

    /// <summary>Gets whether <see cref="Propagate"/> is faster than <see cref="Forward"/>.</summary>
    public virtual bool CanPropagate => false;

    /// <summary>Gets whether <see cref="Advance"/> is implemented.</summary>
    public virtual bool CanAdvance => false;

    /// <summary>Runs one step of <see cref="Forward"/> on one sequence, without the cost of a block.</summary>
    /// <param name="transitions">The N×N transition probabilities, row-major.</param>
    /// <param name="carry">The row that enters the step.</param>
    /// <param name="emission">The emission probabilities.</param>
    /// <param name="output">Receives the step's row. It may be the same memory as the emissions.</param>
    /// <param name="following">Receives the row that leaves the step.</param>
    /// <returns>The sum of the output, and the smallest value of the row that leaves.</returns>
    public virtual (double Total, double Least) Advance(
        ref double transitions, ref double carry, ref double emission, ref double output, ref double following) =>
        throw new NotSupportedException("These kernels run only whole blocks.");

    /// <summary>Tells whether there are kernels for blocks of this many lanes: 1, 2, 4 or 8.</summary>
    /// <param name="lanes">The number of sequences that advance together.</param>
    /// <returns><see langword="false"/> to have the runtime use its own kernels at this width.</returns>
    public abstract bool Supports(int lanes);

    /// <summary>
    /// From the first step to the last: <c>output[t] = carry * emissions[t]</c>, then <c>carry = output[t] A</c>.
    /// </summary>
    /// <param name="block">The steps to run. Its output may be the same memory as its emissions.</param>
    public abstract void Forward(in KernelBlock block);

    /// <summary>Runs <see cref="Forward"/> for the sake of its carry alone, and need not write the output.</summary>
    /// <param name="block">The steps to run.</param>
    public virtual void Propagate(in KernelBlock block) => Forward(block);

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
