using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>The probability of each of the engine's states at each step, without that step's own values.</summary>
/// <remarks>
/// It is the predicted row times beta. Both are kept in logarithms, since a state that one of them all but rules out can be the
/// only one that the other allows, and can decide a far tail.
/// </remarks>
internal static unsafe class StateWeights
{
    /// <summary>Returns a row of logarithms for each step of a sequence that has been checked, and is possible.</summary>
    public static double[] Of<T>(HiddenMarkovModel<T> model, ReadOnlySpan<T> sequence, bool seesLaterSteps)
        where T : unmanaged
    {
        TransitionModel engine = model.Engine;
        (int states, int steps) = (engine.States, sequence.Length / model.Dimensions);
        double[] rows = Require.Array<double>((long)steps * states, "pass a shorter sequence"), carry = new double[states];
        ReadOnlySpan<double> values = Coordinates.IfReal(sequence);
        using Scratch densities = Scratch.Of<double>(Lanes.Pad(states)), matrix = Scratch.Of<double>(engine.StepWeightsLength);
        for (int t = 0; t < steps; t++)
        {
            Span<double> row = rows.AsSpan(t * states, states);
            if (t == 0)
            {
                engine.EndLogs.Initial.AsSpan(0, states).CopyTo(row);
            }
            else
            {
                Advance(engine, engine.StepWeights(values, t, (double*)matrix.Pointer), carry, row, isForward: true);
            }

            row.CopyTo(carry);
            AddDensities(model.Emission.EvaluateRaw(sequence, t, (double*)densities.Pointer), carry, row);
        }

        double[] beta = engine.EndLogs.Exit[..states];
        for (int t = steps - 1; t >= 0 && seesLaterSteps; t--)
        {
            Span<double> row = rows.AsSpan(t * states, states);
            for (int j = 0; j < states; j++)
            {
                row[j] += beta[j];
            }

            LogRows.Normalize(row);
            if (t > 0)
            {
                beta.CopyTo(carry, 0);
                AddDensities(model.Emission.EvaluateRaw(sequence, t, (double*)densities.Pointer), carry, row);
                Advance(engine, engine.StepWeights(values, t, (double*)matrix.Pointer), carry, beta, isForward: false);
            }
        }

        return rows;
    }

    /// <summary>The largest density of a possible state is taken out first, or an outlier's would round the carry away.</summary>
    private static void AddDensities(double* densities, Span<double> carry, ReadOnlySpan<double> weights)
    {
        double largest = double.NegativeInfinity;
        for (int j = 0; j < carry.Length; j++)
        {
            largest = double.IsFinite(weights[j]) ? Math.Max(largest, densities[j]) : largest;
        }

        for (int j = 0; j < carry.Length; j++)
        {
            carry[j] += double.IsFinite(weights[j]) ? densities[j] - largest : double.NegativeInfinity;
        }
    }

    /// <summary>Takes a row across one step's transitions, and scales it to sum to 1.</summary>
    private static void Advance(
        TransitionModel engine, ReadOnlySpan<double> matrix, double[] from, Span<double> to, bool isForward)
    {
        for (int j = 0; j < to.Length; j++)
        {
            to[j] = double.NegativeInfinity;
            foreach (int i in isForward ? engine.Sources[j] : engine.Targets[j])
            {
                to[j] = LogRows.Sum(to[j], from[i] + Math.Log(matrix[isForward ? (i * to.Length) + j : (j * to.Length) + i]));
            }
        }

        LogRows.Normalize(to);
    }
}
