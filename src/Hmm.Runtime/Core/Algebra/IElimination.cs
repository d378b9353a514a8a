using System.Runtime.CompilerServices;
using Hmm.CompilerServices;

namespace Hmm.Core;

/// <summary>The arithmetic of a step of the square-root filter.</summary>
internal unsafe interface IElimination
{
    /// <summary>Says that the arrays from now on start with the rows of the state, not with those of the observation.</summary>
    void BeginPrediction();

    /// <inheritdoc cref="PanelMath.Multiply(in Panel, in Panel, in Panel)"/>
    void Multiply(in Panel left, in Panel right, in Panel target);

    /// <summary>Conditions the later rows on one row, as <see cref="Roots.Eliminate"/> describes.</summary>
    double Eliminate(in Panel array, int pivot, double* column);
}

/// <summary>Modified Gram-Schmidt, which the generator unrolls. Its error is relative to a row's largest weight.</summary>
internal readonly unsafe struct GramSchmidt : IElimination
{
    public void BeginPrediction()
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(in Panel left, in Panel right, in Panel target) => PanelMath.Multiply(left, right, target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Eliminate(in Panel array, int pivot, double* column) => Roots.Eliminate(array, pivot, column);
}
