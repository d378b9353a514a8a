using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class FilterTests
{
    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [EverySpecimen(Custom = true)]
    public void Each_update_agrees_with_enumeration<T>(Specimen<T> specimen)
        where T : unmanaged => Assert.All(specimen.Cases(steps: 4), each =>
        {
            var (parameters, sequence) = each;
            var filters = Array.ConvertAll([0, 1, 2, 9], specimen.Build(parameters).CreateFilter);
            Assert.All(filters, filter => Agree.Probabilities(parameters.Initial, filter.Smoothed, "the start"));
            double before = 0;
            foreach (var (t, step) in sequence.Chunk(parameters.Dimensions).Index())
            {
                T[] past = sequence[..((t + 1) * step.Length)];
                var (open, ended) = (Enumeration.Of(parameters with { Final = null }, past), Trellis.Of(parameters, past));
                foreach (var filter in filters)
                {
                    Agree.Log(open.LogLikelihood - before, filter.Update(step), "Update");
                    Agree.Log(open.LogLikelihood, filter.LogLikelihood);
                    Agree.Log(ended.LogLikelihood, filter.LogLikelihood + filter.StopLogProbability, "with the stop");
                    Agree.Probabilities(open.Smoothed.AsSpan(t * 3), filter.Belief, "Belief");
                    Agree.Probabilities(open.Smoothed.AsSpan(Math.Max(t - filter.Lag, 0) * 3, 3), filter.Smoothed, "Smoothed");
                    Assert.Equal(t + 1, filter.Steps);
                }

                before = open.LogLikelihood;
            }
        });

    [Theory]
    [EverySpecimen(Custom = true)]
    public void A_state_far_below_the_smallest_double_comes_back<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        Trellis<T> expected = specimen.Comeback(out var parameters);

        Follow(expected, specimen.Build(parameters), lag: 1700);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Larger_and_sparse_models_agree_with_the_trellis(Origin origin) => Assert.All(
        from family in Enum.GetValues<ModelKind>()
        from size in ((int States, int Symbols)[])[(1, 3), (5, 8), (9, 16), (17, 30), (32, 4)]
        where family != ModelKind.EndState || size.States < 32
        select (family, size),
        each =>
        {
            var random = new Random(each.size.States);
            Parameters parameters = random.Model(each.family, each.size.States, each.size.Symbols);
            int[] sequence = random.Unlikely(parameters, 60, 0.1);
            Follow(Trellis.Of(parameters with { Final = null }, sequence), parameters.Build(origin), lag: 7);
        });

    [Theory]
    [MemberData(nameof(Paths))]
    public void Outliers_are_exact_even_when_the_state_that_fits_them_cannot_be_reached(Origin origin)
    {
        var parameters = new GaussianParameters(
            [1, 0, 0],
            [[0.9, 0.1, 0], [0, 0.9, 0.1], [0, 0, 1]],
            [[0, 0], [1, 1], [90, 90]],
            CovarianceType.Spherical,
            [[1], [1], [1]]);
        double[] sequence = [90, 90, 90, 90, 0, 1, -1e4, 0, 1, 1, 90, 91, 0, 0];

        Follow(Trellis.Of(parameters, sequence), parameters.Build(origin), lag: 3);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void The_total_of_a_long_stream_does_not_drift(Origin origin)
    {
        const int Steps = 2_000_000;
        var filter = new Parameters([1], [[1]], [[0.3, 0.3, 0.4]]).Build(origin).CreateFilterAfter(new int[Steps]);

        Assert.Equal(1, filter.LogLikelihood / (Steps * Math.Log(0.3)), 1e-15);
    }

    [Theory]
    [EverySpecimen]
    public void A_seed_takes_the_place_of_the_start_until_the_next_reset<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        T[] sequence = new Random(1).Sample(specimen.Truth, 9);
        var filter = specimen.Build().CreateFilterAfter(sequence, lag: 2);

        filter.Reset([0, 1e-320, 1]);
        Follow(Trellis.Of(specimen.Truth with { Initial = [0, 1e-320, 1] }, sequence), filter);
        filter.Reset();
        Follow(Trellis.Of(specimen.Truth, sequence), filter);
        Assert.All(
            (double[][])[[], [0.5, 0.5], [0.5, 0.2, 0.2], [1.5, -0.5, 0], [double.NaN, 0, 1]],
            bad => Refuses<T, ArgumentException>(filter, () => filter.Reset(bad), "initial"));
    }

    [Theory]
    [EverySpecimen(Custom = true)]
    public void A_restored_filter_goes_on_bit_for_bit<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        T[][] steps = [.. specimen.Comeback(out var parameters).Sequence.Chunk(parameters.Dimensions)];
        Assert.All([0, 1, 3, 4, 9, 700], cut =>
        {
            var original = specimen.Build(parameters).CreateFilterAfter([.. steps[..cut].SelectMany(step => step)], lag: 3);
            var restored = specimen.Build(parameters).CreateFilterAfter([.. steps[0], .. steps[9]], lag: 3);
            using var stream = new MemoryStream([.. Saved(original), 42]);

            restored.Restore(stream);

            Assert.Equal(42, stream.ReadByte());
            Assert.Equal(original.Smoothed, restored.Smoothed);
            Assert.Equal(steps[cut..].Select(step => original.Update(step)), steps[cut..].Select(step => restored.Update(step)));
            Assert.Equal(Saved(original), Saved(restored));
        });
    }

    [Fact]
    public void A_state_that_is_damaged_or_another_filters_is_refused()
    {
        var model = EverySpecimenAttribute.Symbols.Build(Origin.Dynamic);
        var filter = model.CreateFilterAfter([0, 6], lag: 1);
        byte[] good = Saved(model.CreateFilterAfter([1, 2, 3], lag: 1));

        Assert.All(Enumerable.Range(0, good.Length), length => Restore(good[..length], "cannot be read"));
        Restore([.. good[..^12], .. BitConverter.GetBytes(double.NaN)], "out of range");
        Restore([.. good[..^28], .. new byte[24]], "no possible state");
        Restore(Saved(model.CreateFilter(2)), "a lag of 2");
        Restore(Saved(new CategoricalHmm([1], [[1]], [[1]]).CreateFilter(1)), "1 states");

        void Restore(byte[] bytes, string cause) =>
            Refuses<int, InvalidDataException>(filter, () => filter.Restore(new MemoryStream(bytes)), cause);
    }

    [Theory]
    [EverySpecimen]
    public void A_bad_observation_changes_nothing<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var filter = specimen.Build().CreateFilterAfter(new Random(1).Sample(specimen.Truth, 5), lag: 2);
        var step = new T[specimen.Truth.Dimensions];
        step[^1] = (T)(typeof(T) == typeof(int) ? (object)(-1) : double.PositiveInfinity);

        Refuses<T, ArgumentException>(filter, () => filter.Update(step), typeof(T) == typeof(int) ? "is -1" : "is Infinity");
        Refuses<T, ArgumentException>(filter, () => filter.Update([]), "has 0 values");
        Refuses<T, ArgumentException>(filter, () => filter.Update(new T[3]), "has 3 values");
        Assert.Throws<ArgumentOutOfRangeException>(() => specimen.Build().CreateFilter(-1));
        Assert.Throws<ArgumentOutOfRangeException>(() => specimen.Build().CreateFilter(int.MaxValue));
        Assert.Throws<InvalidOperationException>(() => specimen.BySize().CreateFilter());
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void An_impossible_observation_changes_nothing(Origin origin)
    {
        var parameters = new Parameters([1, 0], [[0.5, 0.5], [0, 0]], [[0.6, 0.4, 0, 0], [0, 0.5, 0.5, 0]], [0, 1]);
        var filter = parameters.Build(origin).CreateFilter(lag: 1);
        Assert.Equal(double.NegativeInfinity, filter.StopLogProbability);

        Refuses<int, ImpossibleSequenceException>(filter, () => filter.Update(2), "step 0");
        Array.ForEach([0, 1], symbol => filter.Update(symbol));
        Refuses<int, ImpossibleSequenceException>(filter, () => filter.Update(3), "step 2");
        filter.Update(2);

        // The sequence has now had to end, and that state can be saved too.
        filter.Restore(new MemoryStream(Saved(filter)));
        Refuses<int, ImpossibleSequenceException>(filter, () => filter.Update(Observation.Missing), "step 3");
        Agree.Log(Trellis.Of(parameters, [0, 1, 2]).LogLikelihood, filter.LogLikelihood + filter.StopLogProbability);
    }

    [Theory]
    [EverySpecimen]
    public void Following_a_stream_allocates_nothing<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        T[][] steps = [.. specimen.Comeback(out var parameters).Sequence.Chunk(parameters.Dimensions)];
        var filter = specimen.Build(parameters).CreateFilter(lag: 3);
        var (mean, covariance) = (new double[7], new double[49]);
        Assert.Equal(0, Allocations.Of(() =>
        {
            filter.Reset();
            foreach (T[] step in steps)
            {
                _ = filter.Update(step) + filter.Belief[0] + filter.Smoothed[0] + filter.StopLogProbability;
            }

            filter.Predict(int.MaxValue, mean);
            filter.PredictObservation(3, mean, covariance);
        }));
    }

    private static void Follow<T>(Trellis<T> expected, HiddenMarkovModel<T> model, int lag)
        where T : unmanaged => Follow(expected, model.CreateFilter(lag));

    private static void Follow<T>(Trellis<T> expected, OnlineFilter<T> filter)
        where T : unmanaged
    {
        int states = filter.Belief.Length;
        foreach (var (t, step) in expected.Sequence.Chunk(expected.Sequence.Length / expected.Steps).Index())
        {
            Agree.Log(expected.ForwardScales[t], filter.Update(step), $"Update {t}");
            Agree.Probabilities(expected.Filtered.AsSpan(t * states, states), filter.Belief, $"Belief {t}");
        }

        Agree.Log(expected.LogLikelihood, filter.LogLikelihood);
        Agree.Probabilities(expected.Smoothed.AsSpan(^((filter.Lag + 1) * states))[..states], filter.Smoothed, "Smoothed");
    }

    private static void Refuses<T, TFault>(OnlineFilter<T> filter, Action call, string cause)
        where T : unmanaged
        where TFault : Exception
    {
        byte[] before = Saved(filter);
        Assert.Contains(cause, Assert.ThrowsAny<TFault>(call).Message, StringComparison.Ordinal);
        Assert.Equal(before, Saved(filter));
    }

    private static byte[] Saved<T>(OnlineFilter<T> filter)
        where T : unmanaged
    {
        using var stream = new MemoryStream();
        filter.Save(stream);
        return stream.ToArray();
    }
}
