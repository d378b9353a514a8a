using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Memory;
using Hmm.Shared;
using Hmm.Vectors;
using static System.FormattableString;

namespace Hmm.LinearSystems;

/// <summary>
/// The Kalman filter. It computes a step's matrices only until the predicted covariance stops changing, and again when other
/// values are missing than in the step before. In between, only the means move.
/// </summary>
internal unsafe struct ForwardPass
{
    /// <summary>The most steps that go to a kernel at once.</summary>
    public const int LongestRun = 256;

    private const double LogRootTwoPi = 0.91893853320467274178;

    private readonly SystemParameters _parameters;
    private readonly KalmanOutputs _outputs;
    private readonly double* _records;
    private readonly double* _work;
    private readonly int _recordLength;
    private readonly int _slots;
    private readonly Panel _drifts;
    private readonly Panel _spareMean;
    private readonly Panel _spareInnovation;
    private KalmanStep _step;
    private int _slot;
    private bool _isComplete;
    private double _logPeak;

    /// <param name="parameters">The model.</param>
    /// <param name="outputs">The matrices to compute.</param>
    /// <param name="carver">Gives the memory.</param>
    /// <param name="slots">How many steps' matrices stay readable; at least 2.</param>
    /// <param name="longestRun">The most steps that will be offered at once, if that is few.</param>
    [MethodImpl(Lanes.Hot)]
    public ForwardPass(
        SystemParameters parameters, KalmanOutputs outputs, ref Carver carver, int slots = 2, int longestRun = LongestRun)
    {
        SystemShape shape = parameters.Shape;
        (_parameters, _outputs, _slots, _recordLength) = (parameters, outputs, slots, KalmanStep.RecordLength(shape, outputs));
        Carry = Panel.Take(ref carver, shape.States);
        _spareMean = Panel.Take(ref carver, shape.States).Repeated();
        _spareInnovation = Panel.Take(ref carver, shape.Dimensions).Repeated();
        _drifts = Panel.Take(ref carver, shape.States, shape.Controls > 0 ? longestRun : 0);
        _work = carver.Take<double>(DenseKernels.WorkLength(shape));
        _records = carver.Take<double>((long)slots * _recordLength);
    }

    /// <summary>The mean of the next state, before its drift is added.</summary>
    public Panel Carry { get; }

    /// <summary>The root of the next state's covariance.</summary>
    public Panel Root { readonly get; private set; }

    /// <summary>The matrices of the last step.</summary>
    [UnscopedRef]
    public readonly ref readonly KalmanStep Step => ref _step;

    /// <summary>Whether the last step left the root as it was, so that one with the same gaps can share its matrices.</summary>
    public bool IsSettled { readonly get; set; }

    /// <summary>The index of the next step.</summary>
    public long Time { readonly get; private set; }

    /// <summary>The index of the sequence, for messages.</summary>
    public int Sequence { readonly get; set; }

    public double LogLikelihood { readonly get; set; }

    /// <summary>Starts a pass in scratch memory, which the caller must dispose of.</summary>
    public static Scratch Rent(SystemParameters parameters, KalmanOutputs outputs, out ForwardPass pass)
    {
        var carver = new Carver(null);
        pass = new ForwardPass(parameters, outputs, ref carver);
        var scratch = new Scratch(carver.Bytes);
        carver = new Carver(scratch.Pointer);
        pass = new ForwardPass(parameters, outputs, ref carver);
        pass.Start(0);
        return scratch;
    }

    /// <summary>Filters a whole sequence, and returns its log-likelihood.</summary>
    public double Score(ReadOnlySpan<double> values, int sequence, CancellationToken cancellation = default)
    {
        Start(sequence);
        fixed (double* first = values)
        {
            Skip(first, values.Length / _parameters.Shape.StepLength, cancellation);
        }

        return LogLikelihood;
    }

    public void Start(int sequence)
    {
        (Sequence, LogLikelihood) = (sequence, 0);
        Resume(0, _parameters.Start, _parameters.InitialRoot);
    }

    /// <summary>Goes on from a <see cref="Carry"/> and a <see cref="Root"/> of earlier. The root is not copied.</summary>
    public void Resume(long time, Panel carry, Panel root)
    {
        carry.CopyTo(Carry);
        (Time, Root, IsSettled) = (time, root, false);
    }

    /// <summary>Filters all of some steps, for their likelihood and the state after them.</summary>
    public void Skip(double* values, int steps, CancellationToken cancellation = default)
    {
        for (int t = 0, width = _parameters.Shape.StepLength; t < steps;)
        {
            cancellation.ThrowIfCancellationRequested();
            t += Next(values + ((nint)t * width), steps - t, null, null, out _);
        }
    }

