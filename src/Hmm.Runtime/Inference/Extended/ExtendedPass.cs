using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>
/// The recurrences over one segment of one sequence, a step at a time and in extended range where a step needs it. They are right
/// for any input, and take what the <see cref="Guard"/> refuses.
/// </summary>
internal unsafe ref struct ExtendedPass<T>
    where T : unmanaged
{
    private readonly ref readonly InferenceContext<T> _context;
    private readonly Scratch _scratch;
    private readonly Stepper<T> _stepper;
    private readonly int _states;
    private readonly int _stride;
    private double* _emissions, _weights;

    // The filtered row of the step before the segment, and then that of each step.
    private StateRow _alpha;

    // The row that enters the next step, and one to work in. They change places at each step.
    private StateRow _carry, _spare;
    private Stage _stage;

    public ExtendedPass(in InferenceContext<T> context, int mostSteps)
    {
        _context = ref context;
        _stepper = new Stepper<T>(context.Transitions, context.Emission);
        _states = context.States;
        _stride = context.Stride(lanes: 1);
        _scratch = new Scratch(LayOut(null, mostSteps));
        LayOut(_scratch.Pointer, mostSteps);
    }

    /// <summary>For each step, the logarithm of the factor that the last recurrence took out of its row.</summary>
    public double* LogScales { get; private set; }

    /// <summary>The step of the segment at which the last forward run found no path, or −1.</summary>
    public int ImpossibleStep { get; private set; }

    public readonly void Dispose() => _scratch.Dispose();

    /// <summary>
    /// After <see cref="Forward"/>, the filtered probabilities of a step; step −1 is the one before the segment.
    /// </summary>
    public readonly StateRow Alpha(int step) => _alpha[step + 1L];

    /// <summary>Runs forward, and returns the logarithm of the segment's probability given the steps before it.</summary>
    public double Forward(Segment segment)
    {
        Evaluate(segment);
        Enter(segment);
        double total = 0;
        ImpossibleStep = -1;
        for (int t = 0; t < segment.Steps; t++)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            total += LogScales[t] = _stepper.Step(Emissions(t), WeightsInto(segment, t + 1), _carry, Alpha(t), _spare);
            (_carry, _spare) = (_spare, _carry);
            if (double.IsNegativeInfinity(total))
            {
                ImpossibleStep = t;
                break;
            }
        }

        return total;
    }

    /// <summary>Runs forward over a whole sequence, and returns its log-likelihood.</summary>
    public double Whole(Segment segment)
    {
        double total = Forward(segment);
        return double.IsFinite(total) ? total + Stop(segment) : total;
    }

    /// <summary>Runs forward, and tells whether the sequence is possible.</summary>
    /// <param name="segment">The steps.</param>
    /// <param name="results">
    /// Where log-likelihoods go; <see langword="null"/> for a segment of a long sequence, which knows its own.
    /// </param>
    public bool ForwardPossible(Segment segment, double* results) =>
        double.IsFinite(results is null ? Forward(segment) : results[segment.Sequence] = Whole(segment));

    /// <summary>After <see cref="Forward"/>, the logarithm of the probability of stopping where the segment ends.</summary>
    public readonly double Stop(Segment segment) => _stepper.Stop(Alpha(segment.Steps - 1), _spare.Values);

    /// <summary>Runs forward, and saves where it got to, unless the segment is impossible.</summary>
    /// <param name="segment">The steps.</param>
    /// <param name="checkpoint">Where to save. It may be the one that the segment starts from.</param>
    /// <param name="extended">Whether to save in extended range, and not in the form that a scaled pass can go on from.</param>
    public void SweepForward(Segment segment, Checkpoint checkpoint, bool extended)
    {
        checkpoint.LogScale = Forward(segment);
        if (ImpossibleStep >= 0)
        {
            return;
        }

        if (extended)
        {
            Alpha(segment.Steps - 1).CopyTo(_spare.Extended);
            checkpoint.SetExtended(_spare.Extended);
            return;
        }

        _carry.CopyTo(_spare.Extended);
        checkpoint.SetScaled(_spare.Extended);
        Alpha(segment.Steps - 1).Normalized(checkpoint.Last);
    }

    /// <summary>Runs backward, and saves where it got to.</summary>
    /// <param name="segment">The steps.</param>
    /// <param name="checkpoint">Where to save.</param>
    /// <param name="extended">Whether to save in extended range, and not in the form that a scaled pass can go on from.</param>
    /// <param name="forBeta">Whether beta must be exact on its own, and not only where alpha gives it weight.</param>
    public void SweepBackward(Segment segment, Checkpoint checkpoint, bool extended, bool forBeta)
    {
        double total = 0;
        if (forBeta)
        {
            total = Backward(segment, rows: null);
        }
        else
        {
            TakeBetaFromPosterior(segment);
        }

        Span<ExtendedDouble> beta = _carry.Extended;
        checkpoint.LogScale = total + ExtendedRows.Normalize(beta).Log();
        if (extended)
        {
            checkpoint.SetExtended(beta);
        }
        else
        {
            checkpoint.SetScaled(beta);
        }
    }

    /// <summary>Runs backward, and returns the logarithm of all that it took out of the rows.</summary>
    /// <param name="segment">The steps.</param>
    /// <param name="rows">Unless <see langword="null"/>, receives beta at each step, scaled to sum to 1.</param>
    public double Backward(Segment segment, double* rows)
    {
        Evaluate(segment);
        LoadLastBeta(segment, _carry.Extended);
        double total = 0, offset = 0;
        for (int t = segment.Steps - 1; t >= 0; t--)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            Span<ExtendedDouble> beta = _carry.Extended;
            ExtendedDouble sum = rows is null
                ? ExtendedRows.Normalize(beta)
                : ExtendedRows.ToProbabilities(beta, new Span<double>(rows + ((long)t * _states), _states));
            total += LogScales[t] = sum.Log() + offset;
            offset = ExtendedRows.Emit(beta, Emissions(t), _context.Emission.IsInLogs, beta);
            ExtendedRows.Multiply(_context.Transitions.Targets, WeightsInto(segment, t), beta, _spare.Extended);
            (_carry, _spare) = (_spare, _carry);
        }

        return total + offset;
    }

    /// <summary>After <see cref="Forward"/>, writes the posterior of each step.</summary>
    /// <remarks>It leaves the posterior of the step before the segment, if there is one, in the spare row.</remarks>
    /// <param name="segment">The steps.</param>
    /// <param name="weight">What each row sums to.</param>
    /// <param name="rows">Receives the rows.</param>
    /// <param name="stride">The distance between them.</param>
    /// <param name="sums">If given, the sums to which the expected transitions into the steps are added.</param>
    public readonly void Smooth(Segment segment, double weight, double* rows, int stride, ExpectedSums? sums = null)
    {
        Span<ExtendedDouble> product = _carry.Extended, beta = _spare.Extended;
        Alpha(segment.Steps - 1).CopyTo(product);
        LoadLastBeta(segment, beta);
        for (int j = 0; j < _states; j++)
        {
            product[j] *= beta[j];
        }

        Span<double> gamma = _spare.Values;
        ExtendedRows.ToProbabilities(product, gamma);
        foreach (ref double value in gamma)
        {
            value *= weight;
        }

        for (int t = segment.Steps - 1; t >= 0; t--)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            gamma.CopyTo(new Span<double>(rows + ((long)t * stride), _states));
            if (t > 0 || !segment.Before.IsNone)
            {
                StepBack(segment, t, gamma, sums);
            }
        }
    }

    /// <summary>After <see cref="Forward"/>, adds the segment's statistics.</summary>
    public readonly void Expect(Segment segment, double weight, ExpectedSums sums)
    {
        // The emissions are no longer needed, so the posteriors take their place.
        double* gamma = _emissions;
        Smooth(segment, weight, gamma, _stride, sums);
        _context.Emission.Accumulate(_stage, 0, segment.Steps, gamma, _stride, sums.Emissions);
        sums.AddEnds(segment, 0, segment.Steps, gamma, _stride, stateStride: 1);
    }

    /// <summary>
    /// Finds beta before the segment, up to a factor, as the posterior over alpha. That leaves out the states that cannot occur
    /// there, which would otherwise push the rest out of range whenever they fit the data better.
    /// </summary>
    private void TakeBetaFromPosterior(Segment segment)
    {
        if (segment.Before.IsNone)
        {
            _carry.Extended.Fill(ExtendedDouble.Of(1));
            return;
        }

        Forward(segment);
        Smooth(segment, weight: 1, _emissions, _stride);
        Span<ExtendedDouble> beta = _carry.Extended;
        ReadOnlySpan<double> gamma = _spare.Values;
        Alpha(-1).CopyTo(beta);
        for (int j = 0; j < _states; j++)
        {
            beta[j] = gamma[j] > 0 ? beta[j].Reciprocal() * gamma[j] : default;
        }
    }

    private readonly void Enter(Segment segment)
    {
        Checkpoint before = segment.Before;
        if (before.IsNone)
        {
            _carry.Set(_context.Transitions.Initial);
        }
        else if (before.IsExtended)
        {
            Alpha(-1).Set(before.Extended);
            ExtendedRows.Multiply(_context.Transitions.Sources, WeightsInto(segment, 0), before.Extended, _spare.Extended);
            _carry.Set(_spare.Extended);
        }
        else
        {
            Alpha(-1).Set(before.Last);
            _carry.Set(before.Carry);
        }
    }

    private readonly void LoadLastBeta(Segment segment, Span<ExtendedDouble> beta)
    {
        if (!segment.After.IsNone && segment.After.IsExtended)
        {
            segment.After.Extended.CopyTo(beta);
        }
        else
        {
            ExtendedRows.Load(segment.After.IsNone ? _context.Transitions.Exit : segment.After.Carry, beta);
        }
    }

    /// <summary>Turns the posterior of a step into that of the one before, and counts the transitions between them.</summary>
    private readonly void StepBack(Segment segment, int step, Span<double> gamma, ExpectedSums? sums)
    {
        Span<double> counts = sums is { } given ? new(given.Transitions, _states * _states) : default;
        if (counts.IsEmpty || !_context.Transitions.Varies)
        {
            _stepper.StepBack(Alpha(step - 1), WeightsInto(segment, step), gamma, counts);
            return;
        }

        using Scratch scratch = Scratch.Of<double>(counts.Length);
        var pairs = new Span<double>(scratch.Pointer, counts.Length);
        pairs.Clear();
        _stepper.StepBack(Alpha(step - 1), WeightsInto(segment, step), gamma, pairs);
        Distribution.AddScaled(pairs, 1, counts);
        ReadOnlySpan<double> values = Coordinates.IfReal(_context.Data[segment.Sequence]);
        _context.Transitions.AccumulateStep(values, segment.Start + step, pairs, sums!.Value.Emissions);
    }

    private readonly ReadOnlySpan<double> WeightsInto(Segment segment, int step) =>
        _context.StepWeights(segment.Sequence, segment.Start + step, _weights);

    private readonly double* Emissions(int step) => _emissions + ((long)step * _stride);

    private void Evaluate(Segment segment)
    {
        _context.Plan.CountExtendedSteps(segment.Steps);
        _context.FillStage(ref _stage, &segment);
        _context.Emission.EvaluateRaw(_stage, 0, segment.Steps, _emissions, _stride);
        _context.ApplyLabels(_stage, 0, segment.Steps, _emissions, _context.Emission.IsInLogs ? double.NegativeInfinity : 0);
    }

    private nuint LayOut(byte* memory, int mostSteps)
    {
        var layout = new BufferLayout(memory);
        long row = StateRow.Length(_states);
        _stage = _context.ReserveStage(ref layout, lanes: 1, mostSteps);
        _weights = layout.Take<double>(_context.Transitions.StepWeightsLength);
        _emissions = layout.Take<double>(_context.RowsLength(lanes: 1, mostSteps));
        _alpha = new StateRow(layout.Take<double>((mostSteps + 1) * row), _states);
        _carry = new StateRow(layout.Take<double>(row), _states);
        _spare = new StateRow(layout.Take<double>(row), _states);
        LogScales = layout.Take<double>(mostSteps);
        return layout.Bytes;
    }
}
