using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

/// <summary>The arguments of <see cref="FamilyContract{T}"/>'s theories.</summary>
public abstract class FamilyContract
{
    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    public static IEnumerable<object[]> Chains =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from chain in (ModelKind[])
            [ModelKind.Dense, ModelKind.Zeros, ModelKind.LeftToRight, ModelKind.EndState, ModelKind.Tiniest,
                ModelKind.NeverMixing]
        select new object[] { origin, chain };
}

/// <summary>What every emission family must do, on both paths, with three states.</summary>
/// <typeparam name="T">The type of an observed value.</typeparam>
public abstract class FamilyContract<T> : FamilyContract
    where T : unmanaged
{
    private readonly Random _random = new(5);

    /// <summary>A last value of a step that every state can emit, though far from those that they do.</summary>
    private protected abstract T Outlier { get; }

    /// <summary>Values that the family refuses.</summary>
    private protected abstract T[] BadValues { get; }

    [Theory]
    [MemberData(nameof(Chains))]
    public void Short_sequences_agree_with_the_sum_over_all_paths(Origin origin, ModelKind chain)
    {
        var parameters = Model(chain);
        var model = parameters.Build(origin);
        foreach (T[] sequence in _random.Mixed(parameters, 1, 2, 3, 4, 5, 5))
        {
            var expected = Enumeration.Of(parameters, sequence);
            Agree.Log(expected.LogLikelihood, model.LogLikelihood(sequence));
            Agree.Log(expected.BestScore, model.Viterbi(sequence).LogProbability, "Viterbi");
            Agree.Probabilities(expected.Smoothed, model.Smooth(sequence).Smoothed, "smoothed");
        }
    }

    [Theory]
    [MemberData(nameof(Chains))]
    public void Every_strategy_is_exact_with_gaps_and_weights(Origin origin, ModelKind chain)
    {
        var parameters = Model(chain);
        T[][] sequences = [.. _random.Mixed(parameters, Strategies.Lengths[..^1]), _random.Sample(parameters, 50, missing: 1)];
        double[] weights = [.. sequences.Select((_, s) => s == 4 ? 0 : 0.1 + (3 * _random.NextDouble()))];

        Agree.UnderEveryPlan(parameters, origin, sequences, weights);
    }

    [Theory]
    [MemberData(nameof(Chains))]
    public void Every_strategy_is_exact_with_outliers(Origin origin, ModelKind chain)
    {
        var parameters = Model(chain);
        T[][] sequences = [.. ((int[])[1, 2, 7, 16, 17, 41, 65, 200]).Select(length => _random.Sample(parameters, length))];
        int size = parameters.Dimensions;
        Array.ForEach(sequences, sequence => sequence[^(1 + (size * _random.Next(sequence.Length / size)))] = Outlier);

        Agree.UnderEveryPlan(parameters, origin, sequences);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_long_sequence_is_exact(Origin origin)
    {
        var parameters = Model(ModelKind.Sticky);
        Agree.UnderEveryPlan(parameters, origin, [_random.Unlikely(parameters, 4500, missing: 0.02)]);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Statistics_gathered_in_parts_and_saved_give_the_update_of_the_whole(Origin origin)
    {
        var parameters = Model(ModelKind.EndState);
        var model = parameters.Build(origin);
        T[][] sequences = _random.Mixed(parameters, 30, 1, 200, 3, 77);
        var total = model.CreateStatistics();
        foreach (T[] sequence in sequences)
        {
            using var file = new MemoryStream();
            var part = model.CreateStatistics();
            model.Expect(new[] { sequence }, part);
            part.Save(file);
            total.Merge(SufficientStatistics.Load(new MemoryStream(file.ToArray())));
        }

        model.Maximize(total);

        Agree.OnUpdate(parameters, ExpectedCounts.Of(parameters, [.. sequences.Select(s => Trellis.Of(parameters, s))]), model);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_state_that_is_never_visited_keeps_its_parameters(Origin origin)
    {
        var parameters = Model(ModelKind.NeverMixing) with { Initial = [0.5, 0, 0.5] };
        Agree.UnderEveryPlan(parameters, origin, _random.Mixed(parameters, 3, 20, 30, 25, 12, 40));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_model_built_by_size_fits_as_well_as_the_source_of_its_data(Origin origin)
    {
        var source = Model(ModelKind.Dense) with { Transitions = [[0.9, 0.05, 0.05], [0.1, 0.8, 0.1], [0.02, 0.08, 0.9]] };
        T[] sequence = _random.Sample(source, 800, missing: 0.05);
        var model = source.Blank(origin);
        Assert.Throws<InvalidOperationException>(() => model.LogLikelihood(sequence));

        var fit = model.Fit(sequence, new FitOptions { Restarts = 5, Tolerance = 0.1 });

        Assert.InRange(fit.LogLikelihood, Trellis.Of(source, sequence).LogLikelihood, double.MaxValue);
        Agree.Log(fit.LogLikelihood, model.LogLikelihood(sequence));
        Agree.NeverFalls(fit);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void The_objective_never_falls_under_priors(Origin origin)
    {
        var parameters = Model(ModelKind.Dense);
        var priors = new Priors
        {
            Emissions = 0.3,
            MixtureWeights = 0.5,
            Mean = 1,
            MeanWeight = 0.5,
            Covariance = 2,
            CovarianceWeight = 0.7,
        };
        var options = new FitOptions { MaxIterations = 60, Tolerance = 0, Priors = priors };

        var (model, data) = (parameters.Build(origin), _random.Mixed(parameters, 9, 4, 25));

        // The prior gives a start with zeros no probability, so the first update is left out.
        model.Fit(data, options with { MaxIterations = 1 });

        Agree.NeverFalls(model.Fit(data, options));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Frozen_emissions_outlast_updates_and_restarts(Origin origin)
    {
        const ParameterGroups All = ParameterGroups.Emissions | ParameterGroups.EmissionNoise | ParameterGroups.MixtureWeights;
        var parameters = Model(ModelKind.Dense);
        var model = parameters.Build(origin);
        double[] before = Agree.EmissionsOf(model);
        T[][] data = _random.Mixed(parameters, 50, 60, 70);

        model.Initialize(data, new FitOptions { Frozen = All });
        model.Fit(data, new FitOptions { MaxIterations = 5, Restarts = 2, Frozen = All });

        Assert.Equal(before, Agree.EmissionsOf(model));
        Assert.NotEqual(parameters.Initial, model.Initial.ToArray());
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Training_gives_the_same_bits_on_any_number_of_threads(Origin origin)
    {
        var parameters = Model(ModelKind.Dense);
        T[][] data = _random.Mixed(parameters, [.. Strategies.Lengths, 1500]);
        var models = Array.ConvertAll([1, 2, 7], threads =>
        {
            var model = parameters.Blank(origin).Cut(4);
            model.Fit(data, new FitOptions { MaxIterations = 3, Restarts = 1, MaxDegreeOfParallelism = threads });
            model.Fit(data, new FitOptions { MaxIterations = 3, MaxDegreeOfParallelism = threads });
            return model;
        });

        Assert.All(models, model => Agree.Bits(models[0], model));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_file_and_a_clone_keep_every_bit(Origin origin)
    {
        var parameters = Model(ModelKind.EndState);
        T[][] data = _random.Mixed(parameters, 40, 50, 60);
        var model = parameters.Build(origin);
        model.Fit(data, new FitOptions { MaxIterations = 4 });
        string json = model.ToJson();

        foreach (var copy in new[] { model.ParseLike(json), model.Clone() })
        {
            Assert.IsType(model.GetType(), copy);
            Agree.Bits(model, copy);
            Assert.Equal(json, copy.ToJson());
            Assert.Equal(model.LogLikelihood(data), copy.LogLikelihood(data));
            copy.Fit(data, new FitOptions { MaxIterations = 1 });
            Assert.Equal(json, model.ToJson());
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Bad_data_is_refused_with_its_position_and_changes_nothing(Origin origin)
    {
        var parameters = Model(ModelKind.Dense);
        int size = parameters.Dimensions, position = (58 * size) - 1;
        T[][] good = _random.Mixed(parameters, 20, 70);
        var (model, blank) = (parameters.Build(origin), parameters.Blank(origin));
        foreach (T value in BadValues)
        {
            T[] bad = [.. good[1][..position], value, .. good[1][(position + 1)..]];
            Refused(bad, $"position {position} of sequence", FormattableString.Invariant($" is {value};"));
            Refused(bad, size == 1 ? [] : [$"(step 57, dimension {size - 1})"]);
        }

        if (size > 1)
        {
            Refused(good[1][..^1], $"{(70 * size) - 1}", "multiple");
        }

        Agree.Bits(parameters.Build(origin), model);
        Assert.False(blank.HasParameters);

        void Refused(T[] sequence, params string[] words)
        {
            T[][] batch = [good[0], sequence];
            Action[] alone = [() => model.LogLikelihood(sequence), () => model.Smooth(sequence), () => model.Viterbi(sequence)];
            Action[] second =
            [
                () => model.LogLikelihood(batch), () => model.Viterbi(batch), () => model.Expect(batch, model.CreateStatistics()),
                () => model.Fit(batch), () => blank.Fit(batch), () => blank.Initialize(batch),
            ];
            Assert.All(alone, call => Agree.Refuses<ArgumentException>(call, words));
            Assert.All(second, call => Agree.Refuses<ArgumentException>(call, [.. words, "equence 1"]));
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Repeated_calls_allocate_nothing(Origin origin)
    {
        var parameters = Model(ModelKind.Dense);
        var model = parameters.Build(origin);
        T[][] data = _random.Mixed(parameters, [.. Strategies.Lengths, 5000]);
        var (statistics, rows, paths) = (model.CreateStatistics(), new double[15_000], new int[Strategies.Lengths.Sum() + 5000]);
        double[] results = new double[data.Length];
        Assert.Equal(0, Allocations.Of(() =>
        {
            model.LogLikelihood(data, results);
            model.Viterbi(data, paths, results);
            model.LogLikelihood(data[2]);
            model.Forward(data[^1], rows);
            model.Backward(data[^1], rows);
            model.Smooth(data[^1], rows);
            statistics.Clear();
            model.Expect(data, statistics);
            model.Maximize(statistics);
        }));
    }

    /// <summary>Puts the family on a chain. The first state must be able to emit anything that the others can.</summary>
    private protected abstract Parameters<T> On(Parameters chain, Random random);

    private Parameters<T> Model(ModelKind chain) => On(_random.Model(chain, 3, 2), _random);
}
