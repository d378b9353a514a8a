using Hmm.Data;
using Hmm.Rules;
using Hmm.Training;

namespace Hmm.LinearSystems;

/// <summary>
/// A guess at the hidden states. A state is what the next few observations have in common, so the guess is the leading principal
/// components of a window of them.
/// </summary>
internal sealed class DelayEmbedding
{
    /// <summary>The steps that a guess is made from, in all.</summary>
    private const int MostSteps = 4096;

    private const int ExcerptSteps = 256;

    private readonly SystemShape _shape;
    private readonly int _window;
    private readonly double[] _centres;
    private readonly double[] _deviations;
    private readonly double[][] _directions;

    /// <param name="data">The data.</param>
    /// <param name="shape">The sizes of the model.</param>
    /// <param name="isRough">Whether to use a random window, and only one round of iteration, so that restarts differ.</param>
    /// <param name="random">The source of the directions.</param>
    public DelayEmbedding(in Dataset<double> data, SystemShape shape, bool isRough, Random random)
    {
        _shape = shape;
        _window = ((shape.States - 1) / shape.Dimensions) + (isRough ? random.Next(1, 6) : 2);
        Excerpts = Sample(data, shape.StepLength);
        (_centres, _deviations) = (new double[shape.Dimensions], new double[shape.Dimensions]);
        for (int j = 0; j < shape.Dimensions; j++)
        {
            FillAndMeasure(j);
        }

        double[][] windows = [.. Excerpts.SelectMany(excerpt => excerpt.Rows.Select((_, t) => Window(excerpt.Rows, t)))];
        _directions = [.. Enumerable.Range(0, shape.States).Select(_ => RandomDirection())];
        for (int round = 0; round < (isRough ? 1 : 12); round++)
        {
            for (int k = 0; k < _directions.Length; k++)
            {
                // Orthogonal iteration. Where the data has no further component, any new direction will do.
                double[] next = new double[_directions[k].Length];
                foreach (double[] window in windows)
                {
                    AddTimes(next, window, Distribution.Dot(window, _directions[k]));
                }

                while (!Orthonormalize(next, k))
                {
                    next = RandomDirection();
                }

                _directions[k] = next;
            }
        }

        double[] RandomDirection() => [.. Enumerable.Range(0, _window * shape.Dimensions).Select(_ => Draws.Normal(random))];
    }

    /// <summary>Consecutive steps from all over the data, with a row for each step and missing values filled in.</summary>
    public List<(double[][] Rows, bool IsStart)> Excerpts { get; }

    /// <summary>The state at each step of an excerpt.</summary>
    public double[][] States(double[][] rows) =>
        [.. rows.Select((_, t) => Window(rows, t))
            .Select(window => Array.ConvertAll(_directions, direction => Distribution.Dot(direction, window)))];

    /// <summary>
    /// How many steps of an excerpt to learn the transition from. The last windows are padded, which in smooth data would look
    /// like an unstable transition, so they are left out unless the excerpt is short.
    /// </summary>
    public int UnpaddedSteps(double[][] rows) => rows.Length < 4 * _window ? rows.Length : rows.Length - _window + 1;

    private static List<(double[][] Rows, bool IsStart)> Sample(in Dataset<double> data, int width)
    {
        List<(int Sequence, int Start)> all = [];
        long steps = 0;
        for (int i = 0; i < data.Count; i++)
        {
            if (data.Weight(i) == 0)
            {
                continue;
            }

            steps += data.Steps(i);
            for (long start = 0; start < data.Steps(i); start += ExcerptSteps)
            {
                all.Add((i, (int)start));
            }
        }

        List<(double[][], bool)> excerpts = [];
        for (long k = 0, gap = (steps / MostSteps) + 1; k < all.Count; k += gap)
        {
            (int sequence, int start) = all[(int)k];
            double[] values = data.Slice(sequence, start, Math.Min(ExcerptSteps, data.Steps(sequence) - start)).ToArray();
            excerpts.Add(([.. values.Chunk(width)], start == 0));
        }

        return excerpts;
    }

    private static void AddTimes(double[] sum, double[] vector, double factor)
    {
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] += factor * vector[i];
        }
    }

    /// <summary>
    /// Replaces each missing value of a dimension with the nearest earlier one, or else a later one or the mean.
    /// </summary>
    private void FillAndMeasure(int j)
    {
        double[] known =
            [.. Excerpts.SelectMany(excerpt => excerpt.Rows).Select(row => row[j]).Where(double.IsFinite).DefaultIfEmpty(0)];
        double mean = known.Average(), deviation = Math.Sqrt(known.Average(value => (value - mean) * (value - mean)));

        // Without an offset, the state has to carry the mean.
        _centres[j] = _shape.HasObservationOffset ? mean : 0;
        double fallback = mean != 0 ? Math.Abs(mean) : 1;
        _deviations[j] = deviation > 1e-12 * Math.Abs(mean) ? deviation : fallback;
        foreach ((double[][] rows, _) in Excerpts)
        {
            double last = rows.Select(row => row[j]).FirstOrDefault(double.IsFinite, mean);
            foreach (double[] row in rows)
            {
                if (double.IsNaN(row[j]))
                {
                    row[j] = last;
                }

                last = row[j];
            }
        }
    }

    private double[] Window(double[][] rows, int start)
    {
        double[] window = new double[_window * _shape.Dimensions];
        for (int cell = 0; cell < window.Length; cell++)
        {
            (int lag, int j) = Math.DivRem(cell, _shape.Dimensions);
            window[cell] = (rows[Math.Min(start + lag, rows.Length - 1)][j] - _centres[j]) / _deviations[j];
        }

        return window;
    }

    /// <summary>Makes a vector a unit one, at right angles to the first directions. It fails if nothing is left of it.</summary>
    private bool Orthonormalize(double[] vector, int count)
    {
        double before = Distribution.Dot(vector, vector);
        for (int k = 0; k < count; k++)
        {
            AddTimes(vector, _directions[k], -Distribution.Dot(vector, _directions[k]));
        }

        double after = Distribution.Dot(vector, vector);
        for (int i = 0; i < vector.Length; i++)
        {
            vector[i] /= Math.Sqrt(after);
        }

        return after > 1e-20 * before;
    }
}
