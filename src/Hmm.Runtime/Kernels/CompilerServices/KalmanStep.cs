using System.ComponentModel;
using System.Runtime.CompilerServices;
using Hmm.Rules;

namespace Hmm.CompilerServices;

/// <summary>
/// The matrices of one step of the Kalman filter. They depend on which values are missing, but not on the values, so many steps
/// can share them. Applications do not use it.
/// </summary>
/// <remarks>
/// Given the past, the state is its mean plus <c>S ε</c>, where the sources ε are independent standard normals. The step splits
/// them into the whitened innovation e, the next step's sources ε′, and a rest η: <c>ε = G e + H ε′ + E η</c>.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly unsafe struct KalmanStep
{
    private readonly double* _root;
    private readonly double* _record;
    private readonly double* _work;
    private readonly int _states;
    private readonly int _dimensions;

    internal KalmanStep(in SystemShape shape, double* root, double* record, double* work)
    {
        _root = root;
        _record = record;
        _work = work;
        _states = shape.States;
        _dimensions = shape.Dimensions;
    }

    /// <summary>Gets the input S, the lower-triangular root of the predicted covariance, N×N.</summary>
    public Panel Root => new(_root, _states, _states);

    /// <summary>
    /// Gets the reciprocal of each diagonal value of <see cref="InnovationRoot"/>, or 0 for a missing value, D×1.
    /// </summary>
    public Panel Precisions => new(_record, _dimensions, 1);

    /// <summary>Gets L, the lower-triangular root of the innovation covariance, D×D. A missing value's column is 0.</summary>
    public Panel InnovationRoot => new(_record + SystemShape.Pad(_dimensions), _dimensions, _dimensions);

    /// <summary>Gets K = S G, which turns the whitened innovation into the correction of the mean, N×D.</summary>
    public Panel Gain => StateColumns(0, _dimensions);

    /// <summary>Gets S′, the next step's <see cref="Root"/>.</summary>
    public Panel NextRoot => StateColumns(_dimensions, _states);

    /// <summary>Gets the filtered or the smoothed covariance, N×N.</summary>
    public Panel Covariance => StateColumns(_dimensions + _states, _states);

    /// <summary>Gets G, N×D.</summary>
    public Panel SourceGain => StateColumns(_dimensions + (2 * _states), _dimensions);

    /// <summary>Gets H, N×N.</summary>
    public Panel SourceLink => StateColumns(2 * (_dimensions + _states), _states);

    /// <summary>Gets E, N×(2N + D).</summary>
    public Panel SourceRest => StateColumns((2 * _dimensions) + (3 * _states), (2 * _states) + _dimensions);

    /// <summary>Scratch for the runtime's own kernels.</summary>
    internal double* Work => _work;

    internal static int RecordLength(in SystemShape shape, KalmanOutputs outputs)
    {
        (int n, int d) = (shape.States, shape.Dimensions);
        int stateColumns = outputs == KalmanOutputs.Sources ? (3 * d) + (5 * n) : d + (2 * n);
        return (SystemShape.Pad(d) * (1 + d)) + (SystemShape.Pad(n) * stateColumns);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Panel StateColumns(int start, int count) =>
        new(_record + (SystemShape.Pad(_dimensions) * (1 + _dimensions)) + (SystemShape.Pad(_states) * start), _states, count);
}
