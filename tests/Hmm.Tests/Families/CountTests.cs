using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

public sealed class CountTests
{
    private static readonly double[] Even = [0.25, 0.25, 0.5];

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Paths))]
    public void Any_count_has_its_exact_probability_at_any_rate(Origin origin)
    {
        foreach (double rate in
            (double[])[0, 1e-300, 1e-3, 0.999, 1, 17.5, 255.5, 1e4, 10_000.5, 1e6, 123_456_789.25, 2e9, 1e15, 1e300])
        {
            // A large rate in any state changes the formula of all.
            foreach (double other in (double[])[1, 1e9])
            {
                var parameters = new PoissonParameters([1, 0, 0], [Even, Even, Even], [[rate], [other], [other]]);
                var model = parameters.Build(origin);
                var near = Enumerable.Range(-4, 9).Select(z => (int)Math.Clamp(rate + (z * Math.Sqrt(rate)), 0, int.MaxValue));
                foreach (int count in near.Concat([0, 1, 2, 255, 256, 257, 1_000_000, int.MaxValue]))
                {
                    Agree.Log(parameters.LogEmission(0, [count]), model.LogLikelihood([count]), $"{count} at {rate}");
                }
            }
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_value_that_training_never_saw_is_impossible_unless_there_is_a_prior(Origin origin)
    {
        double[][] chain = [Even, Even, Even], means = [[0.1, 0.2], [0.3, 0.4], [0.5, 0.6]];
        int[] data = [0, 1, 0, 0, 0, 1, 0, 1, 0, 0];
        foreach (var shape in
            (CountParameters[])[new PoissonParameters(Even, chain, means), new BernoulliParameters(Even, chain, means)])
        {
            var (plain, smoothed) = (shape.Blank(origin), shape.Blank(origin));

            Agree.NeverFalls(plain.Fit(data));
            Agree.NeverFalls(smoothed.Fit(data, new FitOptions { Priors = new Priors { Emissions = 0.5, MeanWeight = 0.1 } }));

            Assert.Equal(double.NegativeInfinity, plain.LogLikelihood([0, 1, 1, 0]));
            Assert.Equal(1, Assert.Throws<ImpossibleSequenceException>(() => plain.Viterbi([0, 1, 1, 0])).Step);
            Assert.True(double.IsFinite(smoothed.LogLikelihood([0, 1, 1, 0])));
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void One_start_finds_large_rates_that_lie_close_beside_a_far_one(Origin origin)
    {
        var source = new PoissonParameters(Even, [Even, Even, Even], [[5], [1e9], [1.001e9]]);
        var model = source.Blank(origin);

        model.Fit(new Random(1).Sample(source, 600));

        Agree.Within([5, 1e9, 1.001e9], [.. Agree.EmissionsOf(model).Order()], "rates", rate => Math.Sqrt(rate) / 2);
    }

    [Fact]
    public void A_start_from_a_subsample_leaves_a_rare_value_possible()
    {
        var data = new int[200_000];
        data[123_456] = 1;
        foreach (var model in new HiddenMarkovModel<int>[] { new BernoulliHmm(2), new PoissonHmm(2) })
        {
            Agree.NeverFalls(model.Fit(data, new FitOptions { MaxIterations = 2 }));
        }
    }

    [Fact]
    public void One_failure_among_very_many_successes_stays_possible()
    {
        var model = new BernoulliHmm([1], [[1]], [[0.5]]);
        int[][] data = [[1, 1], [0, 1]];

        Agree.NeverFalls(model.Fit(new SequenceBatch<int>(data, new[] { 1e20, 1 }), new FitOptions { MaxIterations = 2 }));
    }
}
