using static Hmm.Everyday.Tests.Descriptions.Printed;

namespace Hmm.Everyday.Tests.Descriptions;

public sealed class ShareTests
{
    [Fact]
    public void Two_states_have_the_shares_and_stays_of_the_closed_form()
    {
        double[][] transitions = [[0.9, 0.1], [0.3, 0.7]], rates = [[2], [15]];
        foreach (PoissonHmm model in new[] { new PoissonHmm([0, 1], transitions, rates), new Calls([0, 1], transitions, rates) })
        {
            AssertNumbers([0.3 / 0.4, 0.1 / 0.4], Column(model.Describe(), "Share"));
            AssertNumbers([1 / 0.1, 1 / 0.3], Column(model.Describe(), "Mean stay"));
        }
    }

    [Fact]
    public void A_stay_keeps_its_digits_when_one_less_its_probability_has_none()
    {
        string text = new LogDensityHmm([1, 0], [[1, 1e-20], [3e-20, 1]]).Describe();

        AssertNumbers([1e20, 1e20 / 3], Column(text, "Mean stay"));
        AssertNumbers([0.75, 0.25], Column(text, "Share"));
    }

    [Fact]
    public void A_left_to_right_chain_gives_the_total_steps_of_the_states_that_it_leaves()
    {
        string text = new LogDensityHmm([1, 0, 0], [[0.8, 0.1, 0.1], [0, 0.95, 0.05], [0, 0, 1]]).Describe();

        Assert.Equal(["0", "0", "1"], Column(text, "Long-run share"));
        Assert.Equal(["5", "10", "endless"], Column(text, "Total steps"));
        Assert.Equal(["5", "20", "absorbing"], Column(text, "Mean stay"));
        Assert.Contains("left for good", text, StringComparison.Ordinal);
    }

    [Fact]
    public void A_gamblers_ruin_shares_the_long_run_by_the_chance_of_each_end()
    {
        double[][] rows = [[1, 0, 0, 0], [0.6, 0, 0.4, 0], [0, 0.6, 0, 0.4], [0, 0, 0, 1]];
        double wins = (1 - 1.5) / (1 - Math.Pow(1.5, 3));

        string text = new MarkovChain(1, [0, 1, 0, 0], rows).Describe();

        AssertNumbers([1 - wins, 0, 0, wins], Column(text, "Long-run share"));
        Assert.Contains("one of 2 closed classes", text, StringComparison.Ordinal);
    }

