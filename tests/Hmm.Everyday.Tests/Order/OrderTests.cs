using Hmm.Everyday.Tests.Support;

namespace Hmm.Everyday.Tests.Order;

public sealed class OrderTests
{
    // It is not its own inverse, so a method that applied it backwards would fail.
    private static readonly int[] Rotation = [2, 0, 1];

    [Fact]
    public void Reordering_renumbers_the_results_of_every_family_and_changes_nothing_else()
    {
        Check(Specimens.Categorical(generated: false));
        Check(Specimens.Categorical(generated: true));
        Check(Specimens.Stopping());
        Check(Specimens.Poisson());
        Check(Specimens.Bernoulli());
        Check(Specimens.MixtureHmm());
        Check(Specimens.Custom());
        Assert.All(Enum.GetValues<CovarianceType>(), type => Check(Specimens.Gaussian(type)));

        static void Check<T>(HiddenMarkovModel<T> model)
            where T : unmanaged
        {
            T[] data = model.Sample(40, seed: 3).Observations;
            (string file, long free) = (model.ToJson(), model.CountFreeParameters());
            (double[] smoothed, double logLikelihood) = model.Smooth(data);
            int[] path = model.Viterbi(data).Path;

            model.ReorderStates(Rotation);

            Assert.Equal(logLikelihood, model.LogLikelihood(data), 1e-9);
            Assert.Equal(path, model.Viterbi(data).Path.Select(state => Rotation[state]));
            Assert.Equal(Rotated(smoothed), model.Smooth(data).Smoothed, Close);
            Assert.Equal(free, model.CountFreeParameters());
            model.ReorderStates([1, 2, 0]);
            Assert.Equal(file, model.ToJson());
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Names_structural_zeros_and_bytes_follow_their_states(bool generated)
    {
        CategoricalHmm model = Specimens.Categorical(generated), before = model.Clone();
        int[] data = model.Sample(300, seed: 1).Observations;
        byte[] bytes = [.. data.Select(symbol => (byte)symbol)];
        model.Viterbi(bytes);

        Assert.Equal(Rotation, model.SortStates(state => state == 2 ? -1 : 0));

        Assert.Equal(["c", "a", "b"], model.StateNames);
        Assert.Equal(["a", "b", "c"], before.StateNames);
        Assert.Equal(model.Smooth(data).Smoothed, model.Smooth(bytes).Smoothed, Close);
        model.Fit(data, new() { MaxIterations = 2, Priors = new() { Transitions = 1 } });
        Assert.Equal(0, model.Transition(1, 0));
        Assert.Equal(generated, model.IsSpecialized);
    }

    [Theory]
    [InlineData(new[] { 0, 1 })]
    [InlineData(new[] { 0, 1, 1 })]
    [InlineData(new[] { 0, 1, 3 })]
    [InlineData(new[] { -1, 1, 2 })]
    public void A_bad_order_changes_nothing(int[] order)
    {
        CategoricalHmm model = Specimens.Categorical(generated: false);

        Assert.Throws<ArgumentException>(() => model.ReorderStates(order));
        Assert.Throws<ArgumentException>(() => model.SortStates(state => double.NaN));

        Assert.Equal(Specimens.Categorical(generated: false).ToJson(), model.ToJson());
    }

    [Fact]
    public void An_order_that_a_class_does_not_declare_is_refused()
    {
        var stages = new Stages(
            [1, 0, 0], [[0.9, 0.1, 0], [0, 0.9, 0.1], [0, 0, 1]], [[3], [1], [2]], CovarianceType.Full, [[1], [1], [1]]);
        var weather = new Weather([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[0.9, 0.1], [0.3, 0.7]]);
        string file = stages.ToJson();

        var fault = Assert.Throws<ArgumentException>(() => stages.SortStates(state => stages.Mean(state)));

        Assert.Contains("from state 2 to 0", fault.Message);
        Assert.Equal(file, stages.ToJson());
        Assert.Throws<InvalidOperationException>(() => weather.ReorderStates([1, 0]));
        var dynamic = GaussianHmm.Parse(file);
        Assert.Equal([1, 2, 0], dynamic.SortStates(state => dynamic.Mean(state)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_refit_takes_the_order_and_the_names_of_the_earlier_model(int seed)
    {
        GaussianHmm earlier = Specimens.Gaussian(CovarianceType.Diagonal), refit = new(3, 2, CovarianceType.Diagonal);
        earlier.StateNames = ["a", "b", "c"];
        double[] data = earlier.Sample(400, seed).Observations;
        refit.Fit(data, new() { Seed = seed });

        refit.MatchStates(earlier, data);

        Assert.Equal(earlier.Means.ToArray(), refit.Means.ToArray(), (left, right) => Math.Abs(left - right) < 0.6);
        Assert.Equal(earlier.StateNames, refit.StateNames);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Restarts_leave_each_name_on_its_state(bool generated)
    {
        double[][] transitions = [[0.9, 0.05, 0.05], [0.05, 0.9, 0.05], [0.05, 0.05, 0.9]];
        double[][] emissions = [[0.85, 0.05, 0.05, 0.05], [0.05, 0.85, 0.05, 0.05], [0.05, 0.05, 0.85, 0.05]];
        for (int seed = 0; seed < 8; seed++)
        {
            CategoricalHmm model = generated
                ? new ThreeByFour(Specimens.Initial, transitions, emissions)
                : new CategoricalHmm(Specimens.Initial, transitions, emissions);
            model.StateNames = ["a", "b", "c"];
            int[] data = model.Sample(600, seed).Observations;

            FitResult fit = model.Fit(data, new() { Restarts = 4, Seed = seed });

            Assert.Equal(["a", "b", "c"], model.StateNames);
            Assert.All([0, 1, 2], state => Assert.InRange(model.Probability(state, symbol: state), 0.7, 1));
            Assert.Equal(fit.LogLikelihood, model.LogLikelihood(data), 1e-8);
            string ruledOut = Assert.Single(fit.Warnings).Message.Split('\'')[1];
            Assert.InRange(model.Initial[ruledOut[0] - 'a'], 0, 1e-3);
        }
    }

    [Fact]
    public void Models_with_other_vocabularies_are_matched_by_their_tokens()
    {
        double[][] transitions = [[0.9, 0.1], [0.1, 0.9]], emissions = [[0.9, 0.1], [0.1, 0.9]];
        var earlier = new CategoricalHmm([0.5, 0.5], transitions, emissions, symbolNames: ["x", "y"]);
        var later = new CategoricalHmm([0.5, 0.5], transitions, emissions, symbolNames: ["y", "x"]);

        Assert.Throws<ArgumentException>(() => later.MatchStates(earlier, [0, 0, 1, 1]));
        Assert.Equal([1, 0], later.MatchStates(earlier, ["x", "x", "y", "y"]));
    }

    [Fact]
    public void Matching_gives_the_enums_of_a_class_their_earlier_meaning()
    {
        var earlier = new Weather([0.4, 0.6], [[0.9, 0.1], [0.2, 0.8]], [[0.9, 0.1], [0.3, 0.7]]);
        var swapped = new Weather([0.6, 0.4], [[0.8, 0.2], [0.1, 0.9]], [[0.3, 0.7], [0.9, 0.1]]);

        Assert.Equal([1, 0], swapped.MatchStates(earlier, [0, 0, 0, 1, 1, 1]));

        Assert.Equal(earlier.ToJson(), swapped.ToJson());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_class_that_names_its_states_refuses_an_earlier_model_with_the_names_in_another_order(bool renamed)
    {
        var weather = new Weather([0.4, 0.6], [[0.9, 0.1], [0.2, 0.8]], [[0.9, 0.1], [0.3, 0.7]]);
        weather.StateNames = renamed ? ["a", "b"] : null;
        string file = weather.ToJson();
        var earlier = CategoricalHmm.Parse(file);
        earlier.ReorderStates([1, 0]);

        Assert.Throws<ArgumentException>(() => weather.MatchStates(earlier, [0, 0, 0, 1, 1, 1]));

        Assert.Equal(file, weather.ToJson());
    }

    [Fact]
    public void States_that_the_data_does_not_visit_keep_their_numbers()
    {
        double[] row = [0.4, 0.3, 0.3];
        var model = new GaussianHmm(row, [row, row, row], [[0], [10], [20]], CovarianceType.Diagonal, [[1], [1], [1]]);

        Assert.Equal([0, 1, 2], model.Clone().MatchStates(model, [0, 0.1, -0.2]));
    }

    [Fact]
    public void Matching_finds_the_best_of_all_orders()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 40; trial++)
        {
            int states = random.Next(1, 7);
            (CategoricalHmm earlier, CategoricalHmm later) = (Draw(states), Draw(states));
            int[] data = earlier.Sample(12, trial).Observations;
            double[][] first = [.. earlier.Smooth(data).Smoothed.Chunk(states)];
            double[][] second = [.. later.Smooth(data).Smoothed.Chunk(states)];

            int[] found = later.MatchStates(earlier, data);

            Assert.Equal(Orders([.. Enumerable.Range(0, states)]).Max(Agreement), Agreement(found), 1e-12);

            double Agreement(int[] order) => first.Zip(second, (a, b) => order.Select((j, i) => a[i] * b[j]).Sum()).Sum();
        }

        CategoricalHmm Draw(int states) => new(Rows(1, states)[0], Rows(states, states), Rows(states, 5));

        double[][] Rows(int rows, int columns) =>
        [
            .. Enumerable.Range(0, rows * columns).Select(_ => Math.Exp(4 * random.NextDouble())).Chunk(columns)
                .Select(row => row.Select(value => value / row.Sum()).ToArray()),
        ];

        static IEnumerable<int[]> Orders(int[] items) => items is []
            ? [[]]
            : items.SelectMany(head => Orders([.. items.Except([head])]).Select(int[] (tail) => [head, .. tail]));
    }

    [Fact]
    public void Matching_needs_equal_sizes_and_some_data()
    {
        PoissonHmm model = Specimens.Poisson();

        Assert.Throws<ArgumentException>(() => model.MatchStates(new PoissonHmm([1], [[1]], [[1, 1]]), [1, 2]));
        Assert.Throws<ArgumentException>(() => model.MatchStates(Specimens.Poisson(), []));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void A_reordered_chain_scores_the_same_names_as_before(int order)
    {
        string[] text = [.. "abcacbbaacccabaabbcbcaaabac".Select(letter => $"{letter}")];
        var chain = new MarkovChain(new Vocabulary(text), order);
        chain.Fit(text, new() { Priors = new() { Initial = 0.5, Transitions = 0.5 } });
        double[] before = chain.LogLikelihood([text, text[5..], text[..2]]);

        chain.ReorderStates(Rotation);

        Assert.Equal(["c", "a", "b"], chain.StateNames);
        Assert.Equal(before, chain.LogLikelihood([text, text[5..], text[..2]]), Close);
    }

    [Fact]
    public void Every_mixture_can_be_sorted_and_matched_back()
    {
        Assert.All(Enum.GetValues<CovarianceType>(), type => Check(Specimens.Mixture(type)));
        Check(Specimens.Subspaces());
        Check(new BernoulliMixture(Specimens.Initial, [[0.02, 0.05], [0.97, 0.04], [0.9, 0.95]]));
        Check(new BinomialMixture(Specimens.Initial, 10, [[0.1, 0.2], [0.9, 0.4], [0.3, 0.8]]));

        static void Check<T>(MixtureModel<T> model)
            where T : unmanaged
        {
            var earlier = (MixtureModel<T>)model.Clone();
            T[] data = model.Sample(60, seed: 2).Observations;

            Assert.Equal(Rotation, model.SortComponents(component => component == 2 ? -1 : 0));

            Assert.Equal(
                Rotated(earlier.Responsibilities(data).Responsibilities), model.Responsibilities(data).Responsibilities, Close);
            Assert.Equal([1, 2, 0], model.MatchComponents(earlier, data));
            Assert.Equal(earlier.ToJson(), model.ToJson());
        }
    }

    private static double[] Rotated(double[] rows) => [.. rows.Chunk(3).SelectMany(row => Rotation.Select(old => row[old]))];

    private static bool Close(double left, double right) => Math.Abs(left - right) < 1e-10;
}
