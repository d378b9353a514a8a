namespace Hmm.Everyday.Tests.Streams;

public sealed class OnlineDecoderTests
{
    public static TheoryData<bool, bool, bool> Kinds => new()
    {
        { true, false, false }, { true, true, false }, { false, false, false }, { false, true, false },
        { false, false, true }, { false, true, true },
    };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_path_is_the_best_of_all_paths(bool generated, bool sparse, bool endState)
    {
        var random = new Random(1);
        for (int trial = 0; trial < 40; trial++)
        {
            CategoricalHmm model = StreamModels.Draw(random, generated, sparse, endState);
            int[] symbols = [.. Enumerable.Range(0, 1 + (trial % 6)).Select(_ => random.Next(4)).Select(Gapped)];
            double best = Enumerable.Range(0, (int)Math.Pow(3, symbols.Length))
                .Max(code => Score(model, symbols, [.. symbols.Select((_, t) => code / (int)Math.Pow(3, t) % 3)]));
            OnlineDecoder<int> decoder = model.CreateDecoder();
            if (double.IsNegativeInfinity(best))
            {
                Assert.Throws<ImpossibleSequenceException>(() => Decode(decoder, symbols));
                continue;
            }

            Assert.Equal(best, Score(model, symbols, Decode(decoder, symbols)), 1e-12);
            Assert.Equal(best, decoder.LogProbability, 1e-12);
            Assert.Equal((symbols.Length, symbols.Length, 0), (decoder.Steps, decoder.SettledSteps, decoder.Tentative.Length));
        }

        static int Gapped(int symbol) => symbol == 3 ? Observation.Missing : symbol;
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(4)]
    public void Each_state_is_handed_out_once_all_needed_paths_agree_on_it_or_the_lag_runs_out(int? maxLag)
    {
        var random = new Random(2);
        int forced = 0;
        for (int trial = 0; trial < 11; trial++)
        {
            int states = 2 + (trial % 11), width = states + (trial % 3 == 0 ? 1 : 0);
            double[][] moves =
            [
                .. Enumerable.Range(0, states).Select(i => StreamModels.Distribution(random, width, sparse: trial % 2 == 0)
                    .Select((weight, j) => (0.1 * weight) + (i == j ? 0.9 : 0)).ToArray()),
            ];
            var model = new LogDensityHmm(
                StreamModels.Distribution(random, states, sparse: false), [.. moves.Select(row => row[..states])],
                width > states ? [.. moves.Select(row => row[states])] : null);
            (OnlineDecoder<double> decoder, PlainViterbi plain) = (model.CreateDecoder(maxLag), PlainViterbi.Of(model));
            List<int> path = [];
            for (int t = 0; t < 30; t++)
            {
                double[] logs = [.. Enumerable.Range(0, states).Select(_ => -4 * random.NextDouble())];
                plain.Step(logs);
                if (t + 1 - plain.Agreed.Length > maxLag)
                {
                    plain.Force(t - maxLag.Value);
                    forced++;
                }

                ReadOnlySpan<int> settled = decoder.Update(logs), tentative = decoder.Tentative;
                path.AddRange(settled);
                Assert.Equal(plain.Agreed, path);
                Assert.Equal(plain.Best.Path, (int[])[.. path, .. tentative]);
                Assert.Equal(plain.Best.Score, decoder.LogProbability, 1e-10);
                Assert.Equal((t + 1, path.Count), (decoder.Steps, decoder.SettledSteps));
                Assert.InRange(tentative.Length, 0, maxLag ?? int.MaxValue);
            }

            if (plain.Stopped.Score > double.NegativeInfinity)
            {
                Assert.Equal(plain.Stopped.Path, (int[])[.. path, .. decoder.Finish()]);
                Assert.Equal(plain.Stopped.Score, decoder.LogProbability, 1e-10);
            }
        }

        Assert.Equal(maxLag is not null, forced > 0);
    }

    [Theory]
    [InlineData(999999999)]
    [InlineData(-1e100)]
    [InlineData(1e300)]
    public void An_outlier_leaves_the_other_steps_as_they_were(double outlier)
    {
        int[] truth = [.. Enumerable.Range(0, 200).Select(t => t / 10 % 2)];
        double[] values = [.. truth.Select((state, t) => t == 15 ? outlier : t == 33 ? double.NaN : 5.0 * state)];
        OnlineDecoder<double> decoder = StreamModels.Levels().CreateDecoder();

        Assert.Equal(truth, Decode(decoder, values));
        Assert.Equal(StreamModels.Levels().Viterbi(values).LogProbability, decoder.LogProbability, 1e-12 * outlier * outlier);
    }

    [Fact]
    public void States_that_pay_the_same_for_an_outlier_keep_their_odds()
    {
        var model = new GaussianHmm(
            [0.1, 0.9, 0], [[0.1, 0.9, 0], [0.1, 0.9, 0], [0, 0, 1]], [[0], [0], [5]], CovarianceType.Diagonal, [[1], [1], [2]]);

        Assert.Equal([1, 1, 1], Decode(model.CreateDecoder(), [0, 1e9, 0]));
    }

