using System.Text.Json;

namespace Hmm.Tabular.Tests.Models;

public sealed class TableFileTests
{
    [Fact]
    public void A_model_comes_back_from_its_file_and_from_the_serializer()
    {
        TabularHmm model = Tables.Truth();
        model.Fix("level.mean[1]", 2.5);
        double[] rows = Tables.Rows(20);
        TabularHmm[] copies =
            [TabularHmm.Parse(model.ToJson()), JsonSerializer.Deserialize<TabularHmm>(JsonSerializer.Serialize(model))!];

        Assert.All(copies, copy =>
        {
            Assert.Equal(model.LogLikelihood(rows), copy.LogLikelihood(rows));
            Assert.Equal(["a", "b", "c"], copy.StateNames);
            Assert.Equal(2.5, copy.Fixed["level.mean[1]"]);
            Assert.Equal([0, 1], Assert.Single(copy.Columns[1].Tied));
        });
    }

    [Fact]
    public void A_specification_gives_the_fit_of_the_model_that_wrote_it()
    {
        TabularHmm model = Tables.Untrained();
        model.Fix("level.slopes[2][0]", 1);
        TabularHmm copy = TabularHmm.Parse(model.ToJson());
        var options = new FitOptions { Restarts = 1, MaxIterations = 5 };

        Assert.False(copy.HasParameters);
        model.Fit(Tables.Rows(), options);
        copy.Fit(Tables.Rows(), options);

        Assert.Equal(model.ToJson(), copy.ToJson());
        Assert.Equal((0, 1), (copy.GetParameter("transitions[0][2]"), copy.GetParameter("level.slopes[2][0]")));
    }

    [Fact]
    public void A_name_stays_text()
    {
        const string name = "a \"b\"\n.c[0]";
        var model = new TabularHmm(1, [Column.Poisson(name)]);
        model.Fit([1.0, 2, 6]);

        Assert.Equal(3, TabularHmm.Parse(model.ToJson()).GetParameter($"{name}.mean[0]"), 1e-9);
    }

    [Theory]
    [InlineData("\"poisson\"", "\"poison\"", "columns[1].family is \"poison\"")]
    [InlineData("[1, 1, 1]", "[1, 2, 1]", "columns[0].deviation[1] is 2; it is shared or tied")]
    [InlineData("[1, 1, 1]", "[0, 0, 0]", "columns[0].deviation[0] is 0")]
    [InlineData("[2, 2, 7]", "[2, 2]", "columns[1].mean")]
    [InlineData("[2, 2, 7]", "[2, 2, 7], \"size\": [1, 1, 1]", "columns[1].size has no effect")]
    [InlineData("\"on\": [\"x\"]", "\"on\": [\"y\"]", "\"y\", which is no input column")]
    [InlineData("[[[0], [0.5]", "[[[1], [0.5]", "the slopes of staying in a state must be 0")]
    [InlineData("\"transitionsOn\": [\"x\"],", "", "transitionSlopes has no effect")]
    [InlineData("\"name\": \"count\"", "\"name\": \"level\"", "has the name \"level\" again")]
    [InlineData("[[0, 1]]", "[[0, 3]]", "tied must have states below 3")]
    public void A_fault_in_a_file_is_named(string old, string edited, string message)
    {
        string text = Tables.File.Replace(old, edited, StringComparison.Ordinal);

        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => TabularHmm.Parse(text)).Message);
    }
}
