using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Inference;
using Hmm.Shared;

namespace Hmm.LinearSystems;

/// <summary>
/// The Rauch-Tung-Striebel smoother, on the sources ε instead of the state. There its gain H is part of an orthogonal matrix, so
/// it inverts no covariance, which may be singular, and never magnifies rounding.
/// </summary>
/// <remarks>
/// A long sequence is filtered twice: once for a checkpoint at each chunk, and again chunk by chunk from the end.
/// </remarks>
internal unsafe struct Smoother
{
    /// <summary>The values that a chunk may take, to stay in the cache.</summary>
    private const int ChunkValues = 1 << 16;

    private readonly SystemParameters _parameters;
    private readonly int _chunk;
    private readonly Panel _checkpoints;
    private readonly Panel _carry;
    private readonly double* _means;
    private readonly double* _laterMean;
    private readonly double* _innovations;
    private readonly Run* _runs;
    private ForwardPass _scout;
    private ForwardPass _filter;
    private Stretch _stretch;

    private Smoother(SystemParameters parameters, int longest, ref BufferLayout layout)
    {
        (_parameters, int n, int d) = (parameters, parameters.Shape.States, parameters.Shape.Dimensions);
        _chunk =
            Math.Max(ChunkValues / KalmanStep.RecordLength(parameters.Shape, KalmanOutputs.Sources), (int)Math.Sqrt(longest));
        _chunk = Math.Max(1, Math.Min(_chunk, longest));
        _scout = new ForwardPass(parameters, KalmanOutputs.Checkpoints, ref layout);
        _filter = new ForwardPass(parameters, KalmanOutputs.Sources, ref layout, slots: _chunk + 1);
        _checkpoints = Panel.Take(ref layout, n, (ForwardPass.CarryColumns + n) * ((longest / _chunk) + 1));
        (_carry, _stretch.Root, _stretch.LaterRoot) =
            (Panel.Take(ref layout, n), Panel.Take(ref layout, n, n), Panel.Take(ref layout, n, n));
        _means = layout.Take<double>((_chunk + 1L) * n);
        _laterMean = layout.Take<double>(n);
        _innovations = layout.Take<double>((long)_chunk * d);
        _runs = layout.Take<Run>(_chunk);
    }

    /// <summary>Makes a smoother for sequences up to some length in scratch memory, which the caller must dispose of.</summary>
    public static Scratch Rent(SystemParameters parameters, int longest, out Smoother smoother)
    {
        var layout = new BufferLayout(null);
        smoother = new Smoother(parameters, longest, ref layout);
        var scratch = new Scratch(layout.Bytes);
        layout = new BufferLayout(scratch.Pointer);
        smoother = new Smoother(parameters, longest, ref layout);
        return scratch;
    }

    /// <summary>Smooths a sequence, and returns its log-likelihood.</summary>
    public double Smooth<TReader>(double* values, int steps, int sequence, ref TReader reader, CancellationToken cancellation)
        where TReader : struct, IStretchReader, allows ref struct
    {
        if (steps == 0)
        {
            return 0;
        }

        (int n, nint width, int last) = (_parameters.Shape.States, _parameters.Shape.StepLength, (steps - 1) / _chunk);
        var all = new ReadOnlySpan<double>(values, steps * (int)width);
        _scout.Start(all, sequence);
        for (int chunk = 0; chunk <= last; chunk++)
        {
            (Panel carry, Panel root) = Checkpoint(chunk);
            _scout.Carry.CopyTo(carry);
            _scout.Root.CopyTo(root);

            // Both passes resume here, so that they agree to the bit on what the sources of the next chunk are.
            _scout.Resume(chunk * _chunk, carry, root);
            _scout.Skip(values + (chunk * _chunk * width), chunk < last ? _chunk : 0, cancellation);
        }

        _filter.Start(all, sequence);
        _carry.Clear();
        _stretch.Root.SetIdentity();
        for (int chunk = last; chunk >= 0; chunk--)
        {
            int start = chunk * _chunk, length = Math.Min(_chunk, steps - start);
            (Panel carry, Panel root) = Checkpoint(chunk);
            _filter.Resume(start, carry, root);
            int runs = Filter(values + (start * width), length, cancellation);
            new Span<double>(_laterMean, n).CopyTo(new Span<double>(_means + ((nint)length * n), n));
            for (int run = runs - 1, end = length; run >= 0; end = _runs[run--].Start)
            {
                cancellation.ThrowIfCancellationRequested();
                Retreat(start, _runs[run], end, ref reader);
            }

            new Span<double>(_means, n).CopyTo(new Span<double>(_laterMean, n));
        }

        return _filter.LogLikelihood;
    }

    private readonly (Panel Carry, Panel Root) Checkpoint(int chunk)
    {
        int n = _checkpoints.Rows, start = chunk * (n + ForwardPass.CarryColumns);
        return (_checkpoints.ColumnsFrom(start + n, ForwardPass.CarryColumns), _checkpoints.ColumnsFrom(start, n));
    }

    /// <summary>Filters a chunk, and returns how many runs it has.</summary>
    [MethodImpl(Lanes.Hot)]
    private int Filter(double* values, int steps, CancellationToken cancellation)
    {
        SystemShape shape = _parameters.Shape;
        int runs = 0;
        for (int t = 0, taken; t < steps; t += taken)
        {
            cancellation.ThrowIfCancellationRequested();
            taken = _filter.Next(
                values + (t * shape.StepLength), steps - t, _means + (t * shape.States), _innovations + (t * shape.Dimensions),
                out bool isNew);
            if (isNew)
            {
                _runs[runs++] = new Run(t, _filter.Step, _filter.IsRotated);
            }
        }

        return runs;
    }

    [MethodImpl(Lanes.Hot)]
    private void Retreat<TReader>(int chunkStart, in Run run, int end, ref TReader reader)
        where TReader : struct, IStretchReader, allows ref struct
    {
        (int n, int d, int steps) = (_parameters.Shape.States, _parameters.Shape.Dimensions, end - run.Start);
        _stretch.Step = run.Step;
        _parameters.Kernels.SmoothMeans(_stretch.Step, new KalmanRun
        {
            Steps = steps,
            Carry = _carry,
            Means = new Panel(_means + (run.Start * n), n, steps, n),
            Innovations = new Panel(_innovations + (run.Start * d), d, steps, d),
        });

        // Going back through a run, the smoothed covariance settles as the predicted one did going forward.
        for (bool isSettled = !reader.NeedsCovariances; end > run.Start;)
        {
            if (!isSettled)
            {
                (_stretch.Root, _stretch.LaterRoot) = (_stretch.LaterRoot, _stretch.Root);
                _parameters.Kernels.Retreat(_stretch.Step, _stretch.LaterRoot, _stretch.Root);
                if (run.IsRotated && LostDigits.InSmoothedCovariance(_parameters, _stretch.Step, _stretch.Root))
                {
                    throw FilterFaults.VarianceTooLarge(_filter.Sequence, chunkStart + end - 1);
                }
            }

            _stretch.Steps = isSettled ? end - run.Start : 1;
            end -= _stretch.Steps;
            _stretch.Start = chunkStart + end;
            _stretch.Means = _means + (end * n);
            reader.Read(_stretch);
            isSettled = end > run.Start && Roots.Agree(_stretch.Root, _stretch.LaterRoot);
        }
    }

    /// <summary>The steps of a chunk that share their matrices, from this one to the start of the next run.</summary>
    private readonly record struct Run(int Start, KalmanStep Step, bool IsRotated);
}
