using System.Text.Json.Nodes;
using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Fixtures;

public sealed class FixtureTests
{
    private const double Tolerance = 1e-9;

    [Theory, MemberData(nameof(Fixture.Names), MemberType = typeof(Fixture))]
    public void A_model_file_means_what_it_did_and_is_saved_with_the_same_members(string name)
    {
        Fixture fixture = Fixture.Named(name);
        Assert.All(fixture.Load(), subject =>
        {
            Assert.Equal(fixture.LogLikelihood, subject.LogLikelihood(), Tolerance);
            Assert.True(JsonNode.DeepEquals(JsonNode.Parse(fixture.Read()), JsonNode.Parse(subject.ToJson())), subject.ToJson());
        });
    }

    [Fact]
    public void Names_and_both_kinds_of_zero_are_kept() => Assert.All(Fixture.Named("categorical-hmm").Load(), subject =>
    {
        var model = (CategoricalHmm)subject.Model;
        Assert.Equal(["start", "Größe", "say \"end\""], model.StateNames);
        Assert.Equal(["a", "b", "c"], model.SymbolNames);
        Assert.Equal([0, 0.2, 0.1], model.Final.ToArray());
        Assert.Equal([1 / 3.0, 2 / 3.0, 0], model.Emissions[6..].ToArray());

        model.Maximize(subject.Expect!(), new FitOptions { Priors = new Priors { Initial = 1, Transitions = 1 } });

        Assert.Equal([1, 1, 0], model.Initial.ToArray().Select(Math.Sign));
        Assert.Equal([1, 1, 0, 1, 1, 1, 0, 0, 1], model.Transitions.ToArray().Select(Math.Sign));
        Assert.Equal([1, 1, 1], model.Final.ToArray().Select(Math.Sign));
    });

    [Theory, MemberData(nameof(Fixture.NamesWithStatistics), MemberType = typeof(Fixture))]
    public void Saved_statistics_give_the_update_that_their_data_gives(string name)
    {
        Fixture fixture = Fixture.Named(name);
        byte[] saved = fixture.Read(".statistics");
        SufficientStatistics statistics = SufficientStatistics.Load(new MemoryStream(saved));
        Assert.Equal(fixture.LogLikelihood, statistics.LogLikelihood, Tolerance);
        Assert.Equal(Subject.Steps, statistics.Observations);
        Assert.Equal(saved, Streams.Bytes(statistics.Save));
        Assert.All(fixture.Load().Zip(fixture.Load()), pair =>
        {
            pair.First.Maximize!(statistics);
            pair.Second.Maximize!(pair.Second.Expect!());
            Assert.Equal(pair.Second.LogLikelihood(), pair.First.LogLikelihood(), 1e-6);
            Assert.True(pair.First.LogLikelihood() > fixture.LogLikelihood);
        });
    }

    [Theory, MemberData(nameof(Fixture.NamesWithFilters), MemberType = typeof(Fixture))]
    public void A_saved_filter_goes_on_to_the_likelihood_of_the_whole(string name) =>
        GoesOn(Fixture.Named(name), ".filter", before: 5, Subject.Steps, Fixture.Named(name).LogLikelihood);

    [Fact]
    public void So_does_a_Kalman_filter_that_had_settled() =>
        GoesOn(Fixture.Named("linear-dynamical-system"), ".settled.filter", before: 200, steps: 208, -655.248637955375);

    [Fact]
    public void So_does_one_with_exact_observations()
    {
        // The moving average x_t = e_t + e_t−1 / 2, whose state is (e_t, e_t−1).
        KalmanFilter filter = LinearDynamicalSystem.Load(Path.Combine(Fixture.Folder, "moving-average.hmm.json")).CreateFilter();
        using FileStream saved = File.OpenRead(Path.Combine(Fixture.Folder, "moving-average.filter"));
        filter.Restore(saved);
        filter.Update(0.5);
        Assert.Equal(4, filter.Steps);
        Assert.Equal(-7.938241546581372, filter.LogLikelihood, 1e-9);
    }

    [Fact]
    public void A_filter_that_was_saved_in_logarithms_keeps_a_state_that_is_far_behind()
    {
        GaussianHmm model = GaussianHmm.Load(Path.Combine(Fixture.Folder, "left-to-right.hmm.json"));
        OnlineFilter<double> restored = model.CreateFilter(lag: 3);
        OnlineFilter<double> unbroken = model.CreateFilterAfter([0, 1, 2, 3, 4, 100, 6], lag: 3);
        using FileStream saved = File.OpenRead(Path.Combine(Fixture.Folder, "left-to-right.filter"));
        restored.Restore(saved);

        // The 100 put state 0 some 2,700 nats behind, and each 0 wins back 2.6 of them.
        Assert.Equal(0, restored.Belief[0]);
        for (int t = 0; t < 1200; t++)
        {
            Assert.Equal(unbroken.Belief.ToArray(), restored.Belief.ToArray(), (a, b) => Math.Abs(a - b) < Tolerance);
            Assert.Equal(unbroken.Smoothed.ToArray(), restored.Smoothed.ToArray(), (a, b) => Math.Abs(a - b) < Tolerance);
            Assert.Equal(unbroken.LogLikelihood, restored.LogLikelihood, Tolerance);
            restored.Update(0);
            unbroken.Update(0);
        }

        Assert.InRange(restored.Belief[0], 0.9, 1);
    }

    [Fact]
    public void Whatever_can_be_saved_has_a_fixture()
    {
        object[] models = [.. Fixture.All.Select(fixture => fixture.Load()[0].Model)];
        Type[] covered =
        [
            typeof(ModelDocument), typeof(SufficientStatistics), typeof(OnlineFilter<>), typeof(KalmanFilter),
            typeof(SequenceClassifier<>),
            .. models.SelectMany(model => Lineage(model.GetType())),
        ];
        Type[] exported = [.. typeof(CategoricalHmm).Assembly.ExportedTypes, .. typeof(PpcaMixture).Assembly.ExportedTypes];

        Assert.Empty(exported.Where(type => type.GetMethods().Any(method => method.Name == "Save")).Except(covered));
        CovarianceType[] types = Enum.GetValues<CovarianceType>();
        Assert.Equal(types, models.OfType<GaussianHmm>().Select(model => model.CovarianceType).Order());
        Assert.Equal(types, models.OfType<GaussianMixtureHmm>().Select(model => model.CovarianceType).Order());
        Assert.Equal(types, models.OfType<GaussianMixture>().Select(model => model.CovarianceType).Order());

        static IEnumerable<Type> Lineage(Type? type) =>
            type is null ? [] : [type.IsGenericType ? type.GetGenericTypeDefinition() : type, .. Lineage(type.BaseType)];
    }

    private static void GoesOn(Fixture fixture, string extension, int before, int steps, double logLikelihood) =>
        Assert.All(fixture.Load(steps), subject =>
        {
            Follower restored = subject.CreateFilter!(), unbroken = subject.CreateFilter().Follow(0, before);
            restored.Restore(new MemoryStream(fixture.Read(extension)));
            Assert.Equal(unbroken.Beliefs(), restored.Beliefs(), (a, b) => Math.Abs(a - b) < Tolerance);
            Assert.Equal(steps, restored.Follow(before, steps).Total().Steps);
            Assert.Equal(logLikelihood, restored.Total().LogLikelihood, Tolerance);
        });
}
