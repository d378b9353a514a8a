using Hmm.CompilerServices;
using Hmm.Rules;

namespace Hmm.LinearSystems;

/// <summary>The least variances that training leaves.</summary>
internal static unsafe class NoiseFloors
{
    /// <summary>A variable whose changes are below this share of its mean square is a constant, but for rounding.</summary>
    private const double Constant = 1e-24;

    /// <summary>
    /// A variable's floor is a share of its mean squared change from step to step, which no offset or trend inflates.
    /// </summary>
    public static void Find(
        in SystemShape shape, SystemStatistics statistics, double share, Span<double> stateFloors, Span<double> floors)
    {
        (int initialSize, int transitionSize, int observationSize) = SystemStatistics.Sizes(shape);
        fixed (double* initialRoot = statistics.Initial, transitionRoot = statistics.Transition,
            observationRoot = statistics.Observation)
        {
            Panel initial = new(initialRoot, initialSize, initialSize, initialSize);
            Panel transition = new(transitionRoot, transitionSize, transitionSize, transitionSize);
            Panel observation = new(observationRoot, observationSize, observationSize, observationSize);
            for (int i = 0; i < shape.States; i++)
            {
                double changes = 0;
                for (int j = 0; j < transitionSize; j++)
                {
                    double change = transition[transitionSize - shape.States + i, j] - transition[1 + i, j];
                    changes += change * change;
                }

                stateFloors[i] = share * Scale(changes / transition.Squares(0), initial.Squares(1 + i) / initial.Squares(0));
            }

            for (int i = 0; i < shape.Dimensions; i++)
            {
                double meanSquare = observation.Squares(1 + shape.States + i) / observation.Squares(0);
                floors[i] = share * Scale(statistics.Changes[i] / statistics.Pairs[i], meanSquare);
            }
        }

        // Either is NaN if there was no data for it.
        static double Scale(double change, double meanSquare)
        {
            double fallback = meanSquare > 0 ? meanSquare : 1;
            return change > Constant * meanSquare ? change : fallback;
        }
    }
}