    /// <summary>Filters one step, and those after it that share its matrices. If it throws, only the carry has changed.</summary>
    /// <param name="values">The steps.</param>
    /// <param name="available">How many there are.</param>
    /// <param name="means">Receives N values for each step, unless it is null.</param>
    /// <param name="innovations">Receives D values for each step, unless it is null.</param>
    /// <param name="isNew">Whether <see cref="Step"/> differs from that of the call before.</param>
    /// <param name="covariances">Receives N×N values for each step, unless it is null.</param>
    /// <returns>The number of steps taken.</returns>
    [MethodImpl(Lanes.Hot)]
    public int Next(
        double* values, int available, double* means, double* innovations, out bool isNew, double* covariances = null)
    {
        ref readonly SystemShape shape = ref _parameters.Shape;
        isNew = !IsSettled || !HasSameGaps(values);
        if (isNew)
        {
            Advance(values);
        }

        // The first state has no drift, so it is a run of its own.
        int steps = IsSettled && Time > 0 && available > 1 ? CountAlike(values, Math.Min(available, LongestRun)) : 1;
        int cells = covariances is null ? 0 : shape.States * shape.States;
        if (cells > 0)
        {
            _step.Covariance.StoreColumns(new Span<double>(covariances, cells));
        }

        double squares = _parameters.Kernels.FilterMeans(_parameters.System, _step, new KalmanRun
        {
            Steps = steps,
            Carry = Carry,
            Observations = new Panel(values, shape.Dimensions, steps, shape.StepLength),
            Drifts = Time == 0 ? _parameters.NoDrift : shape.Controls == 0 ? _parameters.Drift.Repeated() : Drifts(values, steps),
            Covariances = new Panel(covariances, cells, steps, cells),
            Means = means is null ? _spareMean : new Panel(means, shape.States, steps, shape.States),
            Innovations =
                innovations is null ? _spareInnovation : new Panel(innovations, shape.Dimensions, steps, shape.Dimensions),
        });
        for (int i = 0; i < shape.States; i++)
        {
            if (!double.IsFinite(Carry.Values[i]) || double.IsNaN(squares))
            {
                throw Overflow("mean", Time + steps - 1);
            }
        }

        Time += steps;
        LogLikelihood += (steps * _logPeak) - (squares / 2);
        return steps;
    }

    /// <summary>
    /// Computes the matrices of the next step, in the next slot, and makes them the current ones if they are sound.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void Advance(double* values)
    {
        int slot = _slot + 1 == _slots ? 0 : _slot + 1, observed = 0;
        var step = new KalmanStep(_parameters.Shape, Root.Values, _records + ((nint)slot * _recordLength), _work);
        _parameters.Kernels.Advance(_parameters.System, step, ref *values, _outputs);
        Panel next = step.NextRoot, precisions = step.Precisions;
        for (int i = 0; i < next.Rows; i++)
        {
            if (!double.IsFinite(next[i, i]))
            {
                throw Overflow("covariance", Time);
            }
        }

        if (_parameters.HasExactObservations)
        {
            ExactObservations.RemoveRounding(_parameters.System, step, values);
        }

        // The density at the predicted mean is Π precision / √(2π). The product is flushed before it can leave the range.
        double product = 1, logPeak = 0;
        for (int j = 0; j < precisions.Rows; j++)
        {
            if (!double.IsNaN(values[j]))
            {
                observed++;
                product *= precisions[j, 0] > 0 ? precisions[j, 0] : throw Singular(step, j);
                (logPeak, product) = product is > 1e-100 and < 1e100 ? (logPeak, product) : (logPeak + Math.Log(product), 1);
            }
        }

        _logPeak = logPeak + Math.Log(product) - (observed * LogRootTwoPi);
        (IsSettled, _isComplete) = (Roots.Agree(Root, next), observed == precisions.Rows);
        (_step, _slot, Root) = (step, slot, next);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool HasSameGaps(double* values)
    {
        Panel precisions = _step.Precisions;
        for (int j = 0; j < precisions.Rows; j++)
        {
            if (double.IsNaN(values[j]) != (precisions.Values[j] == 0))
            {
                return false;
            }
        }

        return true;
    }

    private readonly int CountAlike(double* values, int most)
    {
        int width = _parameters.Shape.StepLength, steps = 1;
        if (_isComplete)
        {
            return Math.Max(1, StepCheck.CountFinite(values, most * width) / width);
        }

        while (steps < most && HasSameGaps(values + (steps * width)))
        {
            steps++;
        }

        return steps;
    }

    /// <summary>Computes b + B u for each step.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly Panel Drifts(double* values, int steps)
    {
        SystemShape shape = _parameters.Shape;
        for (int t = 0; t < steps; t++)
        {
            double* controls = values + (t * shape.StepLength) + shape.Dimensions;
            Algebra.Apply(_parameters.ControlGain, controls, _parameters.Drift.Values, _drifts.Column(t));
        }

        return _drifts;
    }

    private readonly ArithmeticException Singular(in KalmanStep step, int dimension) =>
        !double.IsFinite(step.InnovationRoot[dimension, dimension]) ? Overflow("covariance", Time) : new ArithmeticException(
            Invariant($"The innovation covariance is singular at step {Time} of sequence {Sequence}: dimension {dimension} is ")
            + "known exactly before it is observed. Give it some observation noise, or mark it as missing.");

    private readonly OverflowException Overflow(string what, long step) => new(
        Invariant($"The state's {what} has overflowed by step {step} of sequence {Sequence}. ")
        + "The transition makes an unobserved part of the state grow without bound, or the data need scaling down.");
}
