namespace Hmm.Everyday.Tests.Data;

public sealed class SequencesTests
{
    private static readonly double[] Flat = [1, 2, 3, 4, 5, 6];

    [Fact]
    public void A_missing_integer_or_a_null_becomes_NaN_whatever_holds_it()
    {
        int[] ints = [1, Observation.Missing];
        double[] expected = [1, double.NaN];

        Assert.Equal(expected, Sequences.FromRows(ints, value => value));
        Assert.Equal(expected, Sequences.ToDoubles<long>([1, Observation.Missing]));
        Assert.Equal(expected, Sequences.FromRows(new long[][] { [1], [Observation.Missing] }));
        Assert.Equal(expected, Sequences.FromRows(new double?[][] { [1], [null] }));
        Assert.Equal(expected, Sequences.FromRows([[1, null]]));
    }

    [Fact]
    public void Rows_of_other_numbers_are_widened_or_get_advice_that_fits_an_array()
    {
        Assert.Equal([1.5, 2, 3, 4], Sequences.FromRows(new decimal[][] { [1.5m, 2], [3, 4] }));
        var fault = Assert.Throws<ArgumentException>(() => Sequences.FromRows(new int?[][] { [1] }));
        Assert.Contains("row => row[0]", fault.Message);
    }

    [Fact]
    public void Real_rows_of_every_kind_lie_end_to_end()
    {
        double[][] results =
        [
            Sequences.FromRows([[1, 2], [3, 4], [5, 6]]),
            Sequences.FromRows(Flat.Chunk(2).ToArray()),
            Sequences.FromRows(Flat.Chunk(2).Select(row => row.ToList()).ToList()),
            Sequences.FromRows(new[] { new[] { 1f, 2, 3 }, [4, 5, 6] }),
            Sequences.FromRows(new List<List<float>> { new() { 1, 2, 3 }, new() { 4, 5, 6 } }),
            Sequences.FromRows(new double[,] { { 1, 2 }, { 3, 4 }, { 5, 6 } }),
            Sequences.FromRows(new float[,] { { 1, 2 }, { 3, 4 }, { 5, 6 } }),
        ];
        Assert.All(results, result => Assert.Equal(Flat, result));
        Assert.Empty(Sequences.FromRows([]));
        Assert.Empty(Sequences.FromRows(new double[0, 3]));
    }

    [Fact]
    public void Rows_of_integers_stay_integers()
    {
        int[][] results =
        [
            Sequences.FromRows(new[] { new[] { 1, 2 }, [3, Observation.Missing] }),
            Sequences.FromRows(new List<List<int>> { new() { 1, 2 }, new() { 3, Observation.Missing } }),
            Sequences.FromRows(new[,] { { 1, 2 }, { 3, Observation.Missing } }),
        ];
        Assert.All(results, result => Assert.Equal([1, 2, 3, Observation.Missing], result));
    }

    [Fact]
    public void Counts_come_from_records_with_null_as_missing()
    {
        (int Calls, int? Faults)[] hours = [(12, 0), (30, null), (7, 2)];
        int[] expected = [12, 0, 30, Observation.Missing, 7, 2];
        PoissonHmm model = Support.Specimens.Poisson();

        Assert.Equal(expected, Sequences.CountsFromRows(hours, hour => hour.Calls, hour => hour.Faults));
        Assert.Equal(
            model.LogLikelihood(new[] { expected[..4], expected[4..] }),
            model.LogLikelihood(Sequences.CountsBatch(hours.Chunk(2), hour => hour.Calls, hour => hour.Faults)));
        Assert.Throws<ArgumentException>(() => Sequences.CountsFromRows(hours));
    }

    [Fact]
    public void A_null_in_a_column_is_missing()
    {
        Day[] days = [new(0.5, 7), new(1.5, null)];
        Assert.Equal([0.5, 7, 1.5, double.NaN], Sequences.FromRows(days, day => day.Return, day => day.Trades));
        Assert.Equal([2, double.NaN], Sequences.FromRows(new double?[] { 2, null }, value => value));
        Assert.Equal([2.0, 4, 6], Sequences.FromRows(Flat.Chunk(2), row => row[1]));
    }

    [Fact]
    public void Bad_rows_are_refused_by_number()
    {
        Day[] days = [new(0.5, 7), null!];
        Refused("Row 2 has length 1, but row 0 has length 2", () => Sequences.FromRows([[1, 2], [3, 4], [5]]));
        Refused("Row 1 has length 1, but row 0 has length 0", () => Sequences.FromRows([[], [3]]));
        Refused("Row 1 is null", () => Sequences.FromRows([[1, 2], null!]));
        Refused("Row 1 is null", () => Sequences.FromRows(days, day => day.Return, day => day.Trades));
        Refused("Rows of type Day need a function for each column", () => Sequences.FromRows(days));
        Refused("Column 1 is null", () => Sequences.FromRows(days, day => day.Return, null!));
        Refused("Row 1 of sequence 0 is null", () => Sequences.Batch([days], day => day.Return));
        Refused("need a function for each column", () => Sequences.Batch([days]));
        Refused("null as sequence 1", () => Sequences.Batch(new[] { Flat, null! }));
        Refused("Row 1 of sequence 0 is null", () => Sequences.Batch(new double[][][] { [[1], null!] }));
        Refused("Row 0 of sequence 1 has length 3", () => Sequences.Batch(new double[][][] { [[1, 2]], [[1, 2, 3]] }));
        Refused("Row 0 of sequence 1 has length 3", () => Sequences.Batch([new double[3, 2], new double[2, 3]]));
    }

