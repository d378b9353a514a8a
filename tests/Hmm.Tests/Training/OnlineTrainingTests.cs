using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

public sealed class OnlineTrainingTests
{
    [Theory]
    [EverySpecimen(Custom = true)]
    public void Small_batches_come_close_to_training_on_all_the_data<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var random = new Random(1);
        T[][] data = [.. Enumerable.Range(0, 60).Select(_ => random.Sample(specimen.Truth, 100, missing: 0.05))];
        var model = specimen.BySize();
        var passes = Enumerable.Range(0, 15).SelectMany(_ => data.OrderBy(_ => random.Next()).Chunk(6));

        // One start can merge two states for good, so the best of a few is chosen on a small part of the data.
        model.Fit(data[..6], new FitOptions { Restarts = 3, MaxIterations = 3, Priors = new() { Initial = 1, Emissions = 0.1 } });
        FitResult fit = model.FitOnline(passes.Select(batch => new SequenceBatch<T>(batch)));

        Assert.Equal((StopReason.EndOfData, 150, 600), (fit.StopReason, fit.Iterations, fit.Observations));
        double best = specimen.Build().Fit(data).LogLikelihood;
        Assert.InRange(model.LogLikelihood(data).Sum(), best - 10, best + 1e-3);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.7)]
    [InlineData(1)]
    public void Batches_are_averaged_with_decaying_steps_and_weighed_as_a_whole_against_the_prior(double decay)
    {
        var model = new PoissonHmm([1], [[1]], [[5]]);
        var options = new FitOptions { StepDecay = decay, Priors = new() { Mean = 20, MeanWeight = 500 } };
        var (average, rate, seen) = (0.0, 5.0, 0);
        int[] counts = [2, 9, 4];

        FitResult fit = model.FitOnline(
            counts.Select(count => new SequenceBatch<int>(new[] { Enumerable.Repeat(count, 1000).ToArray() })), options);

        foreach (var (k, count) in counts.Index())
        {
            // One more step is at the old rate.
            (average, seen) = (average + (Math.Pow(k + 1, -decay) * (count - average)), seen + 1000);
            rate = ((seen * average) + (500 * 20) + rate) / (seen + 500 + 1);
        }

        Assert.Equal(rate, model.Rates[0], 1e-8);
        Agree.Log(1000 * ((4 * Math.Log(rate)) - rate - Math.Log(24)), fit.LogLikelihood);
    }

    [Theory]
    [EverySpecimen]
    public void A_state_that_the_first_batch_does_not_reach_keeps_its_parameters<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var parameters = specimen.Truth with
        {
            Initial = [0.5, 0.5, 1e-60],
            Transitions = [[0.9, 0.1, 1e-60], [0.2, 0.8, 1e-60], [0.1, 0.2, 0.7]],
        };
        var (model, random) = (specimen.Build(parameters), new Random(2));

        model.FitOnline([new[] { random.Sample(parameters, 300) }]);

        Agree.Within([0.1, 0.2, 0.7], model.Transitions[6..], "transitions", _ => 1e-5);
        var (before, after) = (specimen.Build(parameters).CreateFilter(), model.CreateFilter());
        Array.ForEach([before, after], filter => filter.Reset([0, 0, 1]));
        Agree.Within(before.PredictObservation(1).Mean, after.PredictObservation(1).Mean, "mean", _ => 1e-5);
        if (parameters is not GaussianParameters { CovarianceType: CovarianceType.Tied })
        {
            Agree.Within(
                before.PredictObservation(1).Covariance, after.PredictObservation(1).Covariance, "covariance", _ => 1e-5);
        }
    }

    [Fact]
    public void What_only_a_later_batch_shows_stays_possible_and_structural_zeros_stay()
    {
        var model = new CategoricalHmm(2, 3, Topology.LeftToRight);

        model.FitOnline(
            [.. Enumerable.Repeat<SequenceBatch<int>>((int[][])[[0, 0, 1]], 300), (int[][])[[2, 2, 0]]], new() { StepDecay = 0 });

        Assert.Equal((0, 0), (model.Initial[1], model.Transitions[2]));
        Assert.InRange(model.LogLikelihood([2, 2, 0]), -3, 0);
    }

    [Fact]
    public void Tiny_weights_are_not_swamped_by_what_keeps_things_possible()
    {
        var model = new CategoricalHmm(1, 2);

        model.FitOnline([new SequenceBatch<int>((int[][])[[0, 0, 0, 1]], new[] { 1e-12 })]);

        Assert.Equal(0.75, model.Emissions[0], 1e-3);
    }

    [Fact]
    public void A_bad_batch_leaves_the_last_update_and_no_data_is_refused()
    {
        var (model, expected) = (new CategoricalHmm(2, 2), new CategoricalHmm(2, 2));
        int[][] good = [[0, 1, 1, 0, 0]], bad = [[0, 2]], empty = [[]];

        Assert.Throws<ArgumentException>("batches", () => model.FitOnline([empty]));
        Assert.Throws<ArgumentException>(() => model.FitOnline([empty, good, empty, good, bad, good]));

        expected.FitOnline([good, good]);
        Agree.Bits(expected, model);
    }
}
