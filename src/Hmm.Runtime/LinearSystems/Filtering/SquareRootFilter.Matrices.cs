using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Kernels;

namespace Hmm.LinearSystems;

internal unsafe partial struct SquareRootFilter
{
    private const double LogRootTwoPi = 0.91893853320467274178;

    /// <summary>
    /// Computes the matrices of the next step, in the next slot, and makes them the current ones if they are sound.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void ComputeMatrices(double* values)
    {
        int slot = _slot + 1 == _slots ? 0 : _slot + 1, observed = 0;
        var step = new KalmanStep(_parameters.Shape, Root.Values, _records + ((nint)slot * _recordLength), _work);
        Panel next = step.NextRoot, precisions = step.Precisions;
        if (!_isDiffuse)
        {
            _parameters.Kernels.Advance(_parameters.System, step, ref *values, _outputs);
        }

        bool rotates = _isDiffuse || _parameters.Scales.IsDiffuse(next);
        if (rotates)
        {
            Rotate(step, values);
        }
        else if (_parameters.HasExactObservations)
        {
            ExactObservations.RemoveRounding(_parameters.System, step, values);
        }

        // The normalising constant is Π precision / √(2π). The product moves into a logarithm before it can over- or underflow.
        double product = 1, logProduct = 0;
        for (int j = 0; j < precisions.Rows; j++)
        {
            if (!double.IsNaN(values[j]))
            {
                observed++;
                if (!(precisions[j, 0] > 0))
                {
                    throw FilterFaults.NoDensity(step.InnovationRoot[j, j], j, Sequence, Time);
                }

                product *= precisions[j, 0];
                if (product is not (> 1e-100 and < 1e100))
                {
                    logProduct += Math.Log(product);
                    product = 1;
                }
            }
        }

        _logNormalizer = logProduct + Math.Log(product) - (observed * LogRootTwoPi);
        IsSteady = Roots.Agree(Root, next, rotates);
        _isComplete = observed == precisions.Rows;
        _isDiffuse = rotates && _parameters.Scales.IsDiffuse(next);
        (_step, _slot, Root, IsRotated) = (step, slot, next, rotates);
    }

    /// <summary>Computes the matrices of a step whose state is diffuse.</summary>
    private readonly void Rotate(KalmanStep step, double* values)
    {
        var rotations = new GivensRotations(_parameters);
        DynamicKalmanKernels.Advance(_parameters.System, step, ref *values, _outputs, ref rotations);
        for (int i = 0; i < step.NextRoot.Rows; i++)
        {
            if (!double.IsFinite(step.NextRoot.Squares(i)))
            {
                throw FilterFaults.Overflow("covariance", Sequence, Time);
            }
        }

        if (rotations.HasLostDigits)
        {
            throw FilterFaults.VarianceTooLarge(Sequence, Time);
        }
    }
}
