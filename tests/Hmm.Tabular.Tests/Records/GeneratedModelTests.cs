using System.Text.Json;

namespace Hmm.Tabular.Tests.Records;

/// <summary>A generated class on rows must do what the dynamic model does on values that were converted by hand.</summary>
public abstract class GeneratedModelTests<TModel, TRow>
    where TModel : TabularHmm<TRow>, IParsableModel<TModel>, new()
{
    private static readonly FitOptions Plain = new() { MaxIterations = 3, Tolerance = 0 };

    private readonly TModel _model = new();
    private readonly TabularHmm _dynamic;
    private readonly TRow[][] _rows;
    private readonly double[][] _values;

    protected GeneratedModelTests(TabularHmm dynamic, Func<Random, int, (TRow Row, double[] Values)> draw)
    {
        var random = new Random(1);
        (TRow Row, double[] Values)[][] data =
            [.. Enumerable.Range(0, 19).Select(i => Enumerable.Range(0, 90 - (4 * i)).Select(t => draw(random, t)).ToArray())];
        _rows = Array.ConvertAll(data, sequence => sequence.Select(step => step.Row).ToArray());
        _values = Array.ConvertAll(data, sequence => sequence.SelectMany(step => step.Values).ToArray());
        _dynamic = dynamic;
        _dynamic.Initialize(_values);
        _model.Initialize(_rows);
        _dynamic.Fit(_values, Plain);
        _model.Fit(_rows, Plain);
    }

    [Fact]
    public void Inference_agrees_with_the_dynamic_model()
    {
        (TRow[] rows, List<TRow> list, double[] values) = (_rows[0], [.. _rows[0]], _values[0]);
        Assert.Equal((true, false), (_model.IsSpecialized, _dynamic.IsSpecialized));
        Close([_dynamic.LogLikelihood(values)], [_model.LogLikelihood(list)]);
        Close(_dynamic.Forward(values).Filtered, _model.Forward(rows).Filtered);
        Close(_dynamic.Backward(values).Beta, _model.Backward(list).Beta);
        Close(_dynamic.Smooth(values).Smoothed, _model.Smooth(rows.AsSpan()).Smoothed);
        Close(_dynamic.SmoothPairs(values).Pairs, _model.SmoothPairs(rows).Pairs);
        int[] path = _dynamic.Viterbi(values).Path;
        Assert.Equal(path, _model.Viterbi(rows).Path);
        Assert.Equal(_dynamic.DecodePosterior(values).Path, _model.DecodePosterior(list).Path);
        Assert.Equal(_dynamic.BestPaths(values, 2)[1].Path, _model.BestPaths(rows, 2)[1].Path);
        Assert.Equal(_dynamic.SamplePaths(values, 2, seed: 1), _model.SamplePaths(rows, 2, seed: 1));
        Close([_dynamic.LogProbability(values, path)], [_model.LogProbability(list, path)]);
        Close(_dynamic.Residuals(values), _model.Residuals(rows));
    }

    [Fact]
    public void Batches_agree_with_the_dynamic_model()
    {
        List<List<TRow>> lists = [.. _rows.Select(rows => rows.ToList())];
        Close(_dynamic.LogLikelihood(_values), _model.LogLikelihood(_rows));
        Close(_dynamic.Forward(_values).Filtered, _model.Forward(lists).Filtered);
        Close(_dynamic.Smooth(_values).Smoothed, _model.Smooth(_rows.ToList(), maxDegreeOfParallelism: 2).Smoothed);
        Assert.Equal(_dynamic.Viterbi(_values).Paths, _model.Viterbi(lists).Paths);
        Assert.Equal(_dynamic.DecodePosterior(_values).Paths, _model.DecodePosterior(_rows).Paths);
        Close(_dynamic.Gradient(_values).Values, _model.Gradient(_rows).Values);
    }

    [Fact]
    public void Training_agrees_with_the_dynamic_model()
    {
        int[][] paths = Array.ConvertAll(_values, values => _dynamic.Viterbi(values).Path);
        SufficientStatistics expected = _dynamic.CreateStatistics(), actual = _model.CreateStatistics();
        _dynamic.Expect(_values, expected);
        _model.Expect(_rows, actual);
        Close([expected.LogLikelihood], [actual.LogLikelihood]);
        Assert.Equal(Enumerable.Range(0, _model.States), _model.MatchStates(_dynamic, _rows));
        Close([_dynamic.Clone().Fit(_values[0], Plain).LogLikelihood], [Copy().Fit(_rows[0], Plain).LogLikelihood]);
        Close([_dynamic.Clone().FitViterbi(_values, Plain).LogLikelihood], [Copy().FitViterbi(_rows, Plain).LogLikelihood]);
        Close(
            [_dynamic.FitSupervised(_values, paths, Plain).LogLikelihood],
            [_model.FitSupervised(_rows, paths, Plain).LogLikelihood]);

        TModel Copy() => (TModel)_model.Clone();
    }

    [Fact]
    public void Filters_samples_and_forecasts_agree_with_the_dynamic_model()
    {
        (TRow[] rows, double[] values, int cut) = (_rows[0], _values[0], 80 * _model.Dimensions);
        (TRow[] history, TRow[] future) = (rows[..80], rows[80..]);
        RowFilter<TRow> filter = _model.CreateFilterAfter(rows.AsSpan(..^1));
        filter.Update(rows[^1]);
        Close([_dynamic.LogLikelihood(values)], [filter.LogLikelihood]);
        RowDecoder<TRow> decoder = _model.CreateDecoder();
        int[] settled = [.. rows.SelectMany(row => decoder.Update(row).ToArray())];
        Assert.Equal(_dynamic.Viterbi(values).Path, (int[])[.. settled, .. decoder.Finish()]);
        Close(_dynamic.Sample(values, seed: 2).Observations, _model.ToValues(_model.Sample(rows, seed: 2).Observations));
        Close(_dynamic.Forecast(values.AsSpan(..cut), values.AsSpan(cut)).States, _model.Forecast(history, future).States);
        Close(
            _dynamic.SampleAfter(values.AsSpan(..cut), values.AsSpan(cut), count: 2, seed: 3)[1].Observations,
            _model.ToValues(_model.SampleAfter(history, future, count: 2, seed: 3)[1].Observations));
    }

    [Fact]
    public void Methods_that_write_to_spans_allocate_nothing()
    {
        TRow[] rows = _rows[0];
        (double[] smoothed, int[] path) = (new double[rows.Length * _model.States], new int[rows.Length]);
        RowFilter<TRow> filter = _model.CreateFilter();
        Assert.Equal(0, Allocations.Of(() =>
        {
            _model.LogLikelihood(rows);
            _model.Smooth(rows, smoothed);
            _model.Viterbi(rows, path);
            filter.Update(rows[0]);
        }));
    }

    [Fact]
    public void Its_file_round_trips_in_any_letter_case_and_another_shape_is_refused()
    {
        string json = _model.ToJson(), name = _model.Columns[^1].Name;
        Assert.Equal(json, JsonSerializer.Deserialize<TModel>(JsonSerializer.Serialize(_model))!.ToJson());
        Assert.Equal(json, TModel.Parse(json.Replace(name, name.ToUpperInvariant(), StringComparison.Ordinal)).ToJson());
        Assert.Throws<InvalidDataException>(() => TModel.Parse(json.Replace(name, "Other", StringComparison.Ordinal)));
    }

    private static void Close(IEnumerable<double> expected, IEnumerable<double> actual) =>
        Assert.Equal(expected, actual, (a, b) => a.Equals(b) || Math.Abs(a - b) <= 1e-8 * (1 + Math.Abs(a)));
}

