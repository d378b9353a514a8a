using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Rules;
using static Hmm.Rules.SystemShape;

namespace Hmm.Kernels;

/// <summary>The recurrences of <see cref="KalmanKernels"/>, for any size.</summary>
internal static unsafe class DynamicKalmanKernels
{
    /// <summary>The scratch that any of the kernels needs.</summary>
    public static int WorkLength(in SystemShape shape) =>
        (Pad(shape.Dimensions) + (4 * Pad(shape.States))) * ((3 * shape.States) + (2 * shape.Dimensions));

    [MethodImpl(Lanes.Hot)]
    public static void Advance<TElimination>(
        in KalmanSystem system, in KalmanStep step, ref double observation, KalmanOutputs outputs, ref TElimination arithmetic)
        where TElimination : struct, IElimination
    {
        Panel root = step.Root;
        int n = root.Rows, d = system.Observation.Rows, stateRow = Pad(d), sourceRow = stateRow + Pad(n);
        bool sources = outputs == KalmanOutputs.Sources;

        // Condition on the observation. Rows are variables, and columns are the sources that they are made of.
        //            ε    v
        // x    [   C S   √R ]
        // z    [     S    0 ]
        // ε    [     I    0 ]
        var update = new Panel(step.Work, sources ? sourceRow + n : stateRow + n, n + d);
        var gains = new Panel(update.Column(n + d), update.Rows, d);
        update.ColumnsFrom(n, d).Clear();
        arithmetic.Multiply(system.Observation, root, update);
        system.ObservationRoot.CopyTo(update.ColumnsFrom(n, d));
        root.CopyTo(update.RowsFrom(stateRow, n));
        if (sources)
        {
            update.RowsFrom(sourceRow, n).ColumnsFrom(0, n).SetIdentity();
        }

        step.Precisions.Clear();
        for (int j = 0; j < d; j++)
        {
            if (double.IsNaN(Unsafe.Add(ref observation, j)))
            {
                gains.ColumnsFrom(j, 1).Clear();
            }
            else
            {
                step.Precisions[j, 0] = arithmetic.Eliminate(update, j, gains.Column(j));
            }
        }

        gains.RowsFrom(0, d).CopyTo(step.InnovationRoot);
        gains.RowsFrom(stateRow, n).CopyTo(step.Gain);
        Panel filtered = update.RowsFrom(stateRow, n);
        if (outputs == KalmanOutputs.Covariance)
        {
            PanelMath.MultiplyTransposed(filtered, filtered, step.Covariance);
        }

        // Predict the next state.
        //           ε, v    w
        // z′   [    A F    √Q ]    F is the root of the filtered covariance
        // ε    [     …      0 ]
        var predict = new Panel(gains.Column(d), sources ? Pad(n) + n : n, n + d + n);
        arithmetic.BeginPrediction();
        arithmetic.Multiply(system.Transition, filtered, predict);
        system.TransitionRoot.CopyTo(predict.ColumnsFrom(n + d, n));
        if (!sources)
        {
            Roots.Triangularize(predict, step.NextRoot, ref arithmetic);
            return;
        }

        Panel rest = predict.RowsFrom(Pad(n), n), links = new(predict.Column(n + d + n), predict.Rows, n);
        gains.RowsFrom(sourceRow, n).CopyTo(step.SourceGain);
        update.RowsFrom(sourceRow, n).CopyTo(rest);
        rest.ColumnsFrom(n + d, n).Clear();
        Roots.Triangularize(predict, links, ref arithmetic);
        links.RowsFrom(0, n).CopyTo(step.NextRoot);
        links.RowsFrom(Pad(n), n).CopyTo(step.SourceLink);
        rest.CopyTo(step.SourceRest);
    }

    [MethodImpl(Lanes.Hot)]
    public static double FilterMeans(in KalmanSystem system, in KalmanStep step, in KalmanRun run)
    {
        Panel transition = system.Transition, observation = system.Observation, root = step.InnovationRoot, gain = step.Gain;
        nint n = transition.Rows, d = observation.Rows;
        double* mean = step.Work, expected = mean + gain.Stride, carry = run.Carry.Values, precisions = step.Precisions.Values;
        double squares = 0;
        for (int t = 0; t < run.Steps; t++)
        {
            double* values = run.Observations.Column(t), drift = run.Drifts.Column(t), innovation = run.Innovations.Column(t);
            for (nint i = 0; i < n; i += 4)
            {
                (Vector256.Load(carry + i) + Vector256.Load(drift + i)).Store(mean + i);
            }

            // Forward substitution: each innovation corrects what is expected of the later values.
            PanelMath.Apply(observation, mean, system.ObservationOffset.Values, expected);
            for (int j = 0; j < d; j++)
            {
                double surprise = innovation[j] = precisions[j] == 0 ? 0 : (values[j] - expected[j]) * precisions[j];
                squares += surprise * surprise;
                for (nint i = (j + 1) & -4; i < d; i += 4)
                {
                    PanelMath.AddTimes(Vector256.Load(expected + i), Vector256.Load(root.Column(j) + i), surprise)
                        .Store(expected + i);
                }
            }

            PanelMath.Apply(gain, innovation, mean, mean);
            PanelMath.Apply(transition, mean, null, carry);
            run.RepeatCovariance(t);
            double* output = run.Means.Column(t);
            for (nint i = 0; i < n; i++)
            {
                output[i] = mean[i];
            }
        }

        return squares;
    }

    [MethodImpl(Lanes.Hot)]
    public static void SmoothMeans(in KalmanStep step, in KalmanRun run)
    {
        Panel root = step.Root, link = step.SourceLink, gain = step.SourceGain;
        double* carry = run.Carry.Values, linked = step.Work, correction = linked + root.Stride;
        for (int t = run.Steps - 1; t >= 0; t--)
        {
            PanelMath.Apply(link, carry, null, linked);
            PanelMath.Apply(gain, run.Innovations.Column(t), linked, carry);
            PanelMath.Apply(root, linked, null, correction);
            double* mean = run.Means.Column(t);
            for (nint i = 0; i < root.Rows; i++)
            {
                mean[i] += correction[i];
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void SmoothCovariance(in KalmanStep step, Panel later, Panel root)
    {
        Panel rest = step.SourceRest, array = new(step.Work, root.Rows, root.Rows + rest.Columns);
        PanelMath.Multiply(step.SourceLink, later, array);
        rest.CopyTo(array.ColumnsFrom(root.Rows, rest.Columns));
        Roots.Triangularize(array, root);

        Panel spread = array.ColumnsFrom(0, root.Rows);
        PanelMath.Multiply(step.Root, root, spread);
        PanelMath.MultiplyTransposed(spread, spread, step.Covariance);
    }
}
