using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.LinearSystems;

/// <summary>
/// An observation without noise leaves a rounding error where a variance should be 0. A later step would take that for a real
/// variance, and report an enormous likelihood where the innovation is in fact singular.
/// </summary>
internal static unsafe class ExactObservations
{
    /// <summary>Sets to 0 the precisions and the rows of the next root that come from nothing but cancellation.</summary>
    public static void RemoveRounding(in KalmanSystem system, in KalmanStep step, double* values)
    {
        Panel root = step.Root, next = step.NextRoot;
        double* variances = Roots.Variances(root, step.Work);
        for (int j = 0; j < system.Observation.Rows; j++)
        {
            double deviation = step.InnovationRoot[j, j];
            double whole = NoiseScales.Uncancelled(system.Observation, j, variances) + system.ObservationRoot.Squares(j);
            bool isExact = !double.IsNaN(values[j]) && system.ObservationRoot[j, j] == 0;
            if (isExact && deviation * deviation < Roots.Negligible(whole))
            {
                step.Precisions[j, 0] = 0;
            }
        }

        for (int i = 0; i < root.Rows; i++)
        {
            if (system.TransitionRoot.Squares(i) == 0
                && next.Squares(i) < Roots.Negligible(NoiseScales.Uncancelled(system.Transition, i, variances)))
            {
                for (int j = 0; j <= i; j++)
                {
                    next[i, j] = 0;
                }
            }
        }
    }
}
