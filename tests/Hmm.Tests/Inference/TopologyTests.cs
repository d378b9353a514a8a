using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>Declared transition graphs, on both paths, against the oracles.</summary>
public sealed partial class TopologyTests
{
    private const int Letters = 5;

    // Each graph is written here a second time, so that a misread attribute cannot agree with itself.
    private static readonly Dictionary<string, Graph> Graphs = new()
    {
        ["a jump of two"] = Band(6, 2, new JumpTwo(), JumpTwo.Parse),
        ["a jump past the last state"] = Band(4, 9, new JumpPast(), JumpPast.Parse),
        ["a band too wide for locals"] = Band(21, 4, new WideBand(), WideBand.Parse),
        ["a band too long for locals"] = Band(37, 2, new LongBand(), LongBand.Parse),
        ["a band that ends"] = Band(7, 3, new EndingBand(), EndingBand.Parse),
        ["a cycle"] = new([[1], [2], [0]], new Cycle(), Cycle.Parse),
        ["an entry never seen again"] = new([[1, 3], [1, 2], [1, 4], [3, 4], [2, 3]], new Entry(), Entry.Parse),
        ["a state that can only stop"] = new([[0, 1, 2], [0, 3], [2, 3], []], new DeadEnd(), DeadEnd.Parse),
        ["a hub"] =
            new([[0, 1, 2, 3, 4, 5, 6, 7, 8, 9], [0], [0, 2], [0], [0, 9], [0], [0, 1], [0], [0, 8], [0]], new Hub(), Hub.Parse),
    };

