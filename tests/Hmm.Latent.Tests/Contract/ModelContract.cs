namespace Hmm.Latent.Tests;

/// <summary>What every model promises. Each kind of model runs all of these.</summary>
public abstract class ModelContract<T>
    where T : unmanaged
{
    [Fact]
    public void The_objective_never_falls() => Assert.All(Enumerable.Range(0, 128), seed =>
    {
        // The seed's low bits run through every combination of missing values, weights, priors and frozen groups.
        var random = new Random(seed);
        int rows = random.Next(1, 150);
        T[] data = Draw.Holes(random, Rows(seed, rows), (seed & 1) * 0.3);
        double[] weights = [.. Enumerable.Range(0, (seed & 2) == 0 ? 0 : rows).Select(_ => 3 * random.NextDouble())];
        var priors = new Priors { MixtureWeights = 0.5, Emissions = 0.5, Mean = 1, MeanWeight = 2, CovarianceWeight = 3 };
        LatentModel<T> model = Create();
        Agree.NeverFalls(model.Fit(new RowBatch<T>(data, weights), Draw.Exactly(25) with
        {
            Seed = seed,
            Priors = (seed & 4) == 0 ? new Priors() : priors,
            Frozen = (seed & 8) == 0 ? ParameterGroups.None : (ParameterGroups)random.Next(64),
        }));
        Assert.All(Draw.ParametersOf(model), value => Assert.True(double.IsFinite(value)));
    });

    [Fact]
    public void Threads_do_not_change_a_bit()
    {
        T[] data = Draw.Holes(new Random(1), Rows(1, 13_000), 0.01);
        Assert.Single(new[] { 1, 2, 7 }.Select(threads =>
        {
            LatentModel<T> model = Create();
            FitResult fit = model.Fit(data, Draw.Exactly(3) with { MaxDegreeOfParallelism = threads, Restarts = 1 });
            Assert.Equal(model.LogLikelihood(data), fit.LogLikelihood);
            return (model.ToJson(), fit.LogLikelihood);
        }).Distinct());
    }

    [Fact]
    public void A_weight_repeats_its_row()
    {
        (LatentModel<T> weighted, T[] data) = Started(200);
        LatentModel<T> repeated = weighted.Clone();
        T[] copies =
            [.. data.Chunk(weighted.Dimensions).SelectMany((row, i) => Enumerable.Repeat(row, i % 4)).SelectMany(row => row)];
        var batch = new RowBatch<T>(data, Enumerable.Range(0, 200).Select(i => i % 4.0).ToArray());
        (FitResult expected, FitResult actual) = (repeated.Fit(copies, Draw.Exactly(4)), weighted.Fit(batch, Draw.Exactly(4)));
        Agree.Values(Draw.ParametersOf(repeated), Draw.ParametersOf(weighted));
        Agree.LogLikelihood(expected.LogLikelihood, weighted.LogLikelihood(batch));
        Agree.LogLikelihood((weighted.CountFreeParameters() * Math.Log(300)) - (2 * expected.LogLikelihood), actual.Bic);
    }

    [Fact]
    public void An_iteration_in_parts_is_one_of_Fit()
    {
        (LatentModel<T> model, T[] data) = Started(300);
        LatentModel<T> whole = model.Clone();
        SufficientStatistics first = model.CreateStatistics(), second = model.CreateStatistics();
        model.Expect(data.AsSpan(0, 70 * model.Dimensions), first);
        model.Expect(data.AsSpan(70 * model.Dimensions), second);
        using var wire = new MemoryStream();
        second.Save(wire);
        wire.Position = 0;
        SufficientStatistics merged = SufficientStatistics.Load(wire);
        merged.Merge(first);
        model.Maximize(merged);
        Agree.LogLikelihood(whole.Fit(data, Draw.Exactly(1)).Objectives[0], merged.LogLikelihood);
        Agree.Values(Draw.ParametersOf(whole), Draw.ParametersOf(model));
    }

    [Fact]
    public void Online_training_comes_close_to_the_optimum()
    {
        (LatentModel<T> model, T[] data) = (Create(), Rows(3, 12_000));
        Assert.Equal(60, model.FitOnline([[], .. data.Chunk(200 * model.Dimensions)]).Iterations);
        double online = model.LogLikelihood(data);
        Assert.InRange((model.Fit(data, Draw.Exactly(30)).LogLikelihood - online) / 12_000, 0, 0.01);
    }

    [Fact]
    public void Cancelling_leaves_the_last_completed_iteration()
    {
        (LatentModel<T> model, T[] data) = Started(100);
        LatentModel<T> twin = model.Clone();
        using var source = new CancellationTokenSource();
        var progress = new Observer(report => (report.Iteration == 2 ? source : null)?.Cancel());
        Assert.Throws<OperationCanceledException>(
            () => model.Fit(data, Draw.Exactly(9) with { Progress = progress }, source.Token));
        twin.Fit(data, Draw.Exactly(2));
        Assert.Equal(twin.ToJson(), model.ToJson());
    }

    [Fact]
    public void A_file_and_a_clone_keep_every_bit()
    {
        (LatentModel<T> model, T[] data) = Started(100);
        model.Fit(data, Draw.Exactly(3));
        LatentModel<T> clone = model.Clone(), read = Parse(model.ToJson());
        double[] densities = model.LogDensities(data);
        model.Initialize(Rows(9, 50));
        Assert.NotEqual(densities, model.LogDensities(data));
        Assert.Equal(densities, clone.LogDensities(data));
        Assert.Equal(densities, read.LogDensities(data));
        Assert.Equal(clone.ToJson(), read.ToJson());
        Assert.Throws<InvalidDataException>(() => Parse("""{ "format": 1, "model": "markov-chain" }"""));
    }

    [Fact]
    public void A_row_without_values_has_density_one()
    {
        (LatentModel<T> model, T[] data) = Started(20);
        Assert.Equal(0, model.LogLikelihood([]));
        Assert.Equal(0, model.LogLikelihood(Draw.Holes(new Random(0), data, share: 1)), 1e-12);
    }

    [Fact]
    public void A_longer_output_keeps_the_rest_of_its_values()
    {
        (LatentModel<T> model, T[] data) = Started(5);
        Check(model.LogDensities(data), output => model.LogDensities(data, output));
        if (model is MixtureModel<T> mixture)
        {
            Check(mixture.Responsibilities(data).Responsibilities, output => mixture.Responsibilities(data, output));
            Check(mixture.Assign(data), output => mixture.Assign(data, output));
        }

        if ((model, data) is (ProbabilisticPca pca, double[] rows))
        {
            Check(pca.Transform(rows), output => pca.Transform(rows, output));
            Check(pca.Impute(rows), output => pca.Impute(rows, output));
            Check(pca.InverseTransform([1, 2]), output => pca.InverseTransform([1, 2], output));
        }

        static void Check<TItem>(TItem[] expected, Action<TItem[]> fill)
        {
            TItem[] output = [.. new TItem[expected.Length], .. expected];
            fill(output);
            Assert.Equal([.. expected, .. expected], output);
        }
    }

    [Fact]
    public void Repeated_calls_allocate_nothing()
    {
        (LatentModel<T> model, T[] data) = Started(5000);
        var mixture = model as MixtureModel<T>;
        double[] densities = new double[5000], shares = new double[5000 * (mixture?.Components ?? 0)];
        int[] labels = new int[5000];
        SufficientStatistics statistics = model.CreateStatistics();
        Assert.Equal(0, Allocations.Of(() =>
        {
            model.LogLikelihood(data);
            model.LogDensities(data, densities);
            mixture?.Responsibilities(data, shares);
            mixture?.Assign(data, labels);
            statistics.Clear();
            model.Expect(data, statistics);
            model.Maximize(statistics);
        }));
    }

    [Fact]
    public void Bad_input_is_named_and_changes_nothing()
    {
        (LatentModel<T> model, T[] data) = Started(3);
        string before = model.ToJson();
        Agree.Refuses("must hold whole rows", () => model.Fit(data.AsSpan(1)));
        Agree.Refuses("nothing to train on", () => model.Fit([]));
        Agree.Refuses("nothing to train on", () => model.Fit(new RowBatch<T>(data, new double[3])));
        Agree.Refuses("weights has length 2", () => model.Fit(new RowBatch<T>(data, new double[2])));
        Agree.Refuses("weights[1] is -1", () => model.Fit(new RowBatch<T>(data, new double[] { 1, -1, 1 })));
        Agree.Refuses("weights[2] is NaN", () => model.LogLikelihood(new RowBatch<T>(data, new[] { 1, 1, double.NaN })));
        Agree.Refuses("weights has a sum that overflows", () => model.Fit(new RowBatch<T>(data, new[] { 1e308, 1e308, 1 })));
        Agree.Refuses("nothing to train on", () => model.Fit(Draw.Holes(new Random(0), data, share: 1)));
        Agree.Refuses("nothing to train on", () => Create().Initialize(Draw.Holes(new Random(0), data, share: 1)));
        Agree.Refuses("logDensities has room for 2 values, but 3", () => model.LogDensities(data, new double[2]));
        Agree.Refuses("The statistics are for others", () => model.Maximize(new SufficientStatistics("others", 4)));
        data[model.Dimensions + 1] = (T)(typeof(T) == typeof(int) ? (object)-1 : double.NegativeInfinity);
        Agree.Refuses("row 1, column 1", () => model.Fit(data));
        Agree.Refuses("row 1, column 1", () => model.LogLikelihood(data));
        Assert.Equal(before, model.ToJson());
        Assert.Throws<InvalidOperationException>(() => Create().LogLikelihood(data));
        Assert.Throws<InvalidOperationException>(() => Create().ToJson());
    }

    /// <summary>A model by size, with at least two dimensions.</summary>
    protected abstract LatentModel<T> Create();

    protected abstract LatentModel<T> Parse(string json);

    /// <summary>Rows from some model of that size.</summary>
    protected abstract T[] Rows(int seed, int count);

    private (LatentModel<T> Model, T[] Data) Started(int rows)
    {
        (LatentModel<T> model, T[] data) = (Create(), Draw.Holes(new Random(2), Rows(2, rows), 0.1));
        model.Initialize(data);
        return (model, data);
    }
}
