using Hmm.Data;
using Hmm.Emissions;

namespace Hmm.Search;

/// <summary>Pieces of some sequences, spread over all of them, that are few enough to search on.</summary>
internal sealed class Windows<T>
    where T : unmanaged
{
    /// <summary>This many windows fill the widest vectors twice.</summary>
    private const int Count = 16;

    /// <summary>Windows of fewer steps than this would show too little of a slow regime.</summary>
    private const int Shortest = 256;

    /// <summary>A piece is a surprise if it scores worse than the windows by this many deviations, and then some nats.</summary>
    private const double SurpriseDeviations = 6, SurpriseNats = 20;

    private readonly Dataset<T> _data;
    private readonly int _dimensions;
    private readonly int _steps;
    private readonly bool _mayCut;
    private readonly Random _random;
    private readonly List<(Piece Piece, T[] Values, double Weight)> _windows = [];

    /// <summary>The steps of all pieces together.</summary>
    private readonly long _total;

    /// <summary>Takes the windows.</summary>
    /// <param name="data">The sequences.</param>
    /// <param name="dimensions">The values of a step.</param>
    /// <param name="steps">About how many steps to take.</param>
    /// <param name="mayCut">
    /// Whether the model can start and stop in any state. If not, a window is a whole sequence, thinned out if it is too long.
    /// </param>
    /// <param name="random">The source of randomness.</param>
    public Windows(in Dataset<T> data, int dimensions, int steps, bool mayCut, Random random)
    {
        (_data, _dimensions, _steps, _mayCut, _random) = (data, dimensions, steps, mayCut, random);
        IsPartial = StepsOf(data) > steps;
        _total = Pieces().Sum(piece => (long)piece.Kept);
        Take(Pieces(), _total, steps);
    }

    /// <summary>Whether some of the data is left out.</summary>
    public bool IsPartial { get; }

    public IEnumerable<T[]> Sequences => _windows.Select(window => window.Values);

    /// <summary>The windows, with weights whose mean is 1, so that a gain in likelihood means the same for any data.</summary>
    public SequenceBatch<T> Batch
    {
        get
        {
            double largest = _windows.Max(window => window.Weight), mean = _windows.Average(window => window.Weight / largest);
            return new SequenceBatch<T>([.. Sequences], _windows.Select(window => window.Weight / largest / mean).ToArray());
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
        new([.. Sequences.SelectMany(window => Array.ConvertAll(window, Coordinates.From))], _dimensions);

    /// <summary>For each step, whether it is the first of its window.</summary>
    public bool[] Begins() => [.. _windows.SelectMany(window => Enumerable.Range(0, window.Piece.Kept).Select(t => t == 0))];

    /// <summary>Adds some of the pieces that a model explains far worse than the windows, and tells whether any are.</summary>
    public bool AddSurprises(Func<ReadOnlySpan<T>, double> logLikelihood)
    {
        double[] rates = [.. _windows.Select(window => logLikelihood(window.Values) / window.Piece.Kept)];
        double mean = rates.Average(), deviation = Math.Sqrt(rates.Average(rate => (rate - mean) * (rate - mean)));
        double usual = mean - (SurpriseDeviations * deviation);
        List<Piece> surprises = [.. Pieces().Where(piece => logLikelihood(Read(piece)) < (usual * piece.Kept) - SurpriseNats)];
        if (surprises is [])
        {
            return false;
        }

        Take(surprises, surprises.Sum(piece => (long)piece.Kept), _steps / 2);
        return true;
    }

    private IEnumerable<Piece> Pieces()
    {
        long longest = _mayCut ? Math.Max((_steps + Count - 1) / Count, Shortest) : int.MaxValue;
        for (int sequence = 0; sequence < _data.Count; sequence++)
        {
            long length = _data.Weight(sequence) > 0 ? _data.Steps(sequence) : 0, pieces = (length + longest - 1) / longest;
            int thinning = !_mayCut && IsPartial ? (int)Math.Ceiling(length / (_steps / 4.0)) : 1;
            for (long piece = 0; piece < pieces; piece++)
            {
                int start = (int)(length * piece / pieces);
                yield return new Piece(sequence, start, (int)(length * (piece + 1) / pieces) - start, thinning);
            }
        }
    }

    /// <summary>
    /// Takes about some steps from pieces, at uneven gaps that cannot keep time with a cycle in the data. A window's weight says
    /// how much of the data it stands for.
    /// </summary>
    private void Take(IEnumerable<Piece> pieces, long total, int steps)
    {
        double share = Math.Min(1, (double)steps / total), usualShare = Math.Min(1, (double)_steps / _total);
        double owed = 0, due = _random.NextDouble();
        foreach (Piece piece in pieces)
        {
            owed += share * piece.Kept;
            if (owed >= due * piece.Kept)
            {
                (owed, due) = (owed - piece.Kept, _random.NextDouble());
                _windows.Add((piece, Read(piece).ToArray(), _data.Weight(piece.Sequence) * piece.Thinning * usualShare / share));
            }
        }
    }

    private ReadOnlySpan<T> Read(Piece piece)
    {
        ReadOnlySpan<T> values = _data.Slice(piece.Sequence, piece.Start, piece.Steps);
        if (piece.Thinning == 1)
        {
            return values;
        }

        var kept = new T[piece.Kept * _dimensions];
        for (int at = 0; at < kept.Length; at += _dimensions)
        {
            values.Slice(at * piece.Thinning, _dimensions).CopyTo(kept.AsSpan(at));
        }

        return kept;
    }

    /// <summary>Consecutive steps of a sequence, of which one in every <paramref name="Thinning"/> is kept.</summary>
    private readonly record struct Piece(int Sequence, int Start, int Steps, int Thinning)
    {
        public int Kept => ((Steps - 1) / Thinning) + 1;
    }
}
