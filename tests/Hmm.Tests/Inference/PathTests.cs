using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class PathTests
{
    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [EverySpecimen(Custom = true)]
    public void Each_method_agrees_with_enumeration<T>(Specimen<T> specimen)
        where T : unmanaged => Assert.All([.. specimen.Cases(1), .. specimen.Cases(2), .. specimen.Cases(4)], each =>
        {
            var (parameters, sequence) = each;
            var (model, all) = (specimen.Build(parameters), Enumeration.Of(parameters, sequence));
            Assert.All(all.Paths, path => Agree.Log(path.Score, model.LogProbability(sequence, path.States), "LogProbability"));
            if (double.IsNegativeInfinity(all.LogLikelihood))
            {
                RefusesAsImpossible(model, sequence, step: sequence.Length / model.Dimensions);
                return;
            }

            var pairs = new double[(all.Paths[0].States.Length - 1) * 9];
            foreach (var (path, score) in all.Paths)
            {
                for (int t = 0; t < path.Length - 1; t++)
                {
                    pairs[(t * 9) + (path[t] * 3) + path[t + 1]] += Math.Exp(score - all.LogLikelihood);
                }
            }

            double[] actual = [.. pairs.Select(_ => double.NaN)];
            Agree.Log(all.LogLikelihood, model.SmoothPairs(sequence, actual), "SmoothPairs");
            Agree.Probabilities(pairs, actual, "pairs");
            DecodesTheModes(all.Smoothed, all.LogLikelihood, model, sequence);
            double[] scores = [.. all.Paths.Select(path => path.Score).Where(double.IsFinite).OrderDescending()];
            foreach (int count in (int[])[1, 2, 7, int.MaxValue])
            {
                Agree.Logs([.. scores.Take(count)], Best(parameters, model, sequence, count), $"the best {count}");
            }
        });

    [Theory]
    [EverySpecimen(Custom = true)]
    public void A_state_far_below_the_smallest_double_comes_back<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        Trellis<T> expected = specimen.Comeback(out var parameters);

        AgreesWithTheTrellis(parameters, expected, specimen.Build(parameters));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Larger_and_sparse_models_agree_with_the_trellis(Origin origin) => Assert.All(
        from family in Enum.GetValues<ModelKind>()
        from size in ((int States, int Symbols)[])[(1, 3), (5, 8), (17, 30), (32, 4)]
        where family != ModelKind.EndState || size.States < 32
        select (family, size),
        each =>
        {
            var random = new Random(each.size.States);
            Parameters parameters = random.Model(each.family, each.size.States, each.size.Symbols);
            AgreesWithTheTrellis(
                parameters, Trellis.Of(parameters, random.Unlikely(parameters, 50, 0.1)), parameters.Build(origin));
        });

    [Theory]
    [EverySpecimen]
    public void Posterior_decoding_holds_under_every_plan<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var random = new Random(1);
        var parameters = specimen.On(ModelKind.EndState, random);
        var expected = Trellis.Of(parameters, random.Sample(parameters, 300, 0.1));

        Strategies.ForEach(
            () => specimen.Build(parameters),
            model => DecodesTheModes(expected.Smoothed, expected.LogLikelihood, model, expected.Sequence));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Empty_impossible_and_bad_input_is_handled_as_elsewhere(Origin origin)
    {
        var open = new Parameters([1, 0], [[0.5, 0.5], [0, 1]], [[0.6, 0.4, 0, 0], [0, 0.5, 0.5, 0]]);
        var model = open.Build(origin);
        var ending = (open with { Transitions = [[0.5, 0.5], [0, 0.5]], Final = [0, 0.5] }).Build(origin);

        Assert.Equal(0, model.LogProbability([], []));
        Assert.Empty(model.SmoothPairs([]).Pairs);
        Assert.Empty(model.DecodePosterior([]).Path);
        Assert.Empty(Assert.Single(model.BestPaths([], 3)).Path);
        Assert.Equal([[], []], model.SamplePaths([], count: 2, seed: 0));
        Assert.Equal(double.NegativeInfinity, ending.LogProbability([], []));
        RefusesAsImpossible(ending, [], step: 0);
        RefusesAsImpossible(ending, [0, 0], step: 2);
        RefusesAsImpossible(model, [0, 2, 0, 1], step: 2);
        Assert.Throws<ArgumentException>("path", () => model.LogProbability([0, 1], [0]));
        Assert.Throws<ArgumentException>("path", () => model.LogProbability([0, 1], [0, 2]));
        Assert.Throws<ArgumentException>("path", () => model.LogProbability([0, 1], [0, Observation.Missing]));
        Assert.Throws<ArgumentException>("path", () => model.DecodePosterior([0, 1], new int[1]));
        Assert.Throws<ArgumentException>("pairs", () => model.SmoothPairs([0, 1], new double[3]));
        Assert.Throws<ArgumentException>("paths", () => model.SamplePaths([0, 1], new int[1], new Random(0)));
        Assert.Throws<ArgumentException>(() => model.SmoothPairs([0, 4]));
        Assert.Throws<ArgumentOutOfRangeException>("count", () => model.BestPaths([0, 1], 0));
        Assert.Throws<ArgumentOutOfRangeException>("count", () => model.BestPaths(new int[100], int.MaxValue));
    }

    [Theory]
    [EverySpecimen]
    public void Methods_that_fill_spans_allocate_nothing<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var (model, random) = (specimen.Build(), new SeededRandom(1));
        var (sequence, path, pairs) = (new T[500 * model.Dimensions], new int[500], new double[499 * 9]);
        Assert.Equal(0, Allocations.Of(() =>
        {
            model.Sample(sequence, path, random);
            model.LogProbability(sequence, path);
            model.DecodePosterior(sequence, path);
            model.SmoothPairs(sequence, pairs);
            model.SamplePaths(sequence, path, random);
        }));
    }

    private static void AgreesWithTheTrellis<T>(Parameters<T> parameters, Trellis<T> expected, HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        int n = model.States;
        double[][] counts = [.. Enumerable.Range(0, n).Select(_ => new double[n])];
        expected.CountTransitions(counts, 1);
        var (pairs, logLikelihood) = model.SmoothPairs(expected.Sequence);

        Agree.Log(expected.LogLikelihood, logLikelihood);
        Agree.Probabilities(expected.Smoothed.AsSpan(..^n), [.. pairs.Chunk(n).Select(row => row.Sum())], "margins");
        double[][] steps = [.. pairs.Chunk(n * n)];
        double[] sums = [.. Enumerable.Range(0, n * n).Select(cell => steps.Sum(step => step[cell]))];
        Agree.Logs([.. counts.SelectMany(row => row)], sums, "counts");
        DecodesTheModes(expected.Smoothed, expected.LogLikelihood, model, expected.Sequence);
        Agree.Log(expected.BestScore, Best(parameters, model, expected.Sequence, 3)[0]);
        Assert.All(model.SamplePaths(expected.Sequence, count: 3, seed: 1), path =>
            Assert.DoesNotContain(path.Index(), step => expected.Smoothed[(step.Index * n) + step.Item] < 1e-9));
    }

    /// <summary>Checks that the best paths differ and have the scores given for them, and returns those.</summary>
    private static double[] Best<T>(Parameters<T> parameters, HiddenMarkovModel<T> model, T[] sequence, int count)
        where T : unmanaged
    {
        var best = model.BestPaths(sequence, count);
        Assert.Distinct(best.Select(each => string.Join(' ', each.Path)));
        Assert.All(best, each => Agree.Log(parameters.Score(sequence, each.Path), each.LogProbability, "a path's score"));
        return [.. best.Select(each => each.LogProbability)];
    }

    private static void DecodesTheModes<T>(double[] smoothed, double logLikelihood, HiddenMarkovModel<T> model, T[] sequence)
        where T : unmanaged
    {
        var (path, actual) = model.DecodePosterior(sequence);
        double[][] rows = [.. smoothed.Chunk(model.States)];
        Agree.Log(logLikelihood, actual, "DecodePosterior");
        Agree.Probabilities([.. rows.Select(row => row.Max())], [.. rows.Zip(path, (row, state) => row[state])], "modes");
    }

    private static void RefusesAsImpossible<T>(HiddenMarkovModel<T> model, T[] sequence, int step)
        where T : unmanaged => Assert.All(
            (Action[])
            [
                () => model.SmoothPairs(sequence),
                () => model.DecodePosterior(sequence),
                () => model.BestPaths(sequence, 2),
                () => model.SamplePaths(sequence, count: 1, seed: 0),
            ],
            call => Assert.Equal(step, Assert.Throws<ImpossibleSequenceException>(call).Step));
}
