using Hmm.Emissions;
using Hmm.Memory;

namespace Hmm.Inference;

/// <summary>
/// The recurrences over one piece of one sequence, a step at a time and in extended range where a step needs it. They are right
/// for any input, and take what the <see cref="Guard"/> refuses.
/// </summary>
internal unsafe ref struct ExtendedPass<T>
    where T : unmanaged
{
    private readonly ref readonly Job<T> _job;
    private readonly Scratch _scratch;
    private readonly Stepper<T> _stepper;
    private readonly int _states;
    private readonly int _stride;
    private byte* _stageMemory;
    private double* _emissions;

    // The filtered row of the step before the piece, and then that of each step.
    private StateRow _alpha;

    // The row that enters the next step, and one to work in. They change places at each step.
    private StateRow _carry, _spare;
    private Stage _stage;

    public ExtendedPass(in Job<T> job, int mostSteps)
    {
        _job = ref job;
        _stepper = new Stepper<T>(job.Chain, job.Emission);
        _states = job.States;
        _stride = job.Stride(lanes: 1);
        _scratch = new Scratch(LayOut(null, mostSteps));
        LayOut(_scratch.Pointer, mostSteps);
    }

    /// <summary>For each step, the logarithm of the factor that the last recurrence took out of its row.</summary>
    public double* LogScales { get; private set; }

    /// <summary>The step of the piece at which the last forward run found no path, or −1.</summary>
    public int ImpossibleStep { get; private set; }

    public readonly void Dispose() => _scratch.Dispose();

    /// <summary>After <see cref="Forward"/>, the filtered probabilities of a step; step −1 is the one before the piece.</summary>
    public readonly StateRow Alpha(int step) => _alpha[step + 1L];

    /// <summary>Runs forward, and returns the logarithm of the piece's probability given the steps before it.</summary>
    public double Forward(Piece piece)
    {
        Evaluate(piece);
        Enter(piece.Before);
        double total = 0;
        ImpossibleStep = -1;
        for (int t = 0; t < piece.Steps; t++)
        {
            _job.Cancellation.ThrowIfCancellationRequested();
            total += LogScales[t] = _stepper.Step(Emissions(t), _carry, Alpha(t), _spare);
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
    public double Whole(Piece piece)
    {
        double total = Forward(piece);
        return double.IsFinite(total) ? total + Stop(piece) : total;
    }

    /// <summary>Runs forward, and tells whether the sequence is possible.</summary>
    /// <param name="piece">The steps.</param>
    /// <param name="results">Where log-likelihoods go; <see langword="null"/> for a piece of a band, which knows its own.</param>
    public bool ForwardPossible(Piece piece, double* results) =>
        double.IsFinite(results is null ? Forward(piece) : results[piece.Sequence] = Whole(piece));

    /// <summary>After <see cref="Forward"/>, the logarithm of the probability of stopping where the piece ends.</summary>
    public readonly double Stop(Piece piece) => _stepper.Stop(Alpha(piece.Steps - 1), _spare.Values);

    /// <summary>Runs forward, and saves where it got to, unless the piece is impossible.</summary>
    /// <param name="piece">The steps.</param>
    /// <param name="checkpoint">Where to save. It may be the one that the piece starts from.</param>
    /// <param name="extended">Whether to save in extended range, and not in the form that a scaled pass can go on from.</param>
    public void SweepForward(Piece piece, Checkpoint checkpoint, bool extended)
    {
        checkpoint.LogScale = Forward(piece);
        if (ImpossibleStep >= 0)
        {
            return;
        }

        if (extended)
        {
            Alpha(piece.Steps - 1).CopyTo(_spare.Extended);
            checkpoint.SetExtended(_spare.Extended);
            return;
        }

        _carry.CopyTo(_spare.Extended);
        checkpoint.SetScaled(_spare.Extended);
        Alpha(piece.Steps - 1).Normalized(checkpoint.Last);
    }

    /// <summary>Runs backward, and saves where it got to.</summary>
    /// <param name="piece">The steps.</param>
    /// <param name="checkpoint">Where to save.</param>
    /// <param name="extended">Whether to save in extended range, and not in the form that a scaled pass can go on from.</param>
    /// <param name="forBeta">Whether beta must be exact on its own, and not only where alpha gives it weight.</param>
    public void SweepBackward(Piece piece, Checkpoint checkpoint, bool extended, bool forBeta)
    {
        double total = 0;
        if (forBeta)
        {
            total = Backward(piece, rows: null);
        }
        else
        {
            TakeBetaFromPosterior(piece);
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
    /// <param name="piece">The steps.</param>
    /// <param name="rows">Unless <see langword="null"/>, receives beta at each step, scaled to sum to 1.</param>
    public double Backward(Piece piece, double* rows)
    {
        Evaluate(piece);
        LoadLastBeta(piece, _carry.Extended);
        double total = 0, offset = 0;
        for (int t = piece.Steps - 1; t >= 0; t--)
        {
            _job.Cancellation.ThrowIfCancellationRequested();
            Span<ExtendedDouble> beta = _carry.Extended;
            ExtendedDouble sum = rows is null
                ? ExtendedRows.Normalize(beta)
                : ExtendedRows.ToProbabilities(beta, new Span<double>(rows + ((long)t * _states), _states));
            total += LogScales[t] = sum.Log() + offset;
            offset = ExtendedRows.Emit(beta, Emissions(t), _job.Emission.IsInLogs);
            ExtendedRows.Multiply(_job.Chain.Targets, _job.Chain.Transitions, beta, _spare.Extended);
            (_carry, _spare) = (_spare, _carry);
        }

        return total + offset;
    }

    /// <summary>After <see cref="Forward"/>, writes the posterior of each step.</summary>
    /// <remarks>It leaves the posterior of the step before the piece, if there is one, in the spare row.</remarks>
    /// <param name="piece">The steps.</param>
    /// <param name="weight">What each row sums to.</param>
    /// <param name="rows">Receives the rows.</param>
    /// <param name="stride">The distance between them.</param>
    /// <param name="transitions">If not empty, N×N sums to which the expected transitions into the steps are added.</param>
    public readonly void Smooth(Piece piece, double weight, double* rows, int stride, Span<double> transitions = default)
    {
        Span<ExtendedDouble> product = _carry.Extended, beta = _spare.Extended;
        Alpha(piece.Steps - 1).CopyTo(product);
        LoadLastBeta(piece, beta);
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

        for (int t = piece.Steps - 1; t >= 0; t--)
        {
            _job.Cancellation.ThrowIfCancellationRequested();
            gamma.CopyTo(new Span<double>(rows + ((long)t * stride), _states));
            if (t > 0 || !piece.Before.IsNone)
            {
                _stepper.StepBack(Alpha(t - 1), gamma, transitions);
            }
        }
    }

    /// <summary>After <see cref="Forward"/>, adds the piece's statistics.</summary>
    public readonly void Expect(Piece piece, double weight, Tally tally)
    {
        // The emissions are no longer needed, so the posteriors take their place.
        double* gamma = _emissions;
        Smooth(piece, weight, gamma, _stride, new Span<double>(tally.Transitions, _states * _states));
        _job.Emission.Tally(_stage, 0, piece.Steps, gamma, _stride, tally.Emissions);
        tally.AddEnds(piece, 0, piece.Steps, gamma, _stride, stateStride: 1);
    }

    /// <summary>
    /// Finds beta before the piece, up to a factor, as the posterior over alpha. That leaves out the states that cannot occur
    /// there, which would otherwise push the rest out of range whenever they fit the data better.
    /// </summary>
    private void TakeBetaFromPosterior(Piece piece)
    {
        if (piece.Before.IsNone)
        {
            _carry.Extended.Fill(ExtendedDouble.Of(1));
            return;
        }

        Forward(piece);
        Smooth(piece, weight: 1, _emissions, _stride);
        Span<ExtendedDouble> beta = _carry.Extended;
        ReadOnlySpan<double> gamma = _spare.Values;
        Alpha(-1).CopyTo(beta);
        for (int j = 0; j < _states; j++)
        {
            beta[j] = gamma[j] > 0 ? beta[j].Reciprocal() * gamma[j] : default;
        }
    }

    private readonly void Enter(Checkpoint before)
    {
        if (before.IsNone)
        {
            _carry.Set(_job.Chain.Initial);
        }
        else if (before.IsExtended)
        {
            Alpha(-1).Set(before.Extended);
            ExtendedRows.Multiply(_job.Chain.Sources, _job.Chain.Transitions, before.Extended, _spare.Extended);
            _carry.Set(_spare.Extended);
        }
        else
        {
            Alpha(-1).Set(before.Last);
            _carry.Set(before.Carry);
        }
    }

    private readonly void LoadLastBeta(Piece piece, Span<ExtendedDouble> beta)
    {
        if (!piece.After.IsNone && piece.After.IsExtended)
        {
            piece.After.Extended.CopyTo(beta);
        }
        else
        {
            ExtendedRows.Load(piece.After.IsNone ? _job.Chain.Exit : piece.After.Carry, beta);
        }
    }

    private readonly double* Emissions(int step) => _emissions + ((long)step * _stride);

    private void Evaluate(Piece piece)
    {
        _job.Chain.CountExtendedSteps(piece.Steps);
        _stage = _job.Stage(_stageMemory, &piece, lanes: 1);
        _job.Emission.EvaluateRaw(_stage, 0, piece.Steps, _emissions, _stride);
        _job.ApplyLabels(&piece, lanes: 1, 0, piece.Steps, _emissions, _job.Emission.IsInLogs ? double.NegativeInfinity : 0);
    }

    private nuint LayOut(byte* memory, int mostSteps)
    {
        var carver = new Carver(memory);
        long row = StateRow.Length(_states);
        _stageMemory = carver.Take<byte>(_job.Emission.StageBytes(lanes: 1, mostSteps));
        _emissions = carver.Take<double>(_job.RowsLength(lanes: 1, mostSteps));
        _alpha = new StateRow(carver.Take<double>((mostSteps + 1) * row), _states);
        _carry = new StateRow(carver.Take<double>(row), _states);
        _spare = new StateRow(carver.Take<double>(row), _states);
        LogScales = carver.Take<double>(mostSteps);
        return carver.Bytes;
    }
}
