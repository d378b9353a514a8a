using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Tabular;

// The columns together, on points. Here a row has a vector for each of the engine's states.
internal sealed unsafe partial class TabularFamily
{
    private static int Width => Lanes.Widest;

    /// <summary>Fills a row for each vector of points with the log-densities of whole steps.</summary>
    [MethodImpl(Lanes.Hot)]
    public void LogDensities(in Points points, int vectors, double* rows, int stride)
    {
        int length = Count * Width, substates = Shape.Substates;
        if (stride == length)
        {
            new Span<double>(rows, vectors * length).Clear();
        }
        else
        {
            for (nint v = 0; v < vectors; v++)
            {
                new Span<double>(rows + (v * stride), length).Clear();
            }
        }

        foreach (ColumnModel column in Columns)
        {
            if (!SeesSubstates(column))
            {
                column.AddLogDensities(points, vectors, rows, stride);
            }
        }

        if (Shape.StateLags == 0)
        {
            return;
        }

        // Each state's sum so far goes to its substates, from the last, so that none is overwritten before it is read.
        for (double* row = rows; row < rows + ((nint)vectors * stride); row += stride)
        {
            for (int state = EngineStates - 1; state > 0; state--)
            {
                new Span<double>(row + (state / substates * Width), Width).CopyTo(new Span<double>(row + (state * Width), Width));
            }
        }

        foreach (ColumnModel column in Columns)
        {
            if (SeesSubstates(column))
            {
                column.AddLogDensities(points, vectors, rows, stride);
            }
        }
    }

    /// <summary>Adds to the statistics of every column, given the weight of each of the engine's states at each point.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Accumulate(in Points points, int vectors, double* gamma, int stride, Span<double> statistics)
    {
        int length = Count * Width;
        bool folds = Shape.Substates > 1 && !Array.TrueForAll(Columns, SeesSubstates);
        using Scratch room = Scratch.Of<double>(folds ? (long)vectors * length : 0);
        double* folded = folds ? (double*)room.Pointer : gamma;
        if (folds)
        {
            new Span<double>(folded, vectors * length).Clear();
            for (nint v = 0; v < vectors; v++)
            {
                for (int state = 0; state < EngineStates; state++)
                {
                    Lanes.Add(
                        folded + (v * length) + (state / Shape.Substates * Width), gamma + (v * stride) + (state * Width), Width);
                }
            }
        }

        foreach (ColumnModel column in Columns)
        {
            bool isFolded = folds && !SeesSubstates(column);
            PartStatistics own = Shape.Statistics.InFamily(column.Part, statistics);
            column.Accumulate(points, vectors, isFolded ? folded : gamma, isFolded ? length : stride, own);
        }
    }
}
