using Hmm.Inference;
using static Hmm.Tabular.Tests.Transitions.PlainChain;

namespace Hmm.Tabular.Tests.Transitions;

public class ChainInferenceTests
{
    /// <summary>States, inputs, continuous time, and lags about the mean.</summary>
    public static TheoryData<int, bool, bool, int> Kinds => new()
    {
        { 2, false, false, 3 },
        { 3, true, false, 0 },
        { 3, true, false, 1 },
        { 3, false, true, 0 },
        { 2, true, true, 2 },
    };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_result_matches_the_plain_recurrences_under_every_plan(int states, bool hasInputs, bool isContinuous, int lags)
    {
        PlainChain plain = Create(states, hasInputs, isContinuous, lags);
        double[][] data = [.. new[] { 1, 2, 5, 8, 9, 17, 40, 41, 23, 131 }.Select(steps => plain.Sample(steps, seed: steps).Rows)];

        // Outliers on both sides of an interval of 0 leave a state beyond the range of a double, and then need it.
        foreach (double[] rows in data[^2..])
        {
            (rows[15 * Width], rows[16 * Width], rows[(16 * Width) + 3]) = (600, -700, rows[(15 * Width) + 3]);
        }

        PlainResults[] expected = Array.ConvertAll(data, plain.Solve);
        double[][]? gradient = null;
        TabularHmm model = plain.ToModel();
        foreach (Plan plan in Plans(model.Plan))
        {
            model.Plan = plan;
            foreach (int index in new[] { 0, 2, 8, 9 })
            {
                CheckOne(plain, model, data[index], expected[index]);
            }

            CheckBatch(model, data, expected);
            double[][] own = CheckCounts(model, data, expected);
            gradient ??= own;
            Near.Equal([.. gradient.SelectMany(array => array)], [.. own.SelectMany(array => array)], 1e-8);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Paths_match_their_enumeration(int states, bool hasInputs, bool isContinuous, int lags)
    {
        const int Steps = 5, Draws = 1500;
        PlainChain plain = Create(states, hasInputs, isContinuous, lags);
        (TabularHmm model, double[] rows) = (plain.ToModel(), plain.Sample(Steps, seed: 3).Rows);
        PlainResults expected = plain.Solve(rows);
        int[][] paths = Table((int)Math.Pow(states, Steps), code => Table(Steps, t => code / (int)Math.Pow(states, t) % states));
        double[] logs = Array.ConvertAll(paths, path => plain.LogProbability(rows, path, expected.Matrices));

        Near.Equal(LogSum(logs), model.LogLikelihood(rows));
        Near.Equal(logs, Array.ConvertAll(paths, path => model.LogProbability(rows, path)));
        (int[] Path, double LogProbability)[] best = model.BestPaths(rows, 6);
        Near.Equal([.. logs.OrderDescending().Take(6)], [.. best.Select(each => each.LogProbability)]);
        Assert.All(best, each => Near.Equal(each.LogProbability, plain.LogProbability(rows, each.Path, expected.Matrices)));
        Near.Equal(expected.Pairs, model.SmoothPairs(rows).Pairs);
        double[] pairs = new double[expected.Pairs.Length];
        foreach (int[] path in model.SamplePaths(rows, Draws, seed: 1))
        {
            for (int t = 1; t < Steps; t++)
            {
                pairs[((((t - 1) * states) + path[t - 1]) * states) + path[t]] += 1.0 / Draws;
            }
        }

        Near.Equal(expected.Pairs, pairs, 0.05);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Labels_and_best_paths_are_trained_on(int states, bool hasInputs, bool isContinuous, int lags)
    {
        PlainChain plain = Create(states, hasInputs, isContinuous, lags);
        (double[] rows, int[] path) = plain.Sample(150, seed: 4);
        (FitOptions none, FitOptions few) = (new() { MaxIterations = 0 }, new() { MaxIterations = 3 });
        (double labelled, double best) = (plain.LogProbability(rows, path), plain.Solve(rows).Best);

        Near.Equal(labelled, plain.ToModel().FitSupervised(rows, path, none).LogLikelihood);
        Near.Equal(best, plain.ToModel().FitViterbi(rows, none).Objectives[^1]);
        TabularHmm model = plain.ToModel();
        Near.Equal(model.FitSupervised(rows, path, few).LogLikelihood, model.LogProbability(rows, path));
        Assert.True(model.LogProbability(rows, path) > labelled + 1);
        Assert.True(plain.ToModel().FitViterbi(rows, few).Objectives[^1] > best + 1);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_long_sequence_is_right_under_the_usual_plan_and_allocates_nothing(bool isContinuous)
    {
        PlainChain plain = Create(2, hasInputs: true, isContinuous);
        (TabularHmm model, double[] rows) = (plain.ToModel(), plain.Sample(800, seed: 5).Rows);
        CheckOne(plain, model, rows, plain.Solve(rows));
        (double[] smoothed, int[] path) = (new double[1600], new int[800]);
        Assert.Equal(0, Allocations.Of(() => _ = model.Smooth(rows, smoothed) + model.Viterbi(rows, path) + model.LogLikelihood(rows)));
    }

    [Fact]
    public void More_than_256_histories_are_decoded()
    {
        PlainChain plain = Create(2, hasInputs: true, isContinuous: false, lags: 8);
        double[] rows = plain.Sample(12, seed: 6).Rows;
        PlainResults expected = plain.Solve(rows);
        Near.Equal(expected.Best, plain.LogProbability(rows, plain.ToModel().Viterbi(rows).Path, expected.Matrices));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void No_finite_input_spoils_a_matrix(bool isContinuous)
    {
        PlainChain plain = Create(3, hasInputs: true, isContinuous);
        (plain.Slopes![0][1], plain.Slopes[0][2]) = ([1e200, -1e200], [5, 5]);
        TabularHmm model = plain.ToModel();
        double[] sizes = [-double.MaxValue, -1e4, 0, 1e150, double.MaxValue];
        foreach ((double u, double v) in sizes.SelectMany(_ => sizes, (u, v) => (u, v)))
        {
            double[] matrix = model.TransitionsAt([u, v], elapsed: Math.Abs(u));
            Assert.All(matrix, probability => Assert.InRange(probability, 0, 1));
            Assert.All(matrix.Chunk(3), row => Near.Equal(1, row.Sum(), 1e-15));
        }
    }

    private static IEnumerable<Plan> Plans(Plan usual)
    {
        Plan cut = usual with
        {
            BlockSteps = 4,
            LongBlockSteps = 7,
            SegmentSteps = 16,
            UnkeptSegmentSteps = 16,
            MostWholeSteps = 40,
            SectionSteps = 64,
            UnitSteps = 100,
        };
        return [usual, .. new[] { 1, 2, 4, 8 }.Select(lanes => cut with { Lanes = lanes }), cut with { ForcesExtendedRange = true }];
    }

    private static void CheckOne(PlainChain plain, TabularHmm model, double[] rows, PlainResults expected)
    {
        int states = plain.States;
        Near.Equal(expected.LogLikelihood, model.LogLikelihood(rows));
        (double[] filtered, double[] scales, _) = model.Forward(rows);
        Near.Equal(expected.Filtered, filtered);
        Near.Equal(expected.LogLikelihood, scales.Sum());
        Near.Equal(expected.Smoothed, model.Smooth(rows).Smoothed);
        double[] windows = new double[filtered.Length];
        model.Smooth(rows, (start, posteriors) => posteriors.CopyTo(windows.AsSpan(start * states)));
        Near.Equal(expected.Smoothed, windows);
        Near.Equal(
            [.. expected.Smoothed.Chunk(states).Select(row => row.Max())],
            [.. model.DecodePosterior(rows).Path.Select((state, t) => expected.Smoothed[(t * states) + state])]);
        (int[] path, double best) = model.Viterbi(rows);
        Near.Equal(expected.Best, best);
        Near.Equal(expected.Best, plain.LogProbability(rows, path, expected.Matrices));

        // Filtered × beta is the posterior, wherever a double can hold it; and with the scales, it is the likelihood.
        (double[] beta, double[] betaScales, _) = model.Backward(rows);
        for (int t = 0; t < path.Length; t++)
        {
            double[] products = Table(states, j => filtered[(t * states) + j] * beta[(t * states) + j]);
            if (products.Sum() is > 1e-200 and var total)
            {
                Near.Equal(expected.Smoothed.AsSpan(t * states, states), Array.ConvertAll(products, product => product / total));
                Near.Equal(expected.LogLikelihood, Math.Log(total) + betaScales[t] + scales[..(t + 1)].Sum());
            }
        }
    }

    private static void CheckBatch(TabularHmm model, double[][] data, PlainResults[] expected)
    {
        Near.Equal([.. expected.Select(each => each.LogLikelihood)], model.LogLikelihood(data, maxDegreeOfParallelism: 2));
        Near.Equal([.. expected.SelectMany(each => each.Filtered)], model.Forward(data, maxDegreeOfParallelism: 2).Filtered);
        Near.Equal([.. expected.SelectMany(each => each.Smoothed)], model.Smooth(data, maxDegreeOfParallelism: 2).Smoothed);
        Near.Equal([.. expected.Select(each => each.Best)], model.Viterbi(data).LogProbabilities);
    }

    /// <summary>Checks the weighted counts, and returns the gradient, which shows the rest of the chain's statistics.</summary>
    private static double[][] CheckCounts(TabularHmm model, double[][] data, PlainResults[] expected)
    {
        (int states, double[] weights) = (model.States, Table(data.Length, i => 0.5 + i));
        SufficientStatistics statistics = model.CreateStatistics();
        model.Expect(new SequenceBatch<double>(data, weights), statistics);
        double[] starts = Table(states, j => expected.Zip(weights, (each, weight) => weight * each.Smoothed[j]).Sum());
        double[] moves = Table(states * states, cell =>
            expected.Zip(weights, (each, weight) => weight * each.Pairs.Chunk(states * states).Sum(step => step[cell])).Sum());
        Near.Equal(starts, statistics.Values[..states]);
        Near.Equal(moves, statistics.Values.Slice(2 * states, states * states));
        double[][] gradient = Array.ConvertAll(model.TableChain.Parameters, array => new double[array.Values.Length]);
        model.TableChain.Gradient(statistics.Values, gradient);
        return gradient;
    }
}