    [Fact]
    public void Batches_of_every_kind_have_the_same_sequences()
    {
        Day[] days = [new(1, 2), new(3, 4), new(5, 6)];
        SequenceBatch<double>[] batches =
        [
            Sequences.Batch([[1.0, 2, 3, 4], [5, 6]]),
            Sequences.Batch<double>([[1, 2, 3, 4], [5, 6]]),
            Sequences.Batch(Flat.GroupBy(value => value > 4)),
            Sequences.Batch(new float[][] { [1, 2, 3, 4], [5, 6] }),
            Sequences.Batch(new double[][][] { [[1, 2], [3, 4]], [[5, 6]] }),
            Sequences.Batch(new List<float[]>[] { [[1, 2], [3, 4]], [[5, 6]] }),
            Sequences.Batch(new List<double[,]> { new double[,] { { 1, 2 }, { 3, 4 } }, new double[,] { { 5, 6 } } }),
            Sequences.Batch([new float[,] { { 1, 2 }, { 3, 4 } }, new float[,] { { 5, 6 } }]),
            Sequences.Batch(days.Chunk(2), day => day.Return, day => day.Trades),
        ];
        Assert.All(batches, batch => Assert.Equal([[1, 2, 3, 4], [5, 6]], Arrays(batch)));
        Assert.Equal([[0, 1], [], [2]], Arrays<int>(Sequences.Batch([[0, 1], [], [2]])));
        Assert.Equal([[0, 1, 2, 3]], Arrays<int>(Sequences.Batch(new int[][][] { [[0, 1], [2, 3]] })));
        Assert.Equal(0, Sequences.Batch<int>([]).Count);
    }

    [Fact]
    public void A_source_is_enumerated_once_and_may_reuse_its_buffer()
    {
        int starts = 0;
        Assert.Equal(Flat, Sequences.FromRows(Rows()));
        Assert.Equal([1.0, 3, 5], Sequences.FromRows(Rows(), row => row[0]));
        Assert.Equal(Flat.Chunk(2), Arrays(Sequences.Batch(Rows())));
        Assert.Equal([Flat], Arrays(Sequences.Batch(new[] { Rows() })));
        Assert.Equal(4, starts);

        IEnumerable<double[]> Rows()
        {
            starts++;
            double[] buffer = new double[2];
            foreach (double[] row in Flat.Chunk(2))
            {
                row.CopyTo(buffer, 0);
                yield return buffer;
            }
        }
    }

    [Fact]
    public void Other_numbers_become_doubles_and_a_missing_integer_stays_missing()
    {
        Assert.Equal([0.25, double.NaN], Sequences.ToDoubles([0.25f, float.NaN]));
        Assert.Equal([16_777_217, double.NaN], Sequences.ToDoubles(new List<int> { 16_777_217, Observation.Missing }));
        Assert.Equal([99.5], Sequences.ToDoubles([99.5m]));
        Assert.Equal([-2_147_483_648.0], Sequences.ToDoubles([-2_147_483_648m]));
    }

    [Fact]
    public void Runs_cover_a_path_and_neighbours_differ()
    {
        int[] path = new Random(1).GetItems([0, 0, 0, 1, 2], 200);
        (int State, int Start, int Length)[] runs = Sequences.Runs(path);
        Assert.Equal(path, runs.SelectMany(run => Enumerable.Repeat(run.State, run.Length)));
        Assert.Equal(Enumerable.Range(0, 200).Where(t => t == 0 || path[t] != path[t - 1]), runs.Select(run => run.Start));
        Assert.Equal(runs, Sequences.Runs(path.ToList()));
        Assert.Equal([(0, 0, 2), (1, 2, 1)], Sequences.Runs([0, 0, 1]));
        Assert.Empty(Sequences.Runs([]));
    }

    [Fact]
    public void Runs_take_enums_and_strings()
    {
        Assert.Equal([(DayOfWeek.Friday, 0, 2)], Sequences.Runs([DayOfWeek.Friday, DayOfWeek.Friday]));
        Assert.Equal([("the", 0, 2), ("cat", 2, 1)], Sequences.Runs("the the cat".Split(' ')));
    }

    [Fact]
    public void A_table_is_cut_into_whole_rows()
    {
        Assert.Equal([[1, 2, 3], [4, 5, 6]], Sequences.ToRows(Flat, 3));
        Refused("The length 6 is not a whole number of rows of 4", () => Sequences.ToRows(Flat, 4));
        Assert.Throws<ArgumentOutOfRangeException>(() => Sequences.ToRows(Flat, 0));
    }

    private static void Refused(string message, Func<object> call) =>
        Assert.Contains(message, Assert.Throws<ArgumentException>(call).Message, StringComparison.Ordinal);

    private static List<T[]> Arrays<T>(SequenceBatch<T> batch)
        where T : unmanaged
    {
        List<T[]> arrays = [];
        foreach (ReadOnlySpan<T> sequence in batch)
        {
            arrays.Add(sequence.ToArray());
        }

        return arrays;
    }

    private sealed record Day(double Return, int? Trades);
}
