using static Hmm.Tabular.Tests.Online.Specimen;

namespace Hmm.Tabular.Tests.Online;

public class StreamTests
{
    public static TheoryData<Traits> Models => All;

    [Theory]
    [MemberData(nameof(Models))]
    public void A_filter_agrees_with_the_sum_over_all_paths(Traits traits)
    {
        var specimen = new Specimen(traits);
        double[] rows = Rows(9, seed: 1), initial = [0.9, 0.1];
        (rows[1], rows[4 * Width], rows[8 * Width]) = (double.NaN, double.NaN, 70);
        OnlineFilter<double> filter = specimen.Model.CreateFilterAfter(Rows(4, seed: 2), lag: 3);
        filter.Reset(initial);
        Assert.Equal(initial, filter.Belief.ToArray());
        for (int t = 0; t < 9; t++)
        {
            filter.Update(Row(rows, t));
            (int[] Path, double Log)[] paths = specimen.Paths(rows, t + 1, initial);
            double belief = Share(paths, t), stop = (belief * specimen.Stop(1)) + ((1 - belief) * specimen.Stop(0));
            Assert.Equal(LogSum(paths), filter.LogLikelihood, 1e-10);
            Assert.Equal([1 - belief, belief], filter.Belief.ToArray(), Near);
            Assert.Equal(Share(paths, Math.Max(t - 3, 0)), filter.Smoothed[1], 1e-11);
            Assert.Equal(stop > 0 ? Math.Log(stop) : 0, filter.StopLogProbability, 1e-11);
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void A_decoder_holds_the_best_of_all_paths(Traits traits)
    {
        var specimen = new Specimen(traits);
        double[] rows = Rows(8, seed: 3);
        OnlineDecoder<double> decoder = specimen.Model.CreateDecoder();
        decoder.Update([5, 1, 100]);
        decoder.Reset();
        List<int> settled = [];
        for (int t = 0; t < 8; t++)
        {
            settled.AddRange(decoder.Update(Row(rows, t)));
            (int[] path, double log) = specimen.Paths(rows, t + 1).MaxBy(each => each.Log);
            Assert.Equal(path, settled.Concat(decoder.Tentative.ToArray()));
            Assert.Equal(log, decoder.LogProbability, 1e-11);
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Streams_agree_with_the_batch_methods_through_gaps_and_outliers(Traits traits)
    {
        TabularHmm model = new Specimen(traits).Model;
        double[] rows = Rows(200, seed: 4);
        (rows[20 * Width], rows[21 * Width], rows[52 * Width], rows[120 * Width]) = (double.NaN, double.NaN, 300, -90);
        (OnlineFilter<double> filter, OnlineDecoder<double> decoder) = (model.CreateFilter(lag: 5), model.CreateDecoder());
        List<int> path = [];
        for (int t = 0; t < 200; t++)
        {
            filter.Update(Row(rows, t));
            path.AddRange(decoder.Update(Row(rows, t)));
        }

        Assert.InRange(decoder.SettledSteps, 170, 200);
        path.AddRange(decoder.Finish());
        (int[] best, double score) = model.Viterbi(rows);
        Assert.Equal(best, path);
        Assert.Equal(score, decoder.LogProbability, 1e-8);
        Assert.Equal(model.LogLikelihood(rows), filter.LogLikelihood + filter.StopLogProbability, 1e-8);
        if (!model.HasEndState)
        {
            Assert.Equal(model.Smooth(rows).Smoothed[(194 * 2)..(195 * 2)], filter.Smoothed.ToArray(), Near);
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void A_decoder_with_a_limit_scores_the_path_that_it_gives(Traits traits)
    {
        var specimen = new Specimen(traits);
        double[] rows = Rows(9, seed: 5);
        foreach (int maxLag in (int[])[0, 1])
        {
            OnlineDecoder<double> decoder = specimen.Model.CreateDecoder(maxLag);
            List<int> path = [];
            for (int t = 0; t < 9; t++)
            {
                path.AddRange(decoder.Update(Row(rows, t)));
                Assert.InRange(t + 1 - path.Count, 0, maxLag);
            }

            path.AddRange(decoder.Tentative);
            double log = specimen.Paths(rows, 9).Single(each => each.Path.SequenceEqual(path)).Log;
            Assert.Equal(log, decoder.LogProbability, 1e-11);
        }
    }

    [Fact]
    public void A_state_far_below_the_smallest_double_comes_back_if_no_time_has_passed()
    {
        TabularHmm model = TabularHmm.Parse("""
            { "format": 1, "model": "tabular-hmm", "initial": [0.5, 0.5], "intensities": [[-1, 1], [1, -1]], "columns": [
              { "name": "x", "family": "gaussian", "mean": [0, 100], "deviation": [1, 1] }, { "name": "t", "family": "time" }] }
            """);
        OnlineFilter<double> filter = model.CreateFilterAfter([0, 1, 100, 1], lag: 1);
        Assert.Equal([0.5, 0.5], filter.Smoothed.ToArray(), Near);
        Assert.Equal(-5000 - Math.Log(2 * Math.PI), filter.LogLikelihood, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void A_restored_filter_goes_on_bit_for_bit(Traits traits)
    {
        TabularHmm model = new Specimen(traits).Model;
        double[] rows = Rows(16, seed: 6);
        foreach (int steps in (int[])[0, 1, 2, 11])
        {
            OnlineFilter<double> first = model.CreateFilterAfter(rows.AsSpan(0, steps * Width), lag: 2);
            OnlineFilter<double> second = model.CreateFilterAfter(Rows(7, seed: 7), lag: 2);
            second.Restore(new MemoryStream(Saved(first)));
            for (int t = steps; t < 16; t++)
            {
                Assert.Equal(first.Smoothed.ToArray(), second.Smoothed.ToArray());
                Assert.Equal(first.Update(Row(rows, t)), second.Update(Row(rows, t)));
            }

            Assert.Equal(Saved(first), Saved(second));
        }
    }

    [Theory]
    [InlineData(Traits.AboutMean)]
    [InlineData(Traits.AboutMean | Traits.Time | Traits.Inputs)]
    public void A_switch_takes_the_next_transition_by_the_new_model(Traits traits)
    {
        (Specimen old, Specimen next) = (new(traits), new(traits, stay: 0.4));
        double[] rows = Rows(7, seed: 8);
        OnlineFilter<double> filter = old.Model.CreateFilterAfter(rows.AsSpan(0, 5 * Width), lag: 4);
        filter.SwitchTo(next.Model);
        filter.Update(Row(rows, 5));
        filter.Update(Row(rows, 6));
        (int[] Path, double Log)[] paths =
        [
            .. from each in old.Paths(rows, 7)
               where each.Log > double.NegativeInfinity
               select (each.Path, each.Log + Enumerable.Range(5, 2).Sum(t => Math.Log(
                   next.Move(rows, t, each.Path[t - 1], each.Path[t]) / old.Move(rows, t, each.Path[t - 1], each.Path[t])))),
        ];
        Assert.Equal(LogSum(paths), filter.LogLikelihood, 1e-11);
        Assert.Equal(Share(paths, 2), filter.Smoothed[1], 1e-11);
    }

    [Fact]
    public void A_switch_to_other_columns_is_refused_only_if_rows_are_kept()
    {
        var plain = new GaussianHmm(
            Initial, [[0.5, 0.5], [0.5, 0.5]], [[0, 0, 0], [1, 1, 1]], CovarianceType.Diagonal, [[1, 1, 1], [1, 1, 1]]);
        OnlineFilter<double> filter = plain.CreateFilterAfter(Rows(3, seed: 9));
        Assert.Throws<ArgumentException>(() => filter.SwitchTo(new Specimen(Traits.Lags).Model));
        Assert.Throws<ArgumentException>(() => filter.SwitchTo(new Specimen(Traits.Inputs).Model));
        Assert.Throws<ArgumentException>(() => new Specimen(Traits.AboutMean).Model.CreateFilter().SwitchTo(plain));
        filter.SwitchTo(new Specimen(Traits.Regression).Model);
        Assert.Contains("row 3 ", Assert.Throws<ArgumentException>(() => filter.Update([double.PositiveInfinity, 0, 0])).Message);
        filter.SwitchTo(plain);
        filter.Update([0, 0, 0]);
        Assert.Equal(4, filter.Steps);
    }

    [Theory]
    [InlineData(1, double.NaN, "column \"u\"")]
    [InlineData(2, -1, "times cannot fall")]
    [InlineData(2, double.NaN, "a time cannot be missing")]
    [InlineData(0, double.PositiveInfinity, "column \"x\"")]
    public void A_bad_row_is_refused_by_its_number_and_changes_nothing(int place, double value, string cause)
    {
        TabularHmm model = new Specimen(Traits.Time | Traits.Inputs | Traits.Lags).Model;
        double[] rows = Rows(12, seed: 10);
        (OnlineFilter<double> filter, OnlineDecoder<double> decoder) = (model.CreateFilter(lag: 1), model.CreateDecoder());
        for (int t = 0; t < 12; t++)
        {
            double[] bad = Row(rows, t);
            bad[place] = value;
            foreach (Action update in t == 0 ? [] : new Action[] { () => filter.Update(bad), () => decoder.Update(bad) })
            {
                string message = Assert.Throws<ArgumentException>(update).Message;
                Assert.Contains($"row {t} ", message);
                Assert.Contains(cause, message);
            }

            filter.Update(Row(rows, t));
            decoder.Update(Row(rows, t));
        }

        Assert.Equal(Saved(model.CreateFilterAfter(rows, lag: 1)), Saved(filter));
        Assert.Equal(model.Viterbi(rows).LogProbability, decoder.LogProbability, 1e-10);
    }

    [Fact]
    public void An_impossible_row_changes_nothing()
    {
        TabularHmm model = TabularHmm.Parse("""
            { "format": 1, "model": "tabular-hmm", "initial": [1, 0], "intensities": [[-1, 1], [0, 0]], "columns": [
              { "name": "x", "family": "categorical", "probabilities": [[1, 0], [0, 1]] }, { "name": "t", "family": "time" }] }
            """);
        OnlineFilter<double> filter = model.CreateFilterAfter([0, 0, 1, 2]);
        OnlineDecoder<double> decoder = model.CreateDecoder();
        Assert.Equal([0, 1], decoder.Update([0, 0]).ToArray().Concat(decoder.Update([1, 2]).ToArray()));
        Assert.Throws<ImpossibleSequenceException>(() => filter.Update([0, 9]));
        Assert.Throws<ImpossibleSequenceException>(() => decoder.Update([0, 9]));
        Assert.Equal(0, filter.Update([1, 3]), 1e-14);
        Assert.Equal([1], decoder.Update([1, 3]).ToArray());
        Assert.Equal(Math.Log(1 - Math.Exp(-2)), decoder.LogProbability, 1e-13);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Streams_and_draws_allocate_nothing(Traits traits)
    {
        TabularHmm model = new Specimen(traits).Model;
        (double[] rows, double[] drawn, var random) = (Rows(30, seed: 11), Rows(30, seed: 11), new Random(1));
        (OnlineFilter<double> filter, OnlineDecoder<double> decoder) = (model.CreateFilter(lag: 2), model.CreateDecoder());
        Assert.Equal(0, Allocations.Of(() =>
        {
            drawn[0] = double.NaN;
            model.Sample(drawn, [], random);
            filter.Reset();
            decoder.Reset();
            for (int t = 0; t < 30; t++)
            {
                filter.Update(rows.AsSpan(t * Width, Width));
                decoder.Update(rows.AsSpan(t * Width, Width));
                _ = filter.Smoothed[0] + decoder.Tentative.Length + filter.StopLogProbability;
            }
        }));
    }

    private static bool Near(double expected, double actual) => Math.Abs(expected - actual) < 1e-11;

    private static double[] Row(double[] rows, int t) => rows[(t * Width)..((t + 1) * Width)];

    private static byte[] Saved(OnlineFilter<double> filter)
    {
        using var stream = new MemoryStream();
        filter.Save(stream);
        return stream.ToArray();
    }
}
