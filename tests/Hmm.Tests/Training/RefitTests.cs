using Hmm.Tests.Families;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

/// <summary>Training a model again, on data that the zeros of its first fit rule out.</summary>
public sealed partial class RefitTests
{
    private static readonly Priors Ones = new() { Initial = 1, Transitions = 1, Emissions = 1 };
    private static readonly FitOptions Once = new() { MaxIterations = 1, Tolerance = 0 };
    private static readonly int[] WithNewSymbol = [0, 1, 1, 0, 2];

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_prior_admits_a_new_symbol_in_every_kind_of_training(Origin origin)
    {
        var options = new FitOptions { Priors = Ones };
        Action<CategoricalHmm>[] fits =
        [
            model => Assert.Equal(StopReason.Converged, model.Fit(WithNewSymbol, options).StopReason),
            model => model.Fit(WithNewSymbol, options with { Restarts = 3 }),
            model => model.Fit(WithNewSymbol, Once with { Priors = Ones }),
            model => model.FitViterbi(WithNewSymbol, options),
            model => model.FitSupervised(WithNewSymbol, [0, 0, 0, 0, 0], options),
            model => Em.Fit<SequenceBatch<int>>(model, new[] { WithNewSymbol }, options),
        ];

        Assert.All(fits, fit =>
        {
            CategoricalHmm model = FittedDie(origin);
            fit(model);
            Agree.Probabilities([0.375, 0.375, 0.25], model.Emissions, "emissions");
        });
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_prior_admits_a_new_symbol_in_online_training(Origin origin)
    {
        CategoricalHmm model = FittedDie(origin);

        model.FitOnline([new[] { WithNewSymbol }], new FitOptions { Priors = Ones });

        // The update also counts a thousandth of the five steps at the old parameters.
        Assert.Equal(2 / 8.005, model.Emissions[2], 1e-12);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_prior_admits_a_new_start_transition_and_stop(Origin origin)
    {
        CategoricalHmm model = FittedPair(origin);
        var priors = new Priors { Initial = 1, Transitions = 1 };

        FitResult fit = model.Fit([1, 0], new FitOptions { Priors = priors });

        Assert.Equal((StopReason.Converged, double.NegativeInfinity), (fit.StopReason, fit.Objectives[0]));
        Agree.Probabilities([1 / 3.0, 2 / 3.0], model.Initial, "initial");
        Agree.Probabilities([0.25, 0.25, 0.5, 0.25], model.Transitions, "transitions");
        Agree.Probabilities([0.5, 0.25], model.Final, "final");
        Assert.Equal([1, 0, 0, 0, 1, 0], model.Emissions.ToArray());
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_prior_admits_them_after_the_model_has_been_saved_and_loaded(Origin origin)
    {
        HiddenMarkovModel<int> model = FittedPair(origin).ParseLike(FittedPair(origin).ToJson());

        model.Fit([1, 0], new FitOptions { Priors = new Priors { Initial = 1, Transitions = 1 } });

        Agree.Probabilities([0.25, 0.25, 0.5, 0.25], model.Transitions, "transitions");
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_prior_admits_counts_at_a_rate_of_0_and_flips_of_a_certain_coin(Origin origin)
    {
        Assert.Equal(2, Refit(origin == Origin.Dynamic ? new PoissonHmm(1, 1) : new Counter(), 0, 5, Ones), 1e-12);
        var gamma = new Priors { Mean = 3, MeanWeight = 1 };
        Assert.Equal(2, Refit(origin == Origin.Dynamic ? new PoissonHmm(1, 1) : new Counter(), 0, 5, gamma), 1e-12);
        Assert.Equal(0.4, Refit(origin == Origin.Dynamic ? new BernoulliHmm(1, 1) : new Coin(), 0, 1, Ones), 1e-12);
        Assert.Equal(0.6, Refit(origin == Origin.Dynamic ? new BernoulliHmm(1, 1) : new Coin(), 1, 0, Ones), 1e-12);

        static double Refit(HiddenMarkovModel<int> model, int usual, int novel, Priors priors)
        {
            model.Fit([usual, usual, usual]);
            model.Fit([usual, novel, usual], new FitOptions { Priors = priors });
            return Agree.EmissionsOf(model)[0];
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Data_that_stays_impossible_is_refused_where_it_stays_so_and_changes_nothing(Origin origin)
    {
        (FitOptions Options, int Step)[] cases =
        [
            (new(), 0),
            (new() { Restarts = 8, MaxDegreeOfParallelism = 4 }, 0),
            (new() { Priors = new() { Initial = 1, Transitions = 1 } }, 2),
            (new() { Priors = Ones, Frozen = ParameterGroups.Emissions }, 2),
            (new() { Priors = Ones with { Emissions = (double[])[1, 1, 0] } }, 2),
        ];

        Assert.All(cases, each =>
        {
            CategoricalHmm model = FittedPair(origin);
            var error = Assert.Throws<ImpossibleSequenceException>(() => model.Fit([1, 0, 2], each.Options));
            Assert.Equal(each.Step, error.Step);
            Assert.All(["FitOptions.Priors", "frozen", "structural"], advice => Assert.Contains(advice, error.Message));
            Agree.Bits(FittedPair(origin), model);
        });
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Possible_data_takes_plain_updates_from_the_zeros(Origin origin)
    {
        var parameters = new Parameters([0.5, 0.5], [[0.7, 0.3], [0.4, 0.6]], [[1, 0], [0.3, 0.7]]);
        var (model, byHand) = (parameters.Build(origin), parameters.Build(origin));
        int[][] data = [[0, 1, 1, 0, 0, 1]];
        FitOptions options = Once with { Priors = Ones };

        model.Fit(data, options);

        SufficientStatistics statistics = byHand.CreateStatistics();
        byHand.Expect(data, statistics);
        byHand.Maximize(statistics, options);
        Agree.Bits(byHand, model);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Labelled_data_is_counted_afresh(Origin origin)
    {
        CategoricalHmm model = FittedPair(origin);

        FitResult fit = model.FitSupervised([2, 1, 0, 2], [1, 1, 0, 0]);

        Assert.Equal(StopReason.Converged, fit.StopReason);
        Agree.Probabilities([0, 1], model.Initial, "initial");
        Agree.Probabilities([0.5, 0, 0.5, 0.5], model.Transitions, "transitions");
        Agree.Probabilities([0.5, 0], model.Final, "final");
        Agree.Probabilities([0.5, 0, 0.5, 0, 0.5, 0.5], model.Emissions, "emissions");
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_state_that_the_new_labels_lack_keeps_its_zeros(Origin origin)
    {
        CategoricalHmm model = FittedPair(origin);

        model.FitSupervised([2, 2], [1, 1]);

        Assert.Equal([1, 0, 0, 0, 0, 1], model.Emissions.ToArray());
        Assert.Equal([0, 1], model.Transitions[..2].ToArray());
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Partly_labelled_data_admits_a_new_symbol_at_a_hidden_step(Origin origin)
    {
        CategoricalHmm model = FittedDie(origin);

        model.FitSupervised(WithNewSymbol, [0, 0, 0, 0, Observation.Missing]);

        Agree.Probabilities([0.4, 0.4, 0.2], model.Emissions, "emissions");
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Labelled_data_is_counted_afresh_in_a_family_of_ones_own(Origin origin)
    {
        CustomHmm<int> model = origin == Origin.Dynamic ? new CustomHmm<int>(new ThreeFaces(), 1) : new OwnDie();
        model.FitSupervised([0, 1, 1, 0], [0, 0, 0, 0]);

        model.FitSupervised(WithNewSymbol, [0, 0, 0, 0, 0]);

        Agree.Probabilities([0.4, 0.4, 0.2], model.Parameters, "parameters");
    }

    [Fact]
    public void A_labelled_value_that_a_family_can_never_emit_is_refused_and_changes_nothing()
    {
        var model = new CustomHmm<double>(new WaitingTime(), [1], [[1]], [[2]]);

        Assert.Equal(1, Assert.Throws<ImpossibleSequenceException>(() => model.FitSupervised([7, -1], [0, 0])).Step);

        Assert.Equal(2, model.Parameters[0]);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_family_states_its_free_parameters(Origin origin)
    {
        CustomHmm<int> model = origin == Origin.Dynamic ? new CustomHmm<int>(new ThreeFaces(), 1) : new OwnDie();

        FitResult own = model.Fit(WithNewSymbol), builtIn = new CategoricalHmm(1, 3).Fit(WithNewSymbol);

        Assert.Equal(2, own.FreeParameters);
        Assert.Equal(builtIn.Bic, own.Bic, 1e-9);
        Assert.Equal(0, model.CountFreeParameters(ParameterGroups.Emissions));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(4)]
    public void A_family_cannot_have_more_free_parameters_than_parameters_or_fewer_than_none(int free) =>
        Agree.Refuses<ArgumentOutOfRangeException>(
            () => _ = new CustomHmm<int>(new ThreeFaces { FreeParameterCount = free }, 1), "FreeParameterCount");

    private static CategoricalHmm FittedDie(Origin origin)
    {
        CategoricalHmm model = origin == Origin.Dynamic ? new CategoricalHmm(1, 3) : new Die();
        model.Fit([0, 1, 1, 0]);
        return model;
    }

    /// <summary>A model that has learnt to emit 0 in state 0, then 1 in state 1, and then to stop.</summary>
    private static CategoricalHmm FittedPair(Origin origin)
    {
        CategoricalHmm model = origin == Origin.Dynamic ? new CategoricalHmm(2, 3, endState: true) : new Pair();
        model.FitSupervised([0, 1], [0, 1]);
        return model;
    }

    [HiddenMarkovModel(States = 1, Symbols = 3)]
    internal sealed partial class Die;

    [HiddenMarkovModel(States = 2, Symbols = 3, EndState = true)]
    internal sealed partial class Pair;

    [HiddenMarkovModel(States = 1, Emission = EmissionType.Poisson)]
    internal sealed partial class Counter;

    [HiddenMarkovModel(States = 1, Emission = EmissionType.Bernoulli)]
    internal sealed partial class Coin;

    [HiddenMarkovModel(States = 1, Family = typeof(ThreeFaces))]
    internal sealed partial class OwnDie;

    /// <summary>A categorical family, whose three parameters sum to 1.</summary>
    internal sealed class ThreeFaces : IEmissionFamily<int>
    {
        public int ParameterCount => 3;

        public int FreeParameterCount { get; init; } = 2;

        public int StatisticsCount => 3;

        public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<int> observation) =>
            Math.Log(parameters[observation[0]]);

        public void Accumulate(
            ReadOnlySpan<double> parameters, ReadOnlySpan<int> observation, double weight, Span<double> statistics) =>
            statistics[observation[0]] += weight;

        public void Update(ReadOnlySpan<double> statistics, Span<double> parameters)
        {
            for (int face = 0; face < 3; face++)
            {
                parameters[face] = statistics[face] / (statistics[0] + statistics[1] + statistics[2]);
            }
        }
    }
}