    public static IEnumerable<object[]> Cases =>
        from name in Graphs.Keys
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        select new object[] { name, origin };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Short_sequences_agree_with_the_enumeration_of_all_paths(string name, Origin origin)
    {
        var random = new Random(name.Length);
        Parameters parameters = Graphs[name].Draw(random);
        CategoricalHmm model = Graphs[name].Build(parameters, origin);
        for (int length = 1; Math.Pow(parameters.States, length) < 60_000; length++)
        {
            int[] sequence = Observe(random, length);
            var expected = Enumeration.Of(parameters, sequence);
            Agree.Log(expected.LogLikelihood, model.LogLikelihood(sequence));
            Agree.Log(expected.BestScore, parameters.Score(sequence, model.Viterbi(sequence).Path), "path");
            Agree.Probabilities(expected.Smoothed, model.Smooth(sequence).Smoothed, "smoothed");
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Ragged_batches_agree_with_the_log_domain_under_every_plan(string name, Origin origin)
    {
        var random = new Random(name.Length);
        Parameters parameters = Graphs[name].Draw(random);
        Trellis<int>[] trellises = [.. Strategies.Lengths.Select(length => Trellis.Of(parameters, Observe(random, length)))];
        int[][] sequences = [.. trellises.Select(trellis => trellis.Sequence)];
        var counts = ExpectedCounts.Of(parameters, trellises);

        Strategies.ForEach(() => Graphs[name].Build(parameters, origin), model =>
        {
            Array.ForEach(trellises, trellis => Agree.OnSequence(parameters, trellis, model));
            Agree.OnBatch(parameters, trellises, model);
            model.Fit(sequences, new FitOptions { MaxIterations = 1, Tolerance = 0 });
            Agree.OnUpdate(parameters, counts, model);
        });
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_model_built_by_size_trains_just_the_declared_transitions(string name, Origin origin)
    {
        Graph graph = Graphs[name];
        int states = graph.Successors.Length;
        CategoricalHmm model = origin == Origin.Generated ? graph.BySize.Clone()
            : graph.MaxJump is int jump ? new(states, Letters, Topology.LeftToRight, jump, graph.BySize.HasEndState)
            : new(states, Letters, graph.Successors, graph.BySize.HasEndState);
        var random = new Random(name.Length);
        int[][] sequences = [.. Enumerable.Range(40, 9).Select(length => Observe(random, length))];

        FitResult fit = model.Fit(sequences, new FitOptions { MaxIterations = 1, Tolerance = 0, Restarts = 1 });

        var trained = Parameters.Of(model);
        Assert.Equal(graph.Successors, trained.Transitions.Select(Support));
        Assert.Equal(
            Enumerable.Range(0, graph.MaxJump is null ? states : 1).Where(state => graph.Successors[state].Length > 0),
            Support(trained.Initial));
        Agree.Log(sequences.Sum(sequence => Trellis.Of(trained, sequence).LogLikelihood), fit.LogLikelihood);

        static int[] Support(double[] row) => [.. Enumerable.Range(0, row.Length).Where(i => row[i] > 0)];
    }

    [Theory]
    [InlineData("a jump of two", 0, 3)]
    [InlineData("a jump of two", 2, 1)]
    [InlineData("a cycle", 1, 1)]
    public void A_transition_that_the_class_lacks_is_refused(string name, int from, int to)
    {
        Parameters parameters = Graphs[name].Draw(new Random(1));
        parameters.Transitions[from] = [.. Enumerable.Range(0, parameters.States).Select(state => state == to ? 1.0 : 0)];

        var refusal = Assert.Throws<InvalidDataException>(() => Graphs[name].Build(parameters, Origin.Generated));
        Assert.Contains($"transitions[{from}][{to}] must be 0", refusal.Message);
    }

    private static int[] Observe(Random random, int length) =>
        random.GetItems([.. Enumerable.Range(0, Letters), Observation.Missing], length);

    private static Graph Band(int states, int jump, CategoricalHmm bySize, Func<string, CategoricalHmm> parse) => new(
        [.. Enumerable.Range(0, states).Select(from => Enumerable.Range(from, jump + 1).Where(to => to < states).ToArray())],
        bySize,
        parse,
        jump);

    private sealed record Graph(
        int[][] Successors, CategoricalHmm BySize, Func<string, CategoricalHmm> Parse, int? MaxJump = null)
    {
        /// <summary>Parameters under which any sequence is possible, and may start in any state.</summary>
        public Parameters Draw(Random random)
        {
            int states = Successors.Length;
            double[][] departures =
                [.. Successors.Select(next => Row(states + 1, to => to == states ? BySize.HasEndState : next.Contains(to)))];
            return new Parameters(
                Row(states, _ => true),
                [.. departures.Select(row => row[..states])],
                [.. Successors.Select(_ => Row(Letters, _ => true))],
                BySize.HasEndState ? [.. departures.Select(row => row[states])] : null);

            double[] Row(int length, Func<int, bool> exists)
            {
                double[] row = [.. Enumerable.Range(0, length).Select(i => exists(i) ? 0.05 + random.NextDouble() : 0)];
                double sum = row.Sum();
                return Array.ConvertAll(row, weight => weight / sum);
            }
        }

        public CategoricalHmm Build(Parameters parameters, Origin origin)
        {
            CategoricalHmm dynamic = parameters.Build(Origin.Dynamic);
            CategoricalHmm model = origin == Origin.Generated ? Parse(dynamic.ToJson()) : dynamic;
            Assert.Equal(origin == Origin.Generated, model.IsSpecialized);
            return model;
        }
    }

    [HiddenMarkovModel(States = 6, Symbols = Letters, Topology = Topology.LeftToRight, MaxJump = 2)]
    private sealed partial class JumpTwo;

    [HiddenMarkovModel(States = 4, Symbols = Letters, Topology = Topology.LeftToRight, MaxJump = 9)]
    private sealed partial class JumpPast;

    [HiddenMarkovModel(States = 21, Symbols = Letters, Topology = Topology.LeftToRight, MaxJump = 4)]
    private sealed partial class WideBand;

    [HiddenMarkovModel(States = 37, Symbols = Letters, Topology = Topology.LeftToRight, MaxJump = 2)]
    private sealed partial class LongBand;

    [HiddenMarkovModel(States = 7, Symbols = Letters, Topology = Topology.LeftToRight, MaxJump = 3, EndState = true)]
    private sealed partial class EndingBand;

    [HiddenMarkovModel(States = 3, Symbols = Letters)]
    [Transitions(2, To = [0]), Transitions(0, To = [1]), Transitions(1, To = [2])]
    private sealed partial class Cycle;

    [HiddenMarkovModel(States = 5, Symbols = Letters)]
    [Transitions(0, To = [3, 1]), Transitions(1, To = [1, 2, 1]), Transitions(2, To = [1]), Transitions(2, To = [4])]
    [Transitions(3, To = [3, 4]), Transitions(4, To = [2, 3])]
    private sealed partial class Entry;

    [HiddenMarkovModel(States = 4, Symbols = Letters, EndState = true)]
    [Transitions(0, To = [0, 1, 2]), Transitions(1, To = [0, 3]), Transitions(2, To = [2, 3])]
    private sealed partial class DeadEnd;

    [HiddenMarkovModel(States = 10, Symbols = Letters)]
    [Transitions(0, To = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]), Transitions(1, To = [0]), Transitions(2, To = [0, 2])]
    [Transitions(3, To = [0]), Transitions(4, To = [0, 9]), Transitions(5, To = [0]), Transitions(6, To = [0, 1])]
    [Transitions(7, To = [0]), Transitions(8, To = [0, 8]), Transitions(9, To = [0])]
    private sealed partial class Hub;
}
