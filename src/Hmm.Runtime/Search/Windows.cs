using Hmm.Data;
using Hmm.Emissions;

namespace Hmm.Search;

/// <summary>Pieces of some sequences, spread evenly over them, that are few enough to search on.</summary>
internal sealed class Windows<T>
    where T : unmanaged
{
    /// <summary>This many windows fill the widest vectors twice.</summary>
    private const int Count = 16;

    /// <summary>Windows of fewer steps than this would show too little of a slow regime.</summary>
    private const int Shortest = 256;

    private readonly List<T[]> _windows = [];
    private readonly List<double> _weights = [];
    private readonly int _dimensions;

    /// <summary>Takes the windows.</summary>
    /// <param name="data">The sequences.</param>
    /// <param name="dimensions">The values of a step.</param>
    /// <param name="steps">About how many steps to take.</param>
    /// <param name="mayCut">
    /// Whether the model can start and stop in any state. If not, a window is a whole sequence, thinned out if it is too long.
    /// </param>
    public Windows(in Dataset<T> data, int dimensions, int steps, bool mayCut)
    {
        _dimensions = dimensions;
        int longest = mayCut ? Math.Max((steps + Count - 1) / Count, Shortest) : int.MaxValue;
        long total = StepsOf(data);
        int thinning = mayCut || total <= steps ? 1 : (int)Math.Ceiling(data.Longest / (steps / 4.0));
        double share = Math.Min(1, (double)steps * thinning / total), owed = 0;
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            long length = data.Weight(sequence) > 0 ? data.Steps(sequence) : 0, pieces = (length + longest - 1) / longest;
            for (long piece = 0; piece < pieces; piece++)
            {
                int start = (int)(length * piece / pieces), size = (int)(length * (piece + 1) / pieces) - start;
                owed += share * size;
                if (owed >= size / 2.0)
                {
                    owed -= size;
                    _windows.Add(Thin(data.Slice(sequence, start, size), thinning));
                    _weights.Add(data.Weight(sequence));
                }
            }
        }
    }

    public IReadOnlyList<T[]> Sequences => _windows;

    /// <summary>The windows, with weights whose mean is 1, so that a gain in likelihood means the same for any data.</summary>
    public SequenceBatch<T> Batch
    {
        get
        {
            double largest = _weights.Max(), mean = _weights.Average(weight => weight / largest);
            return new SequenceBatch<T>(_windows, _weights.Select(weight => weight / largest / mean).ToArray());
        }
    }

    /// <summary>The steps of the sequences that have a weight.</summary>
    public static long StepsOf(in Dataset<T> data)
    {
        long steps = 0;
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            steps += data.Weight(sequence) > 0 ? data.Steps(sequence) : 0;
        }

        return steps;
    }

    public PointSample Points() =>
        new([.. _windows.SelectMany(window => Array.ConvertAll(window, Coordinates.From))], _dimensions);

    /// <summary>For each step, whether it is the first of its window.</summary>
    public bool[] Begins() =>
        [.. _windows.SelectMany(window => Enumerable.Range(0, window.Length / _dimensions).Select(t => t == 0))];

    private T[] Thin(ReadOnlySpan<T> values, int thinning)
    {
        var kept = new T[((((values.Length / _dimensions) - 1) / thinning) + 1) * _dimensions];
        for (int at = 0; at < kept.Length; at += _dimensions)
        {
            values.Slice(at * thinning, _dimensions).CopyTo(kept.AsSpan(at));
        }

        return kept;
    }
}
