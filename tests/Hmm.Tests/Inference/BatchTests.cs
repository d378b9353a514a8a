using Hmm.Tests.Models;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class BatchTests
{
    // Under a cut plan of four lanes a part has 640 steps, so these make several parts, with empty and long sequences in them.
    private static readonly int[] Lengths = [0, .. Strategies.Lengths, 700, 0, .. Strategies.Lengths.Reverse(), 0];

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Symbols_get_the_results_of_the_textbook_on_any_number_of_threads(Origin origin)
    {
        var random = new Random(1);
        Parameters parameters = random.Model(ModelKind.Zeros, 5, 8);
        Check(parameters, parameters.Build(origin), random.Mixed(parameters, Lengths));
    }

    [Fact]
    public void Rows_of_several_values_get_the_results_of_the_textbook_on_any_number_of_threads()
    {
        var random = new Random(2);
        var parameters = new PoissonParameters([0.4, 0.6], [[0.9, 0.1], [0.3, 0.7]], [[1, 5], [4, 2]]);
        Check(parameters, parameters.Build(Origin.Dynamic), random.Mixed(parameters, Lengths));
    }

    [Fact]
    public void An_error_names_the_same_sequence_on_any_number_of_threads()
    {
        CategoricalHmm model = new CategoricalHmm([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[0.3, 0.7, 0], [0.6, 0.4, 0]]).Cut(4);
        int[][] sequences = [.. Enumerable.Range(0, 200).Select(s => new int[s == 70 ? 5000 : 30])];
        (sequences[70][4990], sequences[71][1], sequences[199][0]) = (2, 2, 2);
        foreach (int threads in (int[])[1, 2, 8])
        {
            foreach (Action call in Calls(model, sequences, threads, CancellationToken.None).Skip(1))
            {
                ImpossibleSequenceException failure = Assert.Throws<ImpossibleSequenceException>(call);
                Assert.Equal((70, 4990), (failure.Sequence, failure.Step));
                Assert.Contains("sequence 70 ", failure.Message, StringComparison.Ordinal);
            }

            double[] scores = model.Viterbi(sequences, threads, skipImpossible: true).LogProbabilities;
            Assert.Equal([70, 71, 199], Enumerable.Range(0, 200).Where(s => double.IsNegativeInfinity(scores[s])));
        }
    }

    [Fact]
    public void Bad_arguments_and_cancellation_are_reported()
    {
        var model = new CategoricalHmm([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[0.3, 0.7], [0.6, 0.4]]);
        int[][] sequences = [[0, 1], [1]];
        Assert.All(Calls(model, sequences, 2, new(canceled: true)), call => Assert.Throws<OperationCanceledException>(call));
        Assert.All(Calls(model, sequences, 0, default), call => Assert.Throws<ArgumentOutOfRangeException>(call));
        Assert.All(Calls(model, [[0], [2]], 2, default), call => Assert.Throws<ArgumentException>(call));
        Assert.All(Calls(new(2, 2), sequences, 2, default), call => Assert.Throws<InvalidOperationException>(call));
        Assert.All(Calls(model, [], -1, default), call => call());

        double[] two = new double[2], six = new double[6];
        Assert.Throws<ArgumentException>("results", () => model.LogLikelihood(sequences, new double[1], 2));
        Assert.Throws<ArgumentException>("paths", () => model.Viterbi(sequences, new int[2], two, 2));
        Assert.Throws<ArgumentException>("logProbabilities", () => model.Viterbi(sequences, new int[3], new double[1], 2));
        Assert.Throws<ArgumentException>("filtered", () => model.Forward(sequences, new double[5], [], two));
        Assert.Throws<ArgumentException>("logScales", () => model.Forward(sequences, six, new double[2], two));
        Assert.Throws<ArgumentException>("smoothed", () => model.Smooth(sequences, new double[5], two));
        Assert.Throws<ArgumentException>("logLikelihoods", () => model.Smooth(sequences, six, new double[1]));
        Assert.Throws<ArgumentException>("paths", () => model.DecodePosterior(sequences, new int[2], two));
    }

    [Fact]
    public void Parts_run_side_by_side_and_stop_when_cancelled()
    {
        using var source = new CancellationTokenSource();
        using var both = new Barrier(2);
        var model = new CategoricalHmm([1], [[1]], [[1]]).Cut(4);
        var sequences = new WatchedList(count: 1000, () =>
        {
            // Neither thread gets past its first sequence until the other has reached one.
            if (!source.IsCancellationRequested)
            {
                Assert.True(both.SignalAndWait(TimeSpan.FromMinutes(1)));
                source.Cancel();
            }
        });

        Assert.Throws<OperationCanceledException>(() => model.LogLikelihood(new SequenceBatch<int>(sequences), 2, source.Token));
        Assert.InRange(sequences.Reads, 1002, 1200);
    }

    [Fact]
    public void One_thread_allocates_nothing()
    {
        CategoricalHmm model = new Random(3).Model(ModelKind.Dense, 2, 4).Build(Origin.Generated).Cut(4);
        int[][] sequences = Array.ConvertAll(Lengths, length => new int[length]);
        (double[] rows, double[] scales) = (new double[2 * Lengths.Sum()], new double[Lengths.Sum()]);
        (int[] paths, double[] results) = (new int[scales.Length], new double[sequences.Length]);
        Assert.Equal(0, Allocations.Of(() =>
        {
            model.LogLikelihood(sequences, results, maxDegreeOfParallelism: 1);
            model.Viterbi(sequences, paths, results, maxDegreeOfParallelism: 1);
            model.Forward(sequences, rows, scales, results);
            model.Forward(sequences, rows, [], results);
            model.Smooth(sequences, rows, results);
            model.DecodePosterior(sequences, paths, results);
        }));
    }

    /// <summary>The types of the results show which overload each call reaches.</summary>
    [Fact]
    public void Literals_reach_the_overloads_for_one_sequence_of_integers()
    {
        var wide = new CategoricalHmm([1], [[1]], [[.. Enumerable.Repeat(1 / 256.0, 256)]]);
        Agree.Log(-2 * Math.Log(256), wide.LogLikelihood([0, 255]));
        Assert.Equal(3, wide.Clone().Fit([0, 1, 2]).Observations);
        Assert.Equal(3, wide.Clone().Fit([0, 1, 255], null, default).Observations);

        int[] empty = [];
        int[][] none = [];
        Assert.IsType<double>(wide.Smooth(empty, default(Span<double>)));
        Assert.IsType<double>(wide.Forward(default, default));
        Assert.IsType<double>(wide.Forward(null, null, null));
        Assert.IsType<double>(wide.DecodePosterior(default, default));
        Assert.IsType<double>(wide.Viterbi([], null));
        Assert.IsType<double>(wide.Forward(default).LogLikelihood);
        Assert.IsType<double>(wide.Smooth(null).LogLikelihood);
        Assert.IsType<double>(wide.Smooth([]).LogLikelihood);
        Assert.IsType<double>(wide.DecodePosterior(default).LogLikelihood);
        wide.LogLikelihood(none, null);
        wide.LogLikelihood(none, default);
        wide.Viterbi(none, default);
        wide.Viterbi(none, null, null);
        wide.Viterbi(none, default, default);
        wide.Viterbi(none, default, default, default);

        var typed = new TypedModelTests.Holiday([1, 0], [[1, 0], [0, 1]], [[1, 0, 0], [0, 1, 0]]);
        TypedModelTests.Pastime[][] diaries = [];
        Assert.IsType<double>(typed.LogLikelihood([0, 1]));
        Assert.IsType<double>(typed.Forward(default, null));
        Assert.IsType<double>(typed.Forward(default, default, default));
        Assert.IsType<double>(typed.DecodePosterior(default, default));
        Assert.IsType<double>(typed.Forward(null).LogLikelihood);
        Assert.IsType<double>(typed.Smooth(default).LogLikelihood);
        typed.LogLikelihood(diaries, default);
        typed.Viterbi(diaries, default, default);
        Assert.Empty(typed.DecodePosterior(diaries, maxDegreeOfParallelism: -1).Paths);
    }

    private static Action[] Calls(CategoricalHmm model, int[][] sequences, int threads, CancellationToken token) =>
    [
        () => model.LogLikelihood(sequences, threads, token),
        () => model.Viterbi(sequences, threads, cancellationToken: token),
        () => model.Forward(sequences, threads, token),
        () => model.Smooth(sequences, threads, token),
        () => model.DecodePosterior(sequences, threads, token),
    ];

    private static void Check<T>(Parameters<T> parameters, HiddenMarkovModel<T> model, T[][] sequences)
        where T : unmanaged
    {
        Trellis<T>[] trellises = [.. sequences.Where(x => x.Length > 0).Select(x => Trellis.Of(parameters, x))];
        double[] likelihoods = [.. sequences.Select(x => x is [] ? 0 : trellises.Single(t => t.Sequence == x).LogLikelihood)];
        double[] smoothed = [.. trellises.SelectMany(trellis => trellis.Smoothed)];

        // Inference ignores weights.
        var flat = new SequenceBatch<T>(sequences.SelectMany(x => x).ToArray(), Lengths, new double[Lengths.Length]);
        foreach (HiddenMarkovModel<T> planned in new[] { model, model.Clone().Cut(4) })
        {
            var forward = planned.Forward(sequences);
            Agree.Probabilities([.. trellises.SelectMany(trellis => trellis.Filtered)], forward.Filtered, "filtered");
            Agree.Logs([.. trellises.SelectMany(trellis => trellis.ForwardScales)], forward.LogScales, "scales");
            Agree.Logs(likelihoods, forward.LogLikelihoods, "Forward");
            var smooth = planned.Smooth(sequences);
            Agree.Probabilities(smoothed, smooth.Smoothed, "smoothed");
            Agree.Logs(likelihoods, smooth.LogLikelihoods, "Smooth");
            var modes = planned.DecodePosterior(sequences);
            double[] chosen = [.. modes.Paths.Select((state, t) => smoothed[(t * model.States) + state])];
            Agree.Probabilities([.. smoothed.Chunk(model.States).Select(row => row.Max())], chosen, "modes");
            Agree.Logs(likelihoods, modes.LogLikelihoods, "DecodePosterior");
            Agree.Logs(likelihoods, planned.LogLikelihood(sequences, 1), "LogLikelihood");
            var best = planned.Viterbi(sequences, 1);
            double[] scores =
                [.. sequences.Select((x, s) => model.LogProbability(x, best.Paths.AsSpan(Lengths[..s].Sum(), Lengths[s])))];
            Agree.Logs(model.Viterbi(sequences).LogProbabilities, best.LogProbabilities, "Viterbi");
            Agree.Logs(best.LogProbabilities, scores, "paths");

            double[] once = Everything(planned, sequences, 1);
            Assert.True(once.AsSpan().SequenceEqual(Everything(planned, sequences, 3)));
            Assert.True(once.AsSpan().SequenceEqual(Everything(planned, flat, 64)));
        }
    }

    private static double[] Everything<T>(HiddenMarkovModel<T> model, SequenceBatch<T> sequences, int threads)
        where T : unmanaged
    {
        var (best, forward) = (model.Viterbi(sequences, threads), model.Forward(sequences, threads));
        return
        [
            .. model.LogLikelihood(sequences, threads), .. best.Paths, .. best.LogProbabilities, .. forward.Filtered,
            .. forward.LogScales, .. model.Smooth(sequences, threads).Smoothed,
            .. model.DecodePosterior(sequences, threads).Paths,
        ];
    }

    /// <summary>A batch that reports each read of a sequence once all have been read for the check.</summary>
    private sealed class WatchedList(int count, Action onRead) : IReadOnlyList<int[]>
    {
        private readonly int[] _sequence = new int[32];
        private int _reads;

        public int Reads => _reads;

        public int Count => count;

        public int[] this[int index]
        {
            get
            {
                if (Interlocked.Increment(ref _reads) > count)
                {
                    onRead();
                }

                return _sequence;
            }
        }

        public IEnumerator<int[]> GetEnumerator() => throw new NotSupportedException();

        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
