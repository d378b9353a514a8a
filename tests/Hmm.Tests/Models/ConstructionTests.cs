namespace Hmm.Tests.Models;

[HiddenMarkovModel(States = 2, Symbols = 2)]
public partial class TwoCoins;

public class ConstructionTests
{
    private static readonly double[][] Even = [[0.5, 0.5], [0.5, 0.5]];

    [Theory, InlineData(false), InlineData(true)]
    public void A_bad_row_is_named(bool generated)
    {
        var error = Assert.Throws<ArgumentException>(() => Create(generated, [[0.5, 0.5], [0.5, 0.4]]));
        Assert.Contains("transitions[1] sums to 0.9", error.Message);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Only_rows_that_need_it_are_normalised(bool generated)
    {
        CategoricalHmm model = Create(generated, [[0.5, 0.5 + 1e-10], [0.333, 0.666]]);
        Assert.Equal(0.5 + 1e-10, model.Transitions[1]);
        Assert.Equal(1.0 / 3, model.Transitions[2], 1e-15);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void A_clone_keeps_its_class_and_shares_nothing(bool generated)
    {
        CategoricalHmm model = Create(generated, Even), clone = model.Clone();
        string before = model.ToJson();
        clone.Fit([0, 0, 0, 1]);
        Assert.IsType(model.GetType(), clone);
        Assert.Equal(generated, clone.IsSpecialized);
        Assert.Equal(before, model.ToJson());
        Assert.NotEqual(before, clone.ToJson());
    }

    [Theory, InlineData(0, 2), InlineData(8193, 2), InlineData(2, 0), InlineData(1, (1 << 23) + 1)]
    public void Sizes_past_the_limits_are_refused(int states, int symbols) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new CategoricalHmm(states, symbols));

    [Fact]
    public void A_generated_class_refuses_another_shape()
    {
        Assert.Throws<ArgumentException>(() => new TwoCoins([1], [[1]], [[0.5, 0.5]]));
        Assert.Throws<InvalidDataException>(() => TwoCoins.Parse(new CategoricalHmm([1], [[1]], [[1]]).ToJson()));
    }

    [Fact]
    public void A_topology_holds_through_training()
    {
        var model = new CategoricalHmm(3, 2, Topology.LeftToRight);
        model.Fit([0, 0, 1, 1, 0, 0], new FitOptions { Restarts = 2 });
        double[] transitions = model.Transitions.ToArray();
        Assert.Equal([1.0, 0, 0], model.Initial.ToArray());
        Assert.All([2, 3, 6, 7], cell => Assert.Equal(0, transitions[cell]));
    }

    [Fact]
    public void A_state_needs_a_way_out()
    {
        Assert.Contains(
            "State 1 has no way out", Assert.Throws<ArgumentException>(() => new CategoricalHmm(2, 2, [[1], []])).Message);
        Assert.True(new CategoricalHmm(2, 2, [[1], []], endState: true).HasEndState);
    }

    [Fact]
    public void Names_stay_text_in_diagrams()
    {
        var model = new CategoricalHmm([1], [[1]], [[1]], stateNames: ["a\"<b"]);
        Assert.Contains("s0(\"a#34;#60;b<br/>", model.ToMermaid());
        Assert.Contains("s0 [label=\"a\\\"<b\\n", model.ToDot());
    }

    private static CategoricalHmm Create(bool generated, double[][] transitions) =>
        generated ? new TwoCoins([0.5, 0.5], transitions, Even) : new CategoricalHmm([0.5, 0.5], transitions, Even);
}