    [Fact]
    public void A_chain_that_may_never_stop_says_so()
    {
        string text = new LogDensityHmm([1, 0], [[0.5, 0.25], [0, 1]], final: [0.25, 0]).Describe();

        Assert.Equal(["2", "endless"], Column(text, "Total steps"));
        Assert.Contains("never stop", text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(140)]
    public void With_an_end_state_the_shares_are_of_all_steps(int states)
    {
        var random = new Random(states);
        double[][] rows = [.. Enumerable.Range(0, states).Select(_ => Draw(random, states + 1, zeros: 0))];
        double[] initial = Draw(random, states, zeros: 0.5), belief = initial, visits = new double[states];
        rows = [.. rows.Select(row => (double[])[.. row[..^1].Select(p => p * 0.8), 0.2 + (0.8 * row[^1])])];
        for (int t = 0; t < 80; t++)
        {
            visits = [.. visits.Zip(belief, (sum, p) => sum + p)];
            belief = [.. Enumerable.Range(0, states).Select(j => belief.Select((p, i) => p * rows[i][j]).Sum())];
        }

        string text = new LogDensityHmm(initial, [.. rows.Select(row => row[..^1])], [.. rows.Select(row => row[^1])]).Describe();

        AssertNumbers(
            Column(text, "State").Select(state => visits[int.Parse(state, null)] / visits.Sum()), Column(text, "Share"));
        AssertNumbers([visits.Sum()], [text.Split("mean length is ")[1].Split("." + Environment.NewLine)[0]]);
    }

    /// <summary>Most transitions are 0, so the chains are reducible and periodic in all sorts of ways.</summary>
    [Theory]
    [InlineData(6, 1, 0.85, 25)]
    [InlineData(3, 2, 0.7, 25)]
    [InlineData(3, 0, 0.3, 3)]
    [InlineData(4, 4, 0.2, 1)]
    public void Shares_totals_and_stays_agree_with_running_the_chain(int states, int order, double zeros, int chains)
    {
        for (int seed = 0; seed < chains; seed++)
        {
            var random = new Random(seed);
            int contexts = (int)Math.Pow(states, order);
            double[][] rows = [.. Enumerable.Range(0, contexts).Select(_ => Draw(random, states, zeros))];
            double[] initial = Draw(random, contexts, zeros);
            (double[] early, double[] earlyExits, double[] late, double[] lateExits) = Run(initial, rows, order);

            string text = new MarkovChain(order, initial, rows).Describe();

            bool hasTotals = text.Contains("Total steps", StringComparison.Ordinal);
            double[] shares = [.. late.Select(steps => steps < 1e-9 ? 0 : steps / late.Sum())];
            AssertNumbers(shares, Column(text, hasTotals ? "Long-run share" : "Share"));
            foreach (int s in Enumerable.Range(0, states).Where(s => early[s] > 0))
            {
                string stay = Column(text, "Mean stay")[s];
                if (shares[s] == 0)
                {
                    AssertNumbers([early[s], early[s] / earlyExits[s]], [Column(text, "Total steps")[s], stay]);
                }
                else if (lateExits[s] < 1e-9)
                {
                    Assert.Equal("absorbing", stay);
                }
                else
                {
                    AssertNumbers([late[s] / lateExits[s]], [stay]);
                }
            }
        }
    }

    [Fact]
    public void A_long_ring_of_sticky_states_shares_its_steps_by_their_stays()
    {
        const int States = 300;
        double[][] rows = [.. Enumerable.Range(0, States).Select(_ => new double[States])];
        for (int i = 0; i < States; i++)
        {
            (rows[i][i], rows[i][(i + States - 1) % States]) = (1 - (1e-6 / (i + 1)), 1e-6 / (i + 1));
        }

        string text = new MarkovChain(1, [1, .. new double[States - 1]], rows).Describe();

        AssertNumbers(Enumerable.Range(251, 50).Select(stay => stay / (States * (States + 1) / 2.0)), Column(text, "Share"));
        Assert.Contains("Only the commonest 50 of 300 states", text, StringComparison.Ordinal);
    }

    [Fact]
    public void A_large_chain_that_barely_mixes_has_the_right_shares_or_none()
    {
        // After twelve equal states, the other one hardly ever comes.
        double[][] rows = [[1, 1e-30], .. Enumerable.Repeat<double[]>([0.5, 0.5], 4094), [3e-30, 1]];
        AssertNumbers([0.75, 0.25], Column(new MarkovChain(12, [1, .. new double[4095]], rows).Describe(), "Share"));

        // Nor does anything break the patterns 0101 and 0011.
        foreach (int context in new[] { 0x555, 0xAAA, 0x333, 0x666, 0xCCC, 0x999 })
        {
            rows[context] = (context & 8) == 0 ? [1, 1e-30] : [1e-30, 1];
        }

        string text = new MarkovChain(12, [1, .. new double[4095]], rows).Describe();

        Assert.Equal(["?", "?"], Column(text, "Share"));
        Assert.Contains("mixes too slowly", text, StringComparison.Ordinal);
    }

    private static double[] Draw(Random random, int outcomes, double zeros)
    {
        double[] row =
            [.. Enumerable.Range(0, outcomes).Select(_ => random.NextDouble() < zeros ? 0 : 0.5 + random.NextDouble())];
        row[random.Next(outcomes)] += 1;
        double total = row.Sum();
        return [.. row.Select(weight => weight / total)];
    }

    /// <summary>Each state's expected steps and departures, early on and then over a multiple of any period.</summary>
    private static (double[], double[], double[], double[]) Run(double[] initial, double[][] rows, int order)
    {
        int states = rows[0].Length, settled = initial.Length > 9 ? 200 : 3000, window = initial.Length > 9 ? 1 : 2520;
        double[] early = new double[states], earlyExits = new double[states], late = new double[states];
        double[] lateExits = new double[states], belief = initial;
        foreach ((int context, double p) in initial.Index())
        {
            int[] first = [.. Enumerable.Range(1, order).Select(i => context / (int)Math.Pow(states, order - i) % states)];
            for (int t = 0; t < order - 1; t++)
            {
                early[first[t]] += p;
                earlyExits[first[t]] += first[t] == first[t + 1] ? 0 : p;
            }
        }

        // Independent draws are a chain of order 1 whose rows are all the same.
        (belief, rows) = order == 0 ? (rows[0], [.. Enumerable.Repeat(rows[0], states)]) : (belief, rows);
        for (int t = 0; t < settled + window; t++)
        {
            (double[] steps, double[] exits) = t < settled ? (early, earlyExits) : (late, lateExits);
            double[] next = new double[belief.Length];
            for (int word = 0; word < belief.Length * states; word++)
            {
                (int context, int to) = Math.DivRem(word, states);
                double p = belief[context] < 1e-100 ? 0 : belief[context] * rows[context][to];
                next[word % belief.Length] += p;
                steps[context % states] += p;
                exits[context % states] += to == context % states ? 0 : p;
            }

            belief = next;
        }

        return (early, earlyExits, late, lateExits);
    }
}

[HiddenMarkovModel(States = 2, Emission = EmissionType.Poisson)]
internal sealed partial class Calls;
