using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.LinearSystems;
using Hmm.Training;

namespace Hmm;

public unsafe partial class LinearDynamicalSystem
{
    /// <summary>Draws a sequence and its states.</summary>
    /// <param name="steps">The number of steps, T.</param>
    /// <param name="seed">The same seed gives the same sequence.</param>
    /// <param name="controls">T×U controls, if the model has any.</param>
    /// <returns>The steps as the other methods take them, each with its controls, and the T×N states.</returns>
    public (double[] Observations, double[] States) Sample(int steps, int seed, ReadOnlySpan<double> controls = default)
    {
        Check.RequireControls(steps, controls);
        Destinations.Length(steps, States);
        double[] observations = Destinations.New(steps, Check.Dimensions), states = Destinations.New(steps, States);
        Sample(observations, states, new SeededRandom(seed), controls);
        return (observations, states);
    }

    /// <summary>Draws a sequence and its states into spans.</summary>
    /// <param name="observations">Receives T steps as the other methods take them, each of D + U values.</param>
    /// <param name="states">
    /// Receives T×N values. Its length gives T; if it is empty, that of <paramref name="observations"/> does.
    /// </param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="controls">T×U controls, if the model has any.</param>
    public void Sample(Span<double> observations, Span<double> states, Random random, ReadOnlySpan<double> controls = default)
    {
        ArgumentNullException.ThrowIfNull(random);
        (SystemParameters model, int n, int d, int u) = (Parameters, States, Dimensions, Controls);
        int steps = states.IsEmpty
            ? Destinations.CountSteps(observations, d + u, nameof(observations))
            : Destinations.CountSteps(states, n, nameof(states));
        Check.RequireControls(steps, controls);
        observations = Destinations.Required(observations, (long)steps * (d + u), nameof(observations), controls);
        states = Destinations.Optional(states, (long)steps * n, nameof(states), controls);
        Destinations.RequireApart(observations, states);
        int rows = Math.Max(n, d);
        using Scratch scratch = Scratch.Of<double>(4 * (rows + 3));
        var work = new Panel((double*)scratch.Pointer, rows, 4);
        double* state = work.Column(0), mean = work.Column(1), noise = work.Column(2), value = work.Column(3);
        fixed (double* inputs = controls)
        {
            model.InitialCarry.CopyTo(work.ColumnsFrom(1, 1));
            for (int t = 0; t < steps; t++)
            {
                if (t > 0)
                {
                    PanelMath.Apply(model.System.Transition, state, model.Drift.Values, mean);
                    PanelMath.Apply(model.ControlGain, inputs + (t * u), mean, mean);
                }

                Draw(t == 0 ? model.InitialRoot : model.System.TransitionRoot, state);
                PanelMath.Apply(model.System.Observation, state, model.System.ObservationOffset.Values, mean);
                Draw(model.System.ObservationRoot, value);
                for (int i = 0; i < d; i++)
                {
                    // A state that has overflowed leaves no observed value finite, since even 0 × ∞ is NaN.
                    if (!double.IsFinite(value[i]))
                    {
                        throw new OverflowException($"The sample overflows at step {t}.");
                    }
                }

                StateWriter.Repeat(new Panel(state, n, 1), states, t, 1);
                new Span<double>(value, d).CopyTo(observations[(t * (d + u))..]);
                controls.Slice(t * u, u).CopyTo(observations[((t * (d + u)) + d)..]);
            }
        }

        GC.KeepAlive(model);

        void Draw(Panel root, double* target)
        {
            for (int j = 0; j < root.Columns; j++)
            {
                noise[j] = Draws.Normal(random);
            }

            PanelMath.Apply(root, noise, mean, target);
        }
    }
}
