using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Training;

namespace Hmm.LinearSystems;

/// <summary>
/// The E step, and the weighted likelihood. The sequences are split into groups that depend only on the data, and the groups are
/// merged in order, so the bits do not depend on the threads.
/// </summary>
internal readonly unsafe struct SystemEStep : IParallelWork
{
    private const int MostGroups = 32;
    private const int GroupSteps = 4096;

    private readonly SystemParameters _model;
    private readonly Dataset<double> _data;
    private readonly int _groups;
    private readonly int _length;

    /// <summary>For each group, its log-likelihood and then its statistics.</summary>
    private readonly double* _results;
    private readonly CancellationToken _cancellation;

    private SystemEStep(
        SystemParameters model, in Dataset<double> data, int groups, int length, double* results, CancellationToken cancellation)
    {
        (_model, _data, _groups, _length, _cancellation) = (model, data, groups, length, cancellation);
        _results = results;
    }

    /// <summary>
    /// Returns the log-likelihood, and adds to the statistics if there is a layout. If it throws, it adds nothing.
    /// </summary>
    public static double Evaluate(
        SystemParameters model,
        in Dataset<double> data,
        StatisticsLayout? layout,
        Span<double> statistics,
        int threads,
        CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        int groups = (int)Math.Clamp(Math.Min(data.TotalSteps / GroupSteps, data.Count), 1, MostGroups);
        int length = layout?.Length ?? 0;
        using Scratch scratch = Scratch.Of<double>((long)groups * (1 + length));
        var work = new SystemEStep(model, data, groups, length, (double*)scratch.Pointer, cancellation);
        Scheduler.For(groups, threads, ref work);
        double logLikelihood = 0;
        for (int group = 0; group < groups; group++)
        {
            logLikelihood += work.ResultOf(group)[0];
            layout?.Add(statistics, work.ResultOf(group)[1..]);
        }

        return logLikelihood;
    }

    public void RunItem(int index)
    {
        Span<double> result = ResultOf(index);
        result.Clear();
        (int first, int end) = (FirstOf(index), FirstOf(index + 1));
        result[0] = _length == 0 ? Score(first, end) : Accumulate(first, end, new SystemStatistics(result[1..], _model.Shape));
    }

    private Span<double> ResultOf(int group) => new(_results + ((long)group * (1 + _length)), 1 + _length);

    /// <summary>The first sequence that starts in this group's share of the steps, or later.</summary>
    private int FirstOf(int group)
    {
        (int low, int high) = (0, _data.Count);
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            if (_data.Offset(middle) * _groups < _data.TotalSteps * group)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private double Score(int first, int end)
    {
        using Scratch scratch = SquareRootFilter.Rent(_model, KalmanOutputs.None, out SquareRootFilter filter);
        double total = 0;
        for (int i = first; i < end; i++)
        {
            if (_data.Weight(i) != 0)
            {
                total += _data.Weight(i) * filter.Score(_data[i], i, _cancellation);
            }
        }

        return total;
    }

    private double Accumulate(int first, int end, SystemStatistics statistics)
    {
        var layout = new BufferLayout(null);
        _ = new StatisticsAccumulator(_model, ref layout);
        using var memory = new Scratch(layout.Bytes);
        layout = new BufferLayout(memory.Pointer);
        var accumulator = new StatisticsAccumulator(_model, ref layout);
        using Scratch scratch = Smoother.Rent(_model, _data.Longest, out Smoother smoother);
        double total = 0;
        for (int i = first; i < end; i++)
        {
            (int steps, double weight) = (_data.Steps(i), _data.Weight(i));
            if (weight == 0)
            {
                continue;
            }

            fixed (double* values = _data[i])
            {
                accumulator.Begin(values, steps, weight, statistics);
                total += weight * smoother.Smooth(values, steps, i, ref accumulator, _cancellation);
            }
        }

        accumulator.Store(statistics);
        return total;
    }
}
