namespace Hmm.Tabular.Tests.Models;

public sealed class TableParameterTests
{
    [Fact]
    public void Reordering_moves_slopes_ties_and_fixed_values_with_their_states()
    {
        TabularHmm model = Tables.Truth();
        model.Fix("transitionSlopes[1][2][0]", 0.7);
        double[] rows = Tables.Rows(30);
        (double before, int[] path) = (model.LogLikelihood(rows), model.Viterbi(rows).Path);

        model.ReorderStates([2, 0, 1]);

        Assert.Equal(before, model.LogLikelihood(rows), 1e-10);
        Assert.Equal(path.Select(state => (state + 1) % 3), model.Viterbi(rows).Path);
        Assert.Equal(["transitionSlopes[2][0][0]"], model.Fixed.Keys);
        Assert.Equal([1, 2], Assert.Single(model.Columns[1].Tied));
    }

    [Fact]
    public void Changing_a_shared_parameter_changes_it_for_every_state_of_the_copy()
    {
        TabularHmm model = Tables.Truth(), copy = model.With("level.deviation[1]", 2);

        Assert.Equal([2, 2, 2], copy.Parameters("level.deviation").ToArray());
        Assert.Equal([1, 1, 1], model.Parameters("level.deviation").ToArray());
    }

    [Fact]
    public void A_fixed_value_survives_training_and_is_not_counted_until_it_is_freed()
    {
        TabularHmm model = Tables.Truth();
        double[] rows = Tables.Rows();
        FitResult free = model.Fit(rows);

        model.Fix("count.mean[0]", 3);
        model.Fix("transitions[1][0]", 0.25);
        FitResult held = model.Fit(rows);

        Assert.Equal([3, 3], model.Parameters("count.mean")[..2].ToArray());
        Assert.Equal(0.25, model.GetParameter("transitions[1][0]"), 1e-12);
        Assert.Equal(1, model.Transitions[3..6].ToArray().Sum(), 1e-12);
        Assert.Equal(free.FreeParameters - 2, held.FreeParameters);
        Assert.True(held.LogLikelihood < free.LogLikelihood - 10);

        model.Free("count.mean[1]");
        model.Free("transitions[1][0]");
        Assert.Equal(free.LogLikelihood, model.Fit(rows).LogLikelihood, 1e-2);
    }

    [Theory]
    [InlineData("level.mean[3]", 1, "no single parameter")]
    [InlineData("level.deviation[0]", -1, "cannot be -1")]
    [InlineData("transitions[0][2]", 0.1, "structural zero")]
    [InlineData("initial[0]", 1.5, "cannot be 1.5")]
    public void A_value_that_cannot_be_fixed_changes_nothing(string path, double value, string message)
    {
        TabularHmm model = Tables.Truth();

        Assert.Contains(message, Assert.Throws<ArgumentException>(() => model.Fix(path, value)).Message);
        Assert.Equal(Tables.Truth().ToJson(), model.ToJson());
    }

    [Fact]
    public void The_transitions_at_an_input_follow_the_formula()
    {
        double[] weights = [0.1 * Math.Exp(-0.4), 0.6, 0.3 * Math.Exp(1.4)];

        Assert.Equal(
            weights.Select(weight => weight / weights.Sum()), Tables.Truth().TransitionsAt([2])[3..6],
            (a, b) => Math.Abs(a - b) < 1e-14);
    }

    [Fact]
    public void The_description_has_every_column_and_says_where_the_transitions_hold()
    {
        string text = Tables.Truth().Describe();

        Assert.All(["level (gaussian)", "count (poisson)", "at inputs of 0"], part => Assert.Contains(part, text));
    }
}
