using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.LinearSystems;

/// <summary>
/// The distribution of a partly observed step's missing values, given the state and the observed values. It is <c>C z + d</c>,
/// plus the regression of their noise on the observed noise, plus independent noise. EM treats them as hidden, like the state.
/// </summary>
internal readonly unsafe struct Imputation
{
    private readonly SystemParameters _parameters;

    /// <summary>The dimensions, with the observed ones first. The rows of the panels are in this order.</summary>
    private readonly int* _order;
    private readonly Panel _noise;
    private readonly Panel _root;
    private readonly Panel _precisions;
    private readonly Panel _expected;
    private readonly Panel _explained;

    public Imputation(SystemParameters parameters, ref BufferLayout layout)
    {
        (_parameters, int d) = (parameters, parameters.Shape.Dimensions);
        _order = layout.Take<int>(d);
        (_noise, _root) = (Panel.Take(ref layout, d, d), Panel.Take(ref layout, d, d));
        (_precisions, _expected, _explained) = (Panel.Take(ref layout, d), Panel.Take(ref layout, d), Panel.Take(ref layout, d));
    }

    /// <summary>Conditions the observation noise on that of the <paramref name="observed"/> values that a step has.</summary>
    public void Prepare(double* values, int observed)
    {
        Panel root = _parameters.System.ObservationRoot;
        _noise.Clear();
        for (int i = 0, present = 0, absent = observed; i < root.Rows; i++)
        {
            int row = double.IsNaN(values[i]) ? absent++ : present++;
            _order[row] = i;
            for (int j = 0; j <= i; j++)
            {
                _noise[row, j] = root[i, j];
            }
        }

        for (int j = 0; j < observed; j++)
        {
            _precisions[j, 0] = Roots.Eliminate(_noise, j, _root.Column(j), Roots.Negligible(root.Squares(_order[j])));
        }
    }

    /// <summary>Writes <paramref name="scale"/> times the whole observation that goes with a state.</summary>
    /// <param name="state">The state's mean, or a column of the root of its covariance.</param>
    /// <param name="values">The step for a mean; null for a column, since what was observed does not vary.</param>
    /// <param name="observed">As for <see cref="Prepare"/>.</param>
    /// <param name="scale">The root of the weight.</param>
    /// <param name="target">D zeros.</param>
    public void Complete(double* state, double* values, int observed, double scale, double* target)
    {
        ref readonly KalmanSystem system = ref _parameters.System;
        PanelMath.Apply(system.Observation, state, values is null ? null : system.ObservationOffset.Values, _expected.Values);
        _explained.Clear();
        for (int j = 0; j < _root.Rows; j++)
        {
            int i = _order[j];
            double expected = _expected[i, 0] + _explained[j, 0];
            if (j >= observed)
            {
                target[i] = scale * expected;
                continue;
            }

            double value = values is null ? 0 : values[i], innovation = (value - expected) * _precisions[j, 0];
            target[i] = scale * value;
            PanelMath.Apply(_root.ColumnsFrom(j, 1), &innovation, _explained.Values, _explained.Values);
        }
    }

    /// <summary>
    /// Writes <paramref name="scale"/> times one of the D columns of the root of the missing values' own noise.
    /// </summary>
    public void Noise(int column, int observed, double scale, double* target)
    {
        for (int j = observed; j < _root.Rows; j++)
        {
            target[_order[j]] = scale * _noise[j, column];
        }
    }
}
