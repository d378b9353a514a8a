namespace Hmm.Everyday.Tests.Streams;

public sealed class ServiceTests
{
    [Fact]
    public async Task Streams_lose_no_step_while_another_thread_refits_and_publishes_their_model()
    {
        const int Streams = 3, Refits = 4;
        GaussianHmm published = StreamModels.Levels();
        using var round = new Barrier(Streams + 1);

        // In each round, the streams go on reading until the refit that runs beside them is published.
        Task<(OnlineFilter<double> Filter, List<(GaussianHmm Model, double Value)> Log)>[] streams =
        [
            .. Enumerable.Range(0, Streams).Select(seed => OnThread(() =>
            {
                var random = new Random(seed);
                OnlineFilter<double> filter = Volatile.Read(ref published).CreateFilter();
                List<(GaussianHmm Model, double Value)> log = [];
                for (int refit = 0; refit < Refits; refit++)
                {
                    GaussianHmm before = Volatile.Read(ref published);
                    Assert.True(round.SignalAndWait(TimeSpan.FromMinutes(1)));
                    for (int t = 0; t < 2000 && Read() == before; t++)
                    {
                        Thread.Yield();
                    }

                    Assert.True(round.SignalAndWait(TimeSpan.FromMinutes(1)));
                    Read();
                }

                return (filter, log);

                GaussianHmm Read()
                {
                    log.Add((Volatile.Read(ref published), 5 * random.NextDouble()));
                    filter.SwitchTo(log[^1].Model);
                    filter.Update(log[^1].Value);
                    return log[^1].Model;
                }
            })),
        ];
        await OnThread(() =>
        {
            for (int refit = 0; refit < Refits; refit++)
            {
                Assert.True(round.SignalAndWait(TimeSpan.FromMinutes(1)));
                double[] recent = StreamModels.Levels(high: 6 + refit, stay: 0.8).Sample(300, seed: refit).Observations;
                GaussianHmm next = published.Clone();
                next.Fit(recent, new FitOptions { MaxIterations = 5 });
                next.ReorderStates([1, 0]);
                next.MatchStates(published, recent);
                Assert.True(next.Means[0] < next.Means[1]);
                Volatile.Write(ref published, next);
                Assert.True(round.SignalAndWait(TimeSpan.FromMinutes(1)));
            }

            return published;
        });

        foreach ((OnlineFilter<double> filter, List<(GaussianHmm Model, double Value)> log) in await Task.WhenAll(streams))
        {
            (double high, double logLikelihood) = Replay(log);
            Assert.InRange(log.DistinctBy(step => step.Model).Count(), Refits, Refits + 1);
            Assert.Equal(log.Count, filter.Steps);
            Assert.Equal(high, filter.Belief[1], 1e-12);
            Assert.Equal(logLikelihood, filter.LogLikelihood, 1e-7);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Reordering_the_states_stops_a_filter_and_a_decoder_until_they_are_reset(bool generated)
    {
        CategoricalHmm model = StreamModels.Draw(new Random(6), generated);
        (OnlineFilter<int> filter, OnlineDecoder<int> decoder) = (model.CreateFilterAfter([0, 1], lag: 1), model.CreateDecoder());
        decoder.Update(0);
        model.ReorderStates([2, 0, 1]);

        Assert.All<Action>(
            [
                () => filter.Update(0), () => _ = filter.Belief, () => _ = filter.Smoothed, () => _ = filter.StopLogProbability,
                () => filter.Predict(1), () => filter.PredictObservation(1), () => filter.Save(Stream.Null),
                () => filter.Restore(Stream.Null), () => filter.SwitchTo(model),
                () => decoder.Update(0), () => _ = decoder.Tentative, () => decoder.Finish(),
            ],
            use => Assert.Contains("reordered", Assert.Throws<InvalidOperationException>(use).Message));

        filter.Reset();
        decoder.Reset();
        int[] symbols = [2, 0, 1, 1];
        Array.ForEach(symbols, symbol => filter.Update(symbol));
        int[] path = [.. symbols.SelectMany(symbol => decoder.Update(symbol).ToArray()).ToList(), .. decoder.Finish()];
        Assert.Equal(model.Forward(symbols).Filtered[^1], filter.Belief[2], 1e-12);
        Assert.Equal(model.Viterbi(symbols).Path, path);
    }

    private static Task<TResult> OnThread<TResult>(Func<TResult> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>The forward recurrence of two states, with each step's own model.</summary>
    private static (double High, double LogLikelihood) Replay(List<(GaussianHmm Model, double Value)> log)
    {
        (double high, double logLikelihood) = (0.5, 0);
        foreach ((int t, (GaussianHmm model, double value)) in log.Index())
        {
            high = t == 0 ? high : ((1 - high) * model.Transitions[1]) + (high * model.Transitions[3]);
            double total = ((1 - high) * Density(0)) + (high * Density(1));
            (high, logLikelihood) = (high * Density(1) / total, logLikelihood + Math.Log(total));

            double Density(int j) => Math.Exp(-Math.Pow(value - model.Means[j], 2) / (2 * model.Covariances[j]))
                / Math.Sqrt(Math.Tau * model.Covariances[j]);
        }

        return (high, logLikelihood);
    }
}
