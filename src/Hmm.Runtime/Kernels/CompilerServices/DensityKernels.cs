using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>
/// The log-density of one family and dimension. Generated code implements this class; applications do not use it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class DensityKernels
{
    /// <summary>Fills the block's output.</summary>
    /// <param name="block">The points, and the distribution to evaluate at them.</param>
    public abstract void LogDensity(in DensityBlock block);
}

/// <summary>The buffers of one call to <see cref="DensityKernels"/>: one distribution, and tiles of points.</summary>
/// <remarks>
/// A tile holds <see cref="Lanes"/> points: a vector for each dimension, with NaN for a missing value, and then one more vector.
/// For a Gaussian with correlations, the constants are the log-density at the mean, the mean, and a row-major D×D lower triangle
/// U, so that |U (x − mean)|² is subtracted; the runtime replaces the results of points with missing values. For the other
/// families the result is the last vector plus a term for each value that is present, from three constants a dimension.
/// The <c>Term</c> of each family's description gives its formula, and what its constants mean.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public unsafe ref struct DensityBlock
{
    internal double* PointTiles;
    internal double* ConstantRow;
    internal double* OutputRows;

    /// <summary>Gets the points of a tile: 2, 4 or 8.</summary>
    public int Lanes { readonly get; internal set; }

    /// <summary>Gets the number of tiles.</summary>
    public int Tiles { readonly get; internal set; }

    /// <summary>Gets the distance from one tile's output to the next one's, in values.</summary>
    public int Stride { readonly get; internal set; }

    /// <summary>Gets the tiles, end to end.</summary>
    public readonly ref double Points => ref *PointTiles;

    /// <summary>Gets the constants of the distribution.</summary>
    public readonly ref double Constants => ref *ConstantRow;

    /// <summary>Gets a vector for each tile, for the kernel to fill.</summary>
    public readonly ref double Output => ref *OutputRows;
}
