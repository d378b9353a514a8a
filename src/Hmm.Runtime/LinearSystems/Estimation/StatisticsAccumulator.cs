using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Rules;
using static Hmm.Core.ScatterRoot;

namespace Hmm.LinearSystems;

/// <summary>
/// Accumulates <see cref="SystemStatistics"/> from smoothed steps. E[y yᵀ] is the outer product of the mean plus those of the
/// columns of the covariance's root. Steps with the same covariance add those columns once, with their total weight.
/// </summary>
internal unsafe struct StatisticsAccumulator : ISmoothedReader
{
    private readonly SystemShape _shape;
    private readonly Imputation _imputation;
    private readonly Panel _spread;
    private readonly Panel _laterSpread;
    private ScatterRoot _initial;
    private ScatterRoot _transition;
    private ScatterRoot _observation;
    private double* _values;
    private int _steps;
    private double _scale;

    public StatisticsAccumulator(SystemParameters parameters, ref BufferLayout layout)
    {
        (_shape, int n) = (parameters.Shape, parameters.Shape.States);
        (int initial, int transition, int observation) = SystemStatistics.Sizes(_shape);
        _imputation = new Imputation(parameters, ref layout);
        (_spread, _laterSpread) = (Panel.Take(ref layout, n, (3 * n) + _shape.Dimensions), Panel.Take(ref layout, n, n));
        (_initial, _transition, _observation) =
            (new(initial, ref layout), new(transition, ref layout), new(observation, ref layout));
    }

    public readonly bool NeedsCovariances => true;

    /// <summary>Starts on a sequence, and adds its changes from step to step to the statistics.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Begin(double* values, int steps, double weight, SystemStatistics statistics)
    {
        _values = values;
        (_steps, _scale) = (steps, Math.Sqrt(weight));
        nint width = _shape.StepLength;
        for (int j = 0; j < _shape.Dimensions; j++)
        {
            (double sum, int pairs) = (0, 0);
            for (nint at = width + j; at < steps * width; at += width)
            {
                double change = values[at] - values[at - width];
                if (!double.IsNaN(change))
                {
                    sum += change * change;
                    pairs++;
                }
            }

            statistics.Pairs[j] += weight * pairs;
            statistics.Changes[j] += weight * sum;
        }
    }

    [MethodImpl(Lanes.Hot)]
    public void Read(in SmoothedSteps smoothed)
    {
        int n = _shape.States;
        double* values = _values + ((nint)smoothed.Start * _shape.StepLength);
        Panel spread = _spread.ColumnsFrom(0, n);
        PanelMath.Multiply(smoothed.Step.Root, smoothed.Root, spread);
        if (smoothed.Start == 0)
        {
            Put(PutConstant(_initial.Next()), smoothed.Means, n, _scale);
            for (int j = 0; j < n; j++)
            {
                Put(_initial.Next() + 1, spread.Column(j), n, _scale);
            }
        }

        ReadObservations(smoothed, values, spread);

        // The last step comes alone, and has no transition.
        if (smoothed.Start < _steps - 1)
        {
            ReadTransitions(smoothed, values);
        }
    }

    /// <summary>Writes the roots of all that has been read.</summary>
    public void Store(SystemStatistics statistics)
    {
        _initial.Store(statistics.Initial);
        _transition.Store(statistics.Transition);
        _observation.Store(statistics.Observation);
    }

    /// <summary>Writes the constant regressor, and returns the place after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double* PutConstant(double* vector)
    {
        *vector = _scale;
        return vector + 1;
    }

    [MethodImpl(Lanes.Hot)]
    private void ReadObservations(in SmoothedSteps smoothed, double* values, Panel spread)
    {
        (int n, int d, int observed) = (_shape.States, _shape.Dimensions, 0);
        for (int j = 0; j < d; j++)
        {
            observed += double.IsNaN(values[j]) ? 0 : 1;
        }

        if (observed == 0)
        {
            return;
        }

        if (observed < d)
        {
            _imputation.Prepare(values, observed);
        }

        for (int t = 0; t < smoothed.Steps; t++, values += _shape.StepLength)
        {
            double* mean = smoothed.Means + (t * n), target = Put(PutConstant(_observation.Next()), mean, n, _scale);
            if (observed < d)
            {
                _imputation.Complete(mean, values, observed, _scale, target);
            }
            else
            {
                Put(target, values, d, _scale);
            }
        }

        double scale = _scale * Math.Sqrt(smoothed.Steps);
        for (int j = 0; j < n; j++)
        {
            double* target = Put(_observation.Next() + 1, spread.Column(j), n, scale);
            if (observed < d)
            {
                _imputation.Complete(spread.Column(j), null, observed, scale, target);
            }
        }

        if (observed < d)
        {
            for (int j = 0; j < d; j++)
            {
                _imputation.Noise(j, observed, scale, _observation.Next() + 1 + n);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void ReadTransitions(in SmoothedSteps smoothed, double* values)
    {
        (int n, int controls) = (_shape.States, _shape.Controls);
        for (int t = 0; t < smoothed.Steps; t++)
        {
            double* mean = smoothed.Means + (t * n), inputs = values + ((t + 1) * _shape.StepLength) + _shape.Dimensions;
            double* target = Put(PutConstant(_transition.Next()), mean, n, _scale);
            target = Put(target, inputs, controls, _scale);
            Put(target, mean + n, n, _scale);
        }

        // z = S H B′ ξ + S E η, and z′ = S′ B′ ξ.
        smoothed.SharedRoots(_spread.ColumnsFrom(0, n), _laterSpread);
        PanelMath.Multiply(smoothed.Step.Root, smoothed.Step.SourceRest, _spread.ColumnsFrom(n, _spread.Columns - n));
        double scale = _scale * Math.Sqrt(smoothed.Steps);
        for (int j = 0; j < _spread.Columns; j++)
        {
            double* later = Put(_transition.Next() + 1, _spread.Column(j), n, scale) + controls;
            Put(later, _laterSpread.Column(j), j < n ? n : 0, scale);
        }
    }
}
