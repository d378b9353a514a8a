using Hmm.Emissions;
using Hmm.Kernels;
using Hmm.Memory;
using Hmm.Models;
using static Hmm.Inference.LogRows;

namespace Hmm.Inference;

/// <summary>
/// The recurrences over one piece in the log domain: slow, and right for any input. It takes what the guard refuses.
/// </summary>
internal unsafe ref struct LogPass<T>
    where T : unmanaged
{
    private readonly ref readonly Job<T> _job;
    private readonly Scratch _scratch;
    private readonly ChainLogs _logs;
    private readonly int _states;
    private byte* _stageMemory;
    private double* _emissions, _alpha, _beta, _carry, _weighted;
    private Stage _stage;

    public LogPass(in Job<T> job, int mostSteps)
    {
        _job = ref job;
        _logs = job.Chain.Logs;
        _states = job.States;
        Stride = job.Stride(lanes: 1);
        job.Chain.CountLogDomainRun();
        _scratch = new Scratch(LayOut(null, mostSteps));
        LayOut(_scratch.Pointer, mostSteps);
    }

    public int Stride { get; }

    /// <summary>For each step, the logarithm of the factor that the last recurrence took out of its row.</summary>
    public double* LogScales { get; private set; }

    /// <summary>The step of the piece at which the last forward run found no path, or −1.</summary>
    public int ImpossibleStep { get; private set; }

    public readonly void Dispose() => _scratch.Dispose();

    /// <summary>The logarithms of the filtered probabilities at a step; step −1 is the one before the piece.</summary>
    public readonly Span<double> Alpha(int step) => new(_alpha + ((step + 1L) * Stride), _states);

    /// <summary>The logarithms of beta at a step, scaled to sum to 1.</summary>
    public readonly Span<double> Beta(int step) => new(_beta + ((long)step * Stride), _states);

    /// <summary>Runs forward, and returns the logarithm of the piece's probability given the steps before it.</summary>
    public double Forward(Piece piece)
    {
        Evaluate(piece);
        var carry = new Span<double>(_carry, _states);
        Load(piece.Before.IsNone ? _logs.Initial : piece.Before.Carry, piece.Before.IsNone || piece.InLogs, carry);
        Alpha(-1).Fill(double.NegativeInfinity);
        if (!piece.Before.IsNone)
        {
            Load(piece.Before.Last, piece.InLogs, Alpha(-1));
        }

        double total = 0;
        ImpossibleStep = -1;
        for (int t = 0; t < piece.Steps; t++)
        {
            Add(carry, Emissions(t), Alpha(t));
            total += LogScales[t] = Normalize(Alpha(t));
            if (double.IsNegativeInfinity(total))
            {
                ImpossibleStep = t;
                break;
            }

            Multiply(_job.Chain.Sources, Alpha(t), carry);
        }

        return total;
    }

    /// <summary>Runs forward over a whole sequence, and returns its log-likelihood.</summary>
    public double Whole(Piece piece) =>
        Forward(piece) is var total && double.IsFinite(total) ? total + Close(Alpha(piece.Steps - 1)) : total;

    /// <summary>Runs forward, and tells whether the sequence is possible.</summary>
    /// <param name="piece">The steps.</param>
    /// <param name="results">Where log-likelihoods go; <see langword="null"/> for a piece of a band, which knows its own.</param>
    public bool ForwardPossible(Piece piece, double* results) =>
        double.IsFinite(results is null ? Forward(piece) : results[piece.Sequence] = Whole(piece));

    /// <summary>Runs backward, and returns the logarithm of all that it took out of the rows.</summary>
    public double Backward(Piece piece)
    {
        Evaluate(piece);
        Span<double> carry = new(_carry, _states), weighted = new(_weighted, _states);
        Load(piece.After.IsNone ? _logs.Exit : piece.After.Carry, piece.After.IsNone || piece.InLogs, carry);
        double total = 0;
        for (int t = piece.Steps - 1; t >= 0; t--)
        {
            carry.CopyTo(Beta(t));
            total += LogScales[t] = Normalize(Beta(t));
            Add(Beta(t), Emissions(t), weighted);
            Multiply(_job.Chain.Targets, weighted, carry);
        }

        return total;
    }

    /// <summary>Runs a recurrence over a piece, and saves where it got to.</summary>
    public void Sweep(Piece piece, bool backward, Checkpoint checkpoint)
    {
        checkpoint.Clear();
        checkpoint.LogScale = backward ? Backward(piece) : Forward(piece);
        new Span<double>(_carry, _states).CopyTo(checkpoint.Carry);
        if (!backward)
        {
            Alpha(ImpossibleStep < 0 ? piece.Steps - 1 : ImpossibleStep).CopyTo(checkpoint.Last);
        }
    }

    /// <summary>The logarithm of the probability of stopping after a forward row.</summary>
    public readonly double Close(ReadOnlySpan<double> alpha)
    {
        var stops = new Span<double>(_weighted, _states);
        Add(alpha, _logs.Exit, stops);
        return Normalize(stops);
    }

    /// <summary>After both recurrences, writes the posterior at a step, times a weight.</summary>
    public readonly void Gamma(int step, double weight, Span<double> gamma)
    {
        Add(Alpha(step), Beta(step), gamma);
        Normalize(gamma);
        foreach (ref double value in gamma)
        {
            value = weight * Math.Exp(value);
        }
    }

    /// <summary>After both recurrences, adds the piece's statistics. Beta gives way to the posterior.</summary>
    public readonly void Expect(Piece piece, double weight, Tally tally)
    {
        var weighted = new Span<double>(_weighted, _states);
        for (int t = 0; t < piece.Steps; t++)
        {
            Span<double> gamma = Beta(t);
            Gamma(t, weight, gamma);

            // xi[i, j] is gamma[j] times the share that state i had in the prediction of j.
            Span<double> before = Alpha(t - 1);
            Multiply(_job.Chain.Sources, before, weighted);
            for (int j = 0; j < _states; j++)
            {
                foreach (int i in gamma[j] > 0 && double.IsFinite(weighted[j]) ? _job.Chain.Sources[j] : default)
                {
                    int cell = (i * _states) + j;
                    tally.Transitions[cell] += gamma[j] * Math.Exp(before[i] + _logs.Transitions[cell] - weighted[j]);
                }
            }
        }

        _job.Emission.Tally(_stage, 0, piece.Steps, _beta, Stride, tally.Emissions);
        tally.AddEnds(piece, 0, piece.Steps, _beta, Stride, stateStride: 1);
    }

    private readonly void Multiply(Adjacency edges, ReadOnlySpan<double> row, Span<double> result)
    {
        _job.Cancellation.ThrowIfCancellationRequested();
        LogRows.Multiply(edges, _logs.Transitions, row, result);
    }

    private readonly Span<double> Emissions(int step) => new(_emissions + ((long)step * Stride), _states);

    private void Evaluate(Piece piece)
    {
        _stage = _job.Stage(_stageMemory, &piece, lanes: 1);
        _job.Emission.EvaluateLogs(_stage, 0, piece.Steps, _emissions, Stride);
        _job.ApplyLabels(&piece, lanes: 1, 0, piece.Steps, _emissions, double.NegativeInfinity);
    }

    private nuint LayOut(byte* memory, int mostSteps)
    {
        var carver = new Carver(memory);
        long rows = _job.RowsLength(lanes: 1, mostSteps + 1);
        _stageMemory = carver.Take<byte>(_job.Emission.StageBytes(lanes: 1, mostSteps));
        _emissions = carver.Take<double>(rows);
        _alpha = carver.Take<double>(rows);
        _beta = carver.Take<double>(rows);
        _carry = carver.Take<double>(Stride);
        _weighted = carver.Take<double>(Stride);
        LogScales = carver.Take<double>(mostSteps);
        return carver.Bytes;
    }
}
