using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Kernels;

namespace Hmm.LinearSystems;

internal unsafe partial struct ForwardPass
{
    private const double LogRootTwoPi = 0.91893853320467274178;

    /// <summary>
    /// Computes the matrices of the next step, in the next slot, and makes them the current ones if they are sound.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void Advance(double* values)
    {
        int slot = _slot + 1 == _slots ? 0 : _slot + 1, observed = 0;
        var step = new KalmanStep(_parameters.Shape, Root.Values, _records + ((nint)slot * _recordLength), _work);
        Panel next = step.NextRoot, precisions = step.Precisions;
        if (!_isVast)
        {
            _parameters.Kernels.Advance(_parameters.System, step, ref *values, _outputs);
        }

        bool rotates = _isVast || _parameters.Scales.IsVast(next);
        if (rotates)
        {
            Rotate(step, values);
        }
        else if (_parameters.HasExactObservations)
        {
            ExactObservations.RemoveRounding(_parameters.System, step, values);
        }

        // The density at the predicted mean is Π precision / √(2π). The product is flushed before it can leave the range.
        double product = 1, logPeak = 0;
        for (int j = 0; j < precisions.Rows; j++)
        {
            if (!double.IsNaN(values[j]))
            {
                observed++;
                product *= precisions[j, 0] > 0 ? precisions[j, 0]
                    : throw FilterFaults.NoDensity(step.InnovationRoot[j, j], j, Sequence, Time);
                (logPeak, product) = product is > 1e-100 and < 1e100 ? (logPeak, product) : (logPeak + Math.Log(product), 1);
            }
        }

        _logPeak = logPeak + Math.Log(product) - (observed * LogRootTwoPi);
        (IsSettled, _isComplete) = (Roots.Agree(Root, next, rotates), observed == precisions.Rows);
        (_step, _slot, Root, IsRotated, _isVast) = (step, slot, next, rotates, rotates && _parameters.Scales.IsVast(next));
    }

    /// <summary>Computes the matrices of a step that has a variance which dwarfs the noise.</summary>
    private readonly void Rotate(KalmanStep step, double* values)
    {
        var rotations = new Rotations(_parameters);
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
