using Hmm.Tests.Support;

namespace Hmm.Tests.Chains;

public sealed class ChainStructureTests
{
    [Fact]
    public void Structure_agrees_with_the_powers_of_the_matrix()
    {
        var random = new Random(1);
        HashSet<(bool, int, bool)> seen = [];
        for (int trial = 0; trial < 600; trial++)
        {
            var oracle = ChainOracle.Draw(random, random.Next(1, 4) + (trial % 2 * 2), 2 - (trial % 2), zeros: 0.8);
            MarkovChain chain = oracle.Build();
            int n = oracle.Initial.Length;
            int[] all = [.. Enumerable.Range(0, n)];

            // reach[i][m] holds the contexts that are exactly m + 1 steps from i.
            int[][][] reach = Array.ConvertAll(all, start => Frontiers(start).Take(3 * n).ToArray());
            int[] recurrent = [.. all.Where(i => all.All(j => !Leads(i, j) || Leads(j, i)))];
            int[] periods = [.. recurrent.Select(i => Enumerable.Range(1, n).Last(period =>
                reach[i].Index().All(x => !x.Item.Contains(i) || (x.Index + 1) % period == 0)))];
            bool isUnique = recurrent.All(i => Leads(recurrent[0], i));

            Assert.Equal(all.All(i => all.All(j => Leads(i, j))), chain.IsIrreducible);
            Assert.Equal(Enumerable.Range(1, 100).First(multiple => periods.All(period => multiple % period == 0)), chain.Period);
            seen.Add((chain.IsIrreducible, Math.Min(chain.Period, 2), isUnique));
            if (!isUnique)
            {
                Assert.Contains("not unique", Assert.Throws<InvalidOperationException>(chain.Stationary).Message);
                continue;
            }

            ChainOracle settled = oracle with { Initial = chain.StationaryContexts() };
            AssertStationary(settled);
            Assert.Equal(
                settled.Completions([.. Enumerable.Repeat(ChainOracle.Missing, oracle.Order + 2)])
                    .All(x => Math.Abs(x.Probability - settled.Probability([.. Enumerable.Reverse(x.Path)])) < 1e-12),
                chain.IsReversible);

            bool Leads(int from, int to) => reach[from].Any(frontier => frontier.Contains(to));

            IEnumerable<int[]> Frontiers(int start)
            {
                for (int[] frontier = [start]; ;)
                {
                    yield return frontier = [.. frontier.SelectMany(i => oracle.Transitions[i].Index()
                        .Where(x => x.Item > 0).Select(x => ((i * oracle.States) + x.Index) % n)).Distinct()];
                }
            }
        }

        Assert.Equal(6, seen.Count);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Words_as_likely_as_their_reverses_make_a_reversible_chain(int order)
    {
        // Counting a ring of states in both directions gives flows that are balanced and symmetric.
        int[] ring = new Random(order).GetItems([0, 1, 2], 2000), forth = [.. ring, .. ring[..order]];
        var chain = new MarkovChain(3, order);
        chain.Fit(new[] { forth, [.. Enumerable.Reverse(forth)] });
        Assert.True(chain.IsReversible);
        chain.Fit(forth);
        Assert.False(chain.IsReversible);
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e-20)]
    [InlineData(1e-305)]
    public void Weak_coupling_costs_no_digits(double e)
    {
        MarkovChain chain =
            FirstOrder([[0.5, 0.5, 0, 0], [0.5, 0.5 - e, e, 0], [0, 3 * e, 0.5 - (3 * e), 0.5], [0, 0, 0.5, 0.5]]);
        Agree.Within([0.375, 0.375, 0.125, 0.125], chain.Stationary(), "stationary", _ => 1e-12);
    }

    [Fact]
    public void Paths_too_unlikely_for_a_double_still_set_the_balance()
    {
        // States 0 and 1 reach each other with probabilities 1e-400 and 3e-400.
        const double E = 1e-200;
        MarkovChain chain = FirstOrder([[1, 0, E, 0], [0, 1, 0, E], [1, E, 0, 0], [3 * E, 1, 0, 0]]);
        Agree.Within([0.75, 0.25, 0.75 * E, 0.25 * E], chain.Stationary(), "stationary", value => 1e-12 * value);
    }

    [Fact]
    public void Two_wells_share_the_mass_across_a_barrier_that_underflows()
    {
        // A walk that drifts to the nearer end. It is too slow to iterate, and π is 1e-525 in the middle.
        const int N = 1100;
        double[][] rows = [.. Enumerable.Range(0, N).Select(_ => new double[N])];
        for (int i = 0; i < N; i++)
        {
            (rows[i][Math.Max(0, i - 1)], rows[i][Math.Min(N - 1, i + 1)]) = i < N / 2 ? (0.9, 0.1) : (0.1, 0.9);
        }

        double[] stationary = FirstOrder(rows).Stationary();
        Agree.Within([4.0 / 9, 4.0 / 9], [stationary[0], stationary[^1]], "ends", _ => 1e-9);
    }

    [Fact]
    public void A_high_order_is_solved_without_a_square_matrix()
    {
        var oracle = ChainOracle.Draw(new Random(2), states: 4, order: 7);
        MarkovChain chain = oracle.Build();
        double[] contexts = chain.StationaryContexts();
        AssertStationary(oracle with { Initial = contexts });
        Agree.Probabilities([.. contexts.Chunk(contexts.Length / 4).Select(part => part.Sum())], chain.Stationary(), "states");
    }

    [Fact]
    public void Independent_draws_are_their_own_stationary_distribution()
    {
        var chain = new MarkovChain(order: 0, [1], [[0.25, 0.75]]);
        Assert.Equal([0.25, 0.75], chain.Stationary());
        Assert.Equal((true, 1, true), (chain.IsIrreducible, chain.Period, chain.IsReversible));
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void An_HMM_gives_its_hidden_chain_with_the_end_as_an_absorbing_state(Origin origin)
    {
        double[][] emissions = [[0.25, 0.25, 0.25, 0.25], [1, 0, 0, 0]];
        MarkovChain endless = new Oracles.Parameters([1, 0], [[0.9, 0.1], [0.3, 0.7]], emissions).Build(origin).ToMarkovChain();
        Agree.Probabilities([0.75, 0.25], endless.Stationary(), "stationary");

        CategoricalHmm model = new Oracles.Parameters([1, 0], [[0.5, 0.4], [0, 0.7]], emissions, [0.1, 0.3]).Build(origin);
        MarkovChain ending = model.ToMarkovChain();
        Assert.Equal([1, 0, 0, 0.5, 0.4, 0.1, 0, 0.7, 0.3, 0, 0, 1], ChainOracle.Of(ending).Flatten());
        Assert.Equal([0, 0, 1], ending.Stationary());
        Assert.False(ending.IsIrreducible);
    }

    private static MarkovChain FirstOrder(double[][] rows) => new(1, [1, .. new double[rows.Length - 1]], rows);

    private static void AssertStationary(ChainOracle chain)
    {
        var next = new double[chain.Initial.Length];
        for (int word = 0; word < next.Length * chain.States; word++)
        {
            next[word % next.Length] +=
                chain.Initial[word / chain.States] * chain.Transitions[word / chain.States][word % chain.States];
        }

        Assert.Equal(1, next.Sum(), 1e-12);
        Agree.Within(chain.Initial, next, "πP", _ => 1e-12);
    }
}
