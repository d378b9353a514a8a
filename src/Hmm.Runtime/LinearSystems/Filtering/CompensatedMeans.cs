using Hmm.CompilerServices;
using Hmm.Shared;

namespace Hmm.LinearSystems;

/// <summary>
/// <see cref="KalmanKernels.FilterMeans"/> for data far from 0. Near 1e9 a prediction rounds by 1e-7, which is more than the
/// last iterations of EM gain, so here each mean is the sum of two doubles.
/// </summary>
internal static unsafe class CompensatedMeans
{
    /// <summary>
    /// Over T steps, rounding moves the log-likelihood by √T × 1e-16 × value / noise. Beyond this many √T noises, that comes near
    /// the 1e-9 × T that is allowed.
    /// </summary>
    private const double Far = 1e5;

    /// <summary>Judges a sequence by the first and the last observed value of each dimension.</summary>
    public static bool AreNeeded(SystemParameters model, ReadOnlySpan<double> values)
    {
        int width = model.Shape.StepLength;
        double reach = Far * Math.Sqrt((double)values.Length / width);
        for (int j = 0; j < model.Shape.Dimensions && !values.IsEmpty; j++)
        {
            int first = j, last = values.Length - width + j;
            while (first < last && (double.IsNaN(values[first]) || double.IsNaN(values[last])))
            {
                (first, last) = double.IsNaN(values[first]) ? (first + width, last) : (first, last - width);
            }

            if (double.MaxNative(Math.Abs(values[first]), Math.Abs(values[last])) > reach * model.Scales.Values[j, 0])
            {
                return true;
            }
        }

        return false;
    }

    /// <param name="model">The parameters.</param>
    /// <param name="step">The matrices of the step.</param>
    /// <param name="run">The steps, whose drifts are worked out again here.</param>
    /// <param name="remainders">What rounding has left out of the carry.</param>
    /// <param name="drifts">Whether the steps have a drift, as all but the first of a sequence do.</param>
    /// <returns>The sum of the squares of the whitened innovations.</returns>
    public static double Filter(SystemParameters model, in KalmanStep step, in KalmanRun run, double* remainders, bool drifts)
    {
        ref readonly KalmanSystem system = ref model.System;
        SystemShape shape = model.Shape;
        Wide* mean = (Wide*)step.Work, innovations = mean + shape.States;
        double squares = 0;
        for (int t = 0; t < run.Steps; t++)
        {
            double* values = run.Observations.Column(t);
            for (int i = 0; i < shape.States; i++)
            {
                mean[i] = new Wide(run.Carry[i, 0], remainders[i]).Plus(drifts ? model.Drift[i, 0] : 0, 1);
                for (int k = 0; k < shape.Controls && drifts; k++)
                {
                    mean[i] = mean[i].Plus(model.ControlGain[i, k], values[shape.Dimensions + k]);
                }
            }

            for (int j = 0; j < shape.Dimensions; j++)
            {
                Wide expected = new Wide(system.ObservationOffset[j, 0], 0).Plus(system.Observation, j, mean, shape.States);
                Wide excess = expected.Plus(step.InnovationRoot, j, innovations, j).Plus(values[j], -1);
                innovations[j] = step.Precisions[j, 0] == 0 ? default : excess.Over(-step.InnovationRoot[j, j]);
                run.Innovations[j, t] = innovations[j].High;
                squares += innovations[j].High * innovations[j].High;
            }

            for (int i = 0; i < shape.States; i++)
            {
                mean[i] = mean[i].Plus(step.Gain, i, innovations, shape.Dimensions);
                run.Means[i, t] = mean[i].High;
            }

            for (int i = 0; i < shape.States; i++)
            {
                (run.Carry[i, 0], remainders[i]) = default(Wide).Plus(system.Transition, i, mean, shape.States);
            }

            run.RepeatCovariance(t);
        }

        return squares;
    }

    /// <summary>A rounded number, and what the rounding left out.</summary>
    private readonly record struct Wide(double High, double Low)
    {
        /// <summary>Adds the first values of a row of a matrix times those of a vector.</summary>
        public Wide Plus(Panel matrix, int row, Wide* vector, int count)
        {
            Wide sum = this;
            for (int k = 0; k < count; k++)
            {
                sum = new Wide(sum.High, sum.Low + (matrix[row, k] * vector[k].Low)).Plus(matrix[row, k], vector[k].High);
            }

            return sum;
        }

        /// <summary>Adds a product.</summary>
        public Wide Plus(double left, double right)
        {
            double product = left * right;
            Wide sum = Of(High, product);
            return Of(sum.High, sum.Low + Low + Math.FusedMultiplyAdd(left, right, -product));
        }

        public Wide Over(double divisor)
        {
            double quotient = High / divisor;
            return new(quotient, (Math.FusedMultiplyAdd(-quotient, divisor, High) + Low) / divisor);
        }

        /// <summary>Knuth's exact sum.</summary>
        private static Wide Of(double first, double second)
        {
            double sum = first + second, taken = sum - first;
            return new(sum, first - (sum - taken) + (second - taken));
        }
    }
}
