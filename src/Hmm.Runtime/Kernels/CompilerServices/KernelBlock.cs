using System.ComponentModel;
using System.Diagnostics;
using Hmm.Core;

namespace Hmm.CompilerServices;

/// <summary>The buffers of one call to <see cref="HmmKernels"/>: a few dozen steps of <see cref="Lanes"/> sequences.</summary>
/// <remarks>
/// A row holds one step: state <c>j</c> of lane <c>l</c> is at <c>j * Lanes + l</c>. Only the runtime fills in a block, and
/// it sizes every buffer.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public unsafe ref struct KernelBlock
{
    internal ref double Weights;
    internal double* CarryRow;
    internal double* SpareRow;
    internal double* EmissionRows;
    internal double* OutputRows;
    internal double* AlphaRows;
    internal double* CountMatrix;
    internal byte* WinnerRows;

    /// <summary>Gets the number of sequences that advance together.</summary>
    public int Lanes { readonly get; internal set; }

    /// <summary>Gets the number of steps, which is at least 1.</summary>
    public int Steps { readonly get; internal set; }

    /// <summary>Gets the distance from one row to the next, in values.</summary>
    public int Stride { readonly get; internal set; }

    /// <summary>Gets the N×N transition probabilities, row-major; for Viterbi, their logarithms.</summary>
    public readonly ref double Transitions => ref Weights;

    /// <summary>Gets the row that enters the block, which the kernel replaces with the row that leaves it.</summary>
    public readonly ref double Carry => ref *CarryRow;

    /// <summary>Gets a row that the kernel may use as it likes.</summary>
    public readonly ref double Spare => ref *SpareRow;

    /// <summary>Gets a row of emission probabilities for each step; for Viterbi, their logarithms.</summary>
    public readonly ref double Emissions => ref *EmissionRows;

    /// <summary>Gets a row for each step, for the kernel to fill.</summary>
    public readonly ref double Output => ref *OutputRows;

    /// <summary>Gets the forward row of the step before the block, followed by that of each step.</summary>
    public readonly ref double Alpha => ref *AlphaRows;

    /// <summary>Gets the N×N sums that, multiplied by the transition probabilities, are the expected transitions.</summary>
    public readonly ref double Counts => ref *CountMatrix;

    /// <summary>
    /// Gets, at <c>(t * N + j) * Lanes + l</c>, the best state at step <c>t</c> for a path that goes on to <c>j</c>.
    /// </summary>
    public readonly ref byte Winners => ref *WinnerRows;

    /// <summary>Checks what every kernel relies on.</summary>
    [Conditional("CHECKED")]
    internal readonly void AssertValid(int states, bool inLogs)
    {
        Debug.Assert(Steps >= 1 && Lanes is 1 or 2 or 4 or 8 && Stride >= states * Lanes, "The block's sizes are impossible.");
        Canaries.AssertInOneBuffer(CarryRow, states * Lanes);
        Canaries.AssertInOneBuffer(EmissionRows, (long)Steps * Stride);
        Canaries.AssertInOneBuffer(OutputRows, (long)Steps * Stride);
        (double least, double most) = inLogs ? (double.NegativeInfinity, double.MaxValue) : (0, 1 + 1e-9);
        for (nint t = 0; t < Steps; t++)
        {
            foreach (double value in new ReadOnlySpan<double>(EmissionRows + (t * Stride), states * Lanes))
            {
                Debug.Assert(value >= least && value <= most, "An emission is NaN, or is a probability outside 0 to 1.");
            }
        }
    }
}