    [Fact]
    public void Other_families_decode_as_in_a_batch()
    {
        var model = new PoissonHmm([1, 0, 0], [[0.9, 0.1, 0], [0, 0.9, 0.1], [0, 0, 1]], [[1, 9], [4, 4], [9, 1]]);
        int[] counts = [0, 8, 2, Observation.Missing, 5, 3, Observation.Missing, Observation.Missing, 4, 5, 11, 0, 7, 2];
        OnlineDecoder<int> decoder = model.CreateDecoder();
        int[] path = [.. counts.Chunk(2).SelectMany(step => decoder.Update(step).ToArray()), .. decoder.Finish()];

        Assert.Equal(model.Viterbi(counts).Path, path);
        Assert.Equal(model.Viterbi(counts).LogProbability, decoder.LogProbability, 1e-10);
    }

    [Fact]
    public void Paths_that_stay_apart_for_a_million_steps_are_told_apart_by_the_last()
    {
        // The two states are level after the zeros and ones.
        var model = new CategoricalHmm([0.5, 0.5], [[1, 0], [0, 1]], [[0.5, 0.25, 0.25], [0.0625, 0.5, 0.4375]]);
        OnlineDecoder<int> decoder = model.CreateDecoder();
        for (int t = 0; t < 1_000_000; t++)
        {
            decoder.Update(t < 250_000 ? 0 : 1);
        }

        decoder.Update(2);
        Assert.Equal(0, decoder.SettledSteps);
        ReadOnlySpan<int> path = decoder.Finish();
        Assert.Equal((1_000_001, false), (path.Length, path.ContainsAnyExcept(1)));
        Assert.Equal((1_750_001 * Math.Log(0.5)) + Math.Log(0.4375), decoder.LogProbability, 1e-7);
    }

    [Fact]
    public void A_limit_on_the_lag_can_lose_the_best_path_and_says_so()
    {
        var model = new CategoricalHmm([0.6, 0.4], [[1, 0], [0, 1]], [[1, 0], [0.9, 0.1]]);
        (OnlineDecoder<int> free, OnlineDecoder<int> limited) = (model.CreateDecoder(), model.CreateDecoder(maxLag: 1));

        Assert.Equal([1, 1, 1], Decode(free, [0, 0, 1]));
        Assert.Contains("maxLag", Assert.Throws<ImpossibleSequenceException>(() => Decode(limited, [0, 0, 1])).Message);
        Assert.Equal((true, false), (free.IsExact, limited.IsExact));
        limited.Reset();
        Assert.True(limited.IsExact);
        Assert.Throws<ArgumentOutOfRangeException>("maxLag", () => model.CreateDecoder(-1));
    }

    [Fact]
    public void A_call_that_throws_changes_nothing()
    {
        var model = new CategoricalHmm([1, 0], [[0.5, 0.5], [0, 0.8]], [[0.7, 0.3, 0], [0.2, 0.8, 0]], final: [0, 0.2]);
        OnlineDecoder<int> decoder = model.CreateDecoder();
        int[] symbols = [0, 1, 0, 0, 1, 1];
        List<int> path = [];
        foreach ((int t, int symbol) in symbols.Index())
        {
            Assert.Equal(t, Assert.Throws<ImpossibleSequenceException>(() => decoder.Update(2)).Step);
            Assert.ThrowsAny<ArgumentException>(() => decoder.Update(7));
            Assert.Throws<ArgumentException>(() => decoder.Update([0, 1]));
            if (t < 2)
            {
                Assert.Contains("end state", Assert.Throws<ImpossibleSequenceException>(() => decoder.Finish()).Message);
            }

            path.AddRange(decoder.Update(symbol));
        }

        Assert.Equal(model.Viterbi(symbols).Path, (int[])[.. path, .. decoder.Finish()]);
        Assert.True(decoder.Finish().IsEmpty);
        Assert.Equal(model.Viterbi(symbols).LogProbability, decoder.LogProbability, 1e-12);
        Assert.Throws<InvalidOperationException>(() => decoder.Update(0));
        decoder.Reset();
        Assert.Equal(model.Viterbi([0, 0]).Path, Decode(decoder, [0, 0]));
    }

    [Fact]
    public void An_empty_stream_has_an_empty_path_and_a_model_needs_parameters()
    {
        OnlineDecoder<double> decoder = StreamModels.Levels().CreateDecoder();

        Assert.Equal((0, 0, 0.0), (decoder.Tentative.Length, decoder.Finish().Length, decoder.LogProbability));
        Assert.Throws<InvalidOperationException>(() => new GaussianHmm(2, 1).CreateDecoder());
    }

    [Theory]
    [InlineData(null)]
    [InlineData(3)]
    public void A_long_stream_allocates_nothing(int? maxLag)
    {
        var random = new Random(3);
        double[] values = [.. Enumerable.Range(0, 5000).Select(_ => 4 * random.NextDouble())];
        OnlineDecoder<double> decoder = StreamModels.Levels().CreateDecoder(maxLag);

        Assert.Equal(0, Allocations.Of(() =>
        {
            foreach (double value in values)
            {
                decoder.Update(value);
                _ = decoder.Tentative;
            }
        }));
    }

    private static int[] Decode<T>(OnlineDecoder<T> decoder, T[] values)
        where T : unmanaged => [.. values.SelectMany(value => decoder.Update(value).ToArray()).ToList(), .. decoder.Finish()];

    private static double Score(CategoricalHmm model, int[] symbols, int[] path)
    {
        double product = model.HasEndState ? model.Final[path[^1]] : 1;
        for (int t = 0; t < path.Length; t++)
        {
            product *= t == 0 ? model.Initial[path[0]] : model.Transitions[(path[t - 1] * 3) + path[t]];
            product *= symbols[t] == Observation.Missing ? 1 : model.Emissions[(path[t] * 3) + symbols[t]];
        }

        return Math.Log(product);
    }
}
