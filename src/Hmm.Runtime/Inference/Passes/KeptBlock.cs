namespace Hmm.Inference;

/// <summary>
/// A block whose rows were kept. Going forward, the row before its first is the previous step's, in the same scale.
/// </summary>
internal readonly unsafe struct KeptBlock<TLanes>(
    TLanes exponent, double* emissions, TLanes* offsets, double* rows, int start, int steps)
    where TLanes : unmanaged
{
    public const double Ln2 = 0.6931471805599453;

    /// <summary>The power of two that the pass had taken out before this block.</summary>
    public readonly TLanes Exponent = exponent;
    public readonly double* Emissions = emissions;

    /// <summary>The logarithm of the factor taken out of each emission row; <see langword="null"/> if there is none.</summary>
    public readonly TLanes* Offsets = offsets;
    public readonly double* Rows = rows;
    public readonly int Start = start;
    public readonly int Steps = steps;
}
