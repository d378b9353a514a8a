using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

/// <summary>Training under the constraint that the start is the stationary distribution of the transitions.</summary>
public sealed class StationaryStartTests
{
    private static readonly FitOptions Stationary = new() { Initial = InitialDistribution.Stationary };
    private static readonly double[][] Symbols = EverySpecimenAttribute.Symbols.Emissions;

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Paths))]
    public void No_nearby_chain_is_more_likely(Origin origin) => Assert.All([(1, 300), (150, 3)], size =>
    {
        // The data starts far from stationary, and the chain has a structural zero.
        var truth = new Parameters([0.9, 0.05, 0.05], [[0.7, 0.3, 0], [0.1, 0.7, 0.2], [0.2, 0.1, 0.7]], Symbols);
        var random = new Random(1);
        int[][] data = [.. Enumerable.Range(0, size.Item1).Select(_ => random.Sample(truth, size.Item2))];
        CategoricalHmm model = truth.Build(origin);
        var priors = new Priors { Initial = 2, Transitions = 0.5 };

        FitResult fit = model.Fit(
            data, Stationary with { Priors = priors, Frozen = ParameterGroups.Emissions, Tolerance = 1e-8 });

        Agree.NeverFalls(fit);
        Assert.Equal((StopReason.Converged, 5, 0), (fit.StopReason, fit.FreeParameters, model.Transitions[2]));
        Agree.Log(Objective([.. truth.Transitions.SelectMany(row => row)]), fit.Objectives[0]);
        AssertIsMaximum(model.Transitions.ToArray(), fit.Objectives[^1], Objective);

        double Objective(double[] transitions)
        {
            Parameters tried = truth with { Initial = LongRun(transitions), Transitions = [.. transitions.Chunk(3)] };
            return data.Sum(sequence => Trellis.Of(tried, sequence).LogLikelihood)
                + (2 * tried.Initial.Sum(Math.Log)) + (0.5 * transitions.Where(a => a > 0).Sum(Math.Log));
        }
    });

    [Theory]
    [MemberData(nameof(Paths))]
    public void Known_states_give_the_constrained_maximum_in_one_update(Origin origin)
    {
        int[][] sticky = [.. Enumerable.Repeat<int[]>([0, 0], 5000), .. Enumerable.Repeat<int[]>([1, 1], 900), [0, 1], [1, 0]];
        int[][] neverBack = [[0, 0, 0, 1, 1, 1, 1, 1]];
        Assert.All([sticky, neverBack], paths =>
        {
            CategoricalHmm model =
                new Parameters([0.5, 0.5], [[0.5, 0.5], [0.5, 0.5]], [[0.5, 0.5], [0.5, 0.5]]).Build(origin);
            var chain = new MarkovChain(states: 2);

            FitResult hidden = model.FitSupervised(paths, paths, Stationary), seen = chain.Fit(paths, Stationary);

            Assert.Equal((1, 4, 2), (hidden.Iterations, hidden.FreeParameters, seen.FreeParameters));
            Assert.InRange(model.Transitions[2], 1e-6, 1);
            AssertIsMaximum(model.Transitions.ToArray(), hidden.LogLikelihood, Score);
            AssertIsMaximum(chain.Transitions.ToArray(), seen.LogLikelihood, Score);

            double Score(double[] a) => paths.Sum(path => Math.Log(a[2 - path[0]] / (a[1] + a[2]))
                + path.Zip(path.Skip(1), (from, to) => Math.Log(a[(2 * from) + to])).Sum());
        });
    }

    [Theory]
    [EverySpecimen]
    public void Every_kind_of_training_leaves_a_stationary_start<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var (sequence, path) = specimen.Draw(300, new Random(2));
        T[][] data = [sequence];
        int[] some = [.. path.Select((state, t) => t % 9 == 0 ? state : Observation.Missing)];
        FitOptions options = Stationary with { MaxIterations = 15 };
        Action<HiddenMarkovModel<T>>[] trainings =
        [
            model => Agree.NeverFalls(model.Fit(data, options with { Restarts = 2 })),
            model => Agree.NeverFalls(Em.Fit(model, new SequenceBatch<T>(data), options)),
            model => Agree.NeverFalls(model.FitViterbi(data, options)),
            model => Agree.NeverFalls(model.FitSupervised(sequence, path, options)),
            model => Agree.NeverFalls(model.FitSupervised(sequence, some, options)),
            model => model.FitOnline(Enumerable.Repeat(new SequenceBatch<T>(data), 3), options),
            model => model.Initialize(data, options),
            model =>
            {
                model.Initialize(data);
                SufficientStatistics statistics = model.CreateStatistics();
                model.Expect(data, statistics);
                model.Maximize(statistics, options);
            },
        ];

        Assert.All(trainings, train => Assert.All([specimen.BySize(), specimen.Build()], model =>
        {
            train(model);
            AssertIsStationary(model.Initial, model.Transitions);
        }));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_free_fit_is_refitted_without_a_fall_even_if_it_learnt_never_to_go_back(Origin origin)
    {
        int[] sequence = [0, 0, 1, 0, 2, 3, 2, 2, 6, 5, 6, 6], path = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2];
        CategoricalHmm model = EverySpecimenAttribute.Symbols.Build(origin);
        model.FitSupervised(sequence, path);
        Agree.Refuses<ArgumentException>(
            () => model.Fit(sequence, Stationary with { Frozen = ParameterGroups.Transitions }), "frozen", "state 1 never");

        Agree.NeverFalls(model.Fit(sequence, Stationary));

        AssertIsStationary(model.Initial, model.Transitions);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Frozen_transitions_keep_their_bits_and_give_the_start(Origin origin)
    {
        CategoricalHmm model = EverySpecimenAttribute.Symbols.Build(origin);
        double[] before = [.. model.Transitions];

        model.Fit([0, 1, 2, 3, 4, 5, 6], Stationary with { Frozen = ParameterGroups.Transitions });

        Assert.Equal(before, model.Transitions.ToArray());
        Agree.Probabilities(LongRun(before), model.Initial, "initial");
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_model_that_cannot_have_one_says_why_and_is_unchanged(Origin origin)
    {
        Parameters dense = EverySpecimenAttribute.Symbols;
        Refuses(new Random(3).Model(ModelKind.EndState, 3, 7), Stationary, "end state");
        Refuses(dense with { Transitions = [[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]] }, Stationary, "left-to-right");
        Refuses(dense with { Transitions = [[0.5, 0.5, 0], [0.5, 0.5, 0], [0.5, 0, 0.5]] }, Stationary, "to state 2");
        Refuses(dense with { Initial = [0.5, 0, 0.5] }, Stationary, "initial[1]");
        Refuses(dense, Stationary with { Frozen = ParameterGroups.Initial }, "frozen");

        void Refuses(Parameters parameters, FitOptions options, string reason)
        {
            CategoricalHmm model = parameters.Build(origin);
            Agree.Refuses<ArgumentException>(() => model.Fit([0, 1], options), "Stationary", reason);
            Agree.Refuses<ArgumentException>(() => model.FitSupervised([0, 1], [0, 0], options), reason);
            Agree.Refuses<ArgumentException>(() => model.Maximize(model.CreateStatistics(), options), reason);
            Agree.Bits(parameters.Build(origin), model);
        }
    }

    [Fact]
    public void Other_models_with_a_start_do_not_ignore_it()
    {
        var (system, chain) = (new LinearDynamicalSystem(1, 1), new MarkovChain(states: 2));
        int[] gaps = [0, 0, Observation.Missing, 1, 1, 0, Observation.Missing, 0, 1];

        Agree.Refuses<ArgumentException>(() => system.Fit([1, 2, 4, 3], Stationary), "Stationary");
        Agree.Refuses<ArgumentException>(() => system.Maximize(system.CreateStatistics(), Stationary), "Stationary");
        Agree.Refuses<ArgumentException>(() => new MarkovChain(2, order: 2).Fit([0, 1, 1, 0], Stationary), "order 1");
        Agree.Refuses<ArgumentException>(() => chain.Fit(gaps, Stationary with { AbsorbDeadEnds = true }), "AbsorbDeadEnds");
        Agree.Refuses<ArgumentOutOfRangeException>(() => _ = new FitOptions { Initial = (InitialDistribution)2 }, "Initial");
        Agree.NeverFalls(chain.Fit(gaps, Stationary with { Restarts = 2 }));
        AssertIsStationary(chain.Initial, chain.Transitions);
    }

    /// <summary>Moves a little probability between each two cells of a row.</summary>
    private static void AssertIsMaximum(double[] transitions, double reached, Func<double[], double> objective)
    {
        int states = (int)Math.Sqrt(transitions.Length);
        Agree.Log(objective(transitions), reached);
        for (int from = 0; from < transitions.Length; from++)
        {
            foreach (int to in Enumerable.Range(from / states * states, states))
            {
                double[] tried = [.. transitions];
                double moved = 1e-3 * Math.Min(tried[from], tried[to]);
                tried[from] -= moved;
                tried[to] += moved;
                Assert.InRange(objective(tried), double.MinValue, reached + 1e-7);
            }
        }
    }

    private static void AssertIsStationary(ReadOnlySpan<double> initial, ReadOnlySpan<double> transitions)
    {
        Assert.Equal(1, initial.ToArray().Sum(), 1e-12);
        Agree.Within(Step([.. initial], [.. transitions]), initial, "initial", _ => 1e-12);
    }

    private static double[] LongRun(double[] transitions) =>
        Enumerable.Range(0, 2000).Aggregate((double[])[1, 0, 0], (shares, _) => Step(shares, transitions));

    private static double[] Step(double[] shares, double[] transitions) =>
        [.. shares.Select((_, j) => shares.Select((share, i) => share * transitions[(i * shares.Length) + j]).Sum())];
}