public sealed class ElkTests() : GeneratedModelTests<Elk, Move>(
    new TabularHmm(2, [Column.Gamma("Step", zeroMass: true), Column.VonMises("Angle"), Column.Input("Water")], ["Water"]),
    (random, t) =>
    {
        double scale = t % 12 < 7 ? 1 : 6;
        var move = new Move(
            t % 17 == 3 ? 0 : scale * random.NextDouble(), (random.NextDouble() - 0.5) * 6 / scale, random.Next(900));
        return (move, [move.Step, move.Angle, move.Water]);
    });

public sealed class DiseaseTests() : GeneratedModelTests<Disease, Visit>(
    new TabularHmm(3, [Column.Time("At"), Column.Categorical("Grade", 3)], successors: [[1], [2], []]),
    (random, t) =>
    {
        double days = t + (random.Next(4) / 4.0);
        Grade? grade = t % 9 == 4 ? null : (Grade)Math.Min(2, (t + random.Next(14)) / 14);
        return (new Visit("A", new DateTime(2020, 1, 1).AddDays(days), grade), [days, (int?)grade ?? double.NaN]);
    });

public sealed class RatesTests() : GeneratedModelTests<Rates, Quarter>(
    new TabularHmm(2, [Column.Gaussian("Rate", on: ["Gap"], lags: 1, shared: Shared.Deviation), Column.Input("Gap")]),
    (random, t) =>
    {
        var quarter = new Quarter(rate: (t % 20 < 8 ? 3 : 0) + random.NextDouble(), gap: random.NextDouble());
        return (quarter, [quarter.Rate, quarter.Gap]);
    });
