using System.Numerics;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Rules;
using static System.FormattableString;

namespace Hmm.LinearSystems;

/// <summary>What a system accepts: observations that are finite or missing, and controls that are finite.</summary>
internal sealed unsafe class StepCheck(SystemShape shape) : IValueCheck<double>
{
    public int Dimensions { get; } = shape.StepLength;

    /// <summary>Returns the index of the first value that is NaN or infinite, or the length if there is none.</summary>
    [MethodImpl(Lanes.Hot)]
    public static int CountFinite(double* values, int length)
    {
        int i = 0;
        var largest = new Vector<double>(double.MaxValue);
        while (i <= length - Vector<double>.Count && Vector.LessThanOrEqualAll(Vector.Abs(Vector.Load(values + i)), largest))
        {
            i += Vector<double>.Count;
        }

        while (i < length && double.IsFinite(values[i]))
        {
            i++;
        }

        return i;
    }

    public void Validate(ReadOnlySpan<double> values, int sequence) => Validate(values, sequence, firstStep: 0);

    [MethodImpl(Lanes.Hot)]
    public void Validate(ReadOnlySpan<double> values, int sequence, long firstStep)
    {
        fixed (double* first = values)
        {
            int i = CountFinite(first, values.Length);
            while (i < values.Length)
            {
                if (!double.IsNaN(first[i]) || (shape.Controls > 0 && i % Dimensions >= shape.Dimensions))
                {
                    throw Fault(first[i], sequence, firstStep + (i / Dimensions), i % Dimensions);
                }

                i += 1 + CountFinite(first + i + 1, values.Length - i - 1);
            }
        }
    }

    /// <summary>Checks that there are finite controls for each of some steps.</summary>
    public void RequireControls(int steps, ReadOnlySpan<double> controls)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        if (controls.Length != (long)steps * shape.Controls)
        {
            throw new ArgumentException(
                Invariant($"controls has {controls.Length} values; it must have {shape.Controls} for each of the {steps} steps."),
                nameof(controls));
        }

        for (int i = 0; i < controls.Length; i++)
        {
            ParameterRules.Require(
                double.IsFinite(controls[i]) ? null : Invariant($"controls[{i}] is {controls[i]}; it must be finite."),
                nameof(controls));
        }
    }

    /// <summary>Refuses what every model of sequences does, and data that has no observed value.</summary>
    public void RequireTrainable(in Dataset<double> data, bool learnsTransitions)
    {
        data.RequireTrainable(learnsTransitions);
        ParameterRules.Require(
            data.HasObservation(shape.Dimensions) ? null : "There is nothing to train on: every observed value is missing.",
            "sequences");
    }

    private ArgumentException Fault(double value, int sequence, long step, int column) => new(
        Invariant($"Sequence {sequence} has {value} at step {step}, ") + (column < shape.Dimensions
            ? Invariant($"dimension {column}; a value must be finite, or NaN if it is missing.")
            : Invariant($"control {column - shape.Dimensions}; a control must be known and finite.")));
}
