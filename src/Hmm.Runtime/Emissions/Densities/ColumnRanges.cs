using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>A density over consecutive columns of a point: as many as it has dimensions, starting at one of them.</summary>
internal readonly record struct ColumnRange(Density Density, int FirstColumn);

/// <summary>
/// Densities over ranges of a point's columns, which are independent given the state, so that their log-densities add up.
/// </summary>
/// <remarks>
/// Tiles and rows are as for a <see cref="Density"/>, except that a tile's last vector is not read. Each density deals with its
/// own missing values, and columns that are in no range are ignored. Statistics are those of the densities, end to end.
/// </remarks>
internal sealed unsafe class ColumnRanges<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly ColumnRange[] _ranges;
    private readonly int _columns;
    private readonly int _states;

    /// <summary>Where the statistics of each range start, and then where the last ones end.</summary>
    private readonly int[] _starts;

    public ColumnRanges(int columns, params ColumnRange[] ranges)
    {
        _ranges = ranges;
        _columns = columns;
        _states = ranges[0].Density.Count;
        _starts = new int[ranges.Length + 1];
        foreach ((int i, (Density density, int first)) in ranges.Index())
        {
            Debug.Assert(density is Density<TLanes> && density.Count == _states, "The densities differ in width or states.");
            Debug.Assert(first >= 0 && first + density.Dimensions <= columns, "A range is outside the columns.");
            _starts[i + 1] = _starts[i] + density.Layout.Length;
        }
    }

    public int StatisticsLength => _starts[^1];

    /// <summary>The part of the statistics that belongs to one range, in the layout of its density.</summary>
    public Span<double> StatisticsOf(int range, Span<double> statistics) => statistics[_starts[range].._starts[range + 1]];

    /// <summary>Fills a row for each tile with the sum of the densities' logarithms.</summary>
    [MethodImpl(Lanes.Hot)]
    public void LogDensities(double* tiles, int count, double* rows, int stride)
    {
        using Scratch points = Scratch.Of<TLanes>(count * (_columns + 1L)), logs = Scratch.Of<TLanes>((long)count * _states);
        _ranges[0].Density.LogDensities(Extract(_ranges[0], tiles, count, points.Pointer), count, rows, stride);
        foreach (ColumnRange range in _ranges.AsSpan(1))
        {
            var log = (TLanes*)logs.Pointer;
            range.Density.LogDensities(Extract(range, tiles, count, points.Pointer), count, (double*)log, _states * TLanes.Count);
            for (nint tile = 0; tile < count; tile++)
            {
                var row = (TLanes*)(rows + (tile * stride));
                for (nint k = 0; k < _states; k++)
                {
                    row[k] += *log++;
                }
            }
        }
    }

    /// <summary>Adds to the statistics of every density, given each state's posterior at each point.</summary>
    public void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        using Scratch points = Scratch.Of<TLanes>(count * (_columns + 1L));
        for (int i = 0; i < _ranges.Length; i++)
        {
            double* own = Extract(_ranges[i], tiles, count, points.Pointer);
            _ranges[i].Density.Accumulate(own, count, gamma, stride, StatisticsOf(i, statistics));
        }
    }

    /// <summary>Copies the columns of a range into tiles of their own, ready for its density, and returns those.</summary>
    private double* Extract(ColumnRange range, double* tiles, int count, byte* room)
    {
        int dimensions = range.Density.Dimensions;
        TLanes* source = (TLanes*)tiles + range.FirstColumn, target = (TLanes*)room;
        for (int tile = 0; tile < count; tile++, source += _columns + 1, target += dimensions + 1)
        {
            Lanes.Copy(source, target, dimensions);
        }

        range.Density.Annotate((double*)room, count);
        return (double*)room;
    }
}
