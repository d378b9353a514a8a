namespace Hmm.Tabular.Tests.Models;

public sealed class BadRowTests
{
    private static readonly Column[] Columns =
    [
        Column.Gamma("step"), Column.Beta("share"), Column.Categorical("grade", 2), Column.Binomial("hits", trials: "tries"),
        Column.Input("tries"), Column.Input("dose"), Column.Time("day"),
    ];

    [Theory]
    [InlineData("step", 0, "zeroMass")]
    [InlineData("step", double.PositiveInfinity, "Infinity")]
    [InlineData("share", 1, "above 0 and below 1")]
    [InlineData("grade", 2, "from 0 to 1")]
    [InlineData("grade", 0.5, "whole number")]
    [InlineData("hits", 4, "more than its 3 trials")]
    [InlineData("dose", double.NaN, "transitions")]
    [InlineData("day", 0.5, "times cannot fall")]
    public void A_bad_value_is_refused_with_its_row_and_column(string column, double value, string cause)
    {
        var model = new TabularHmm(2, Columns, transitionsOn: ["dose"]);
        double[] good = [.. Enumerable.Range(0, 4).SelectMany(t => new[] { 1.0 + t, 0.2 * (t + 1), t % 2, t, 3, t % 3, t })];
        double[] bad = [.. good];
        bad[(2 * Columns.Length) + Array.FindIndex(Columns, each => each.Name == column)] = value;

        string message = Assert.Throws<ArgumentException>(() => model.Fit(new[] { good, bad })).Message;

        Assert.Contains($"row 2 of sequence 1, column \"{column}\"", message);
        Assert.Contains(cause, message);
        Assert.False(model.HasParameters);
    }

    [Fact]
    public void Rows_that_are_all_missing_cannot_be_trained_on()
    {
        var model = new TabularHmm(2, [Column.Gaussian("level"), Column.Input("x")]);

        Assert.Contains(
            "nothing to train on", Assert.Throws<ArgumentException>(() => model.Fit([double.NaN, 1, double.NaN, 2])).Message);
    }
}
