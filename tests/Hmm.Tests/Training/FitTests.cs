using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

public sealed class FitTests
{
    private static readonly Parameters Start = new Random(1).Model(ModelKind.Dense, 5, 5);
    private static readonly int[][] Data = new Random(2).Mixed(Start, [.. Strategies.Lengths, 6000]);
    private static readonly FitOptions Three = new() { MaxIterations = 3, Tolerance = 0 };

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Paths))]
    public void Threads_and_empty_sequences_change_no_bit(Origin origin) => Assert.All([2, 3, 8], threads =>
    {
        var (alone, shared) = (Start.Build(origin).Cut(4), Start.Build(origin).Cut(4));
        alone.Fit(Data, Three with { MaxDegreeOfParallelism = 1 });
        shared.Fit(Data.Append([]).ToArray(), Three with { MaxDegreeOfParallelism = threads });
        Agree.Bits(alone, shared);
    });

    [Theory]
    [MemberData(nameof(Paths))]
    public void Only_a_frozen_group_keeps_its_bits(Origin origin) =>
        Assert.All([ParameterGroups.Initial, ParameterGroups.Transitions, ParameterGroups.Emissions], group =>
        {
            var (before, model) = (Start.Build(origin), Start.Build(origin));
            model.Fit(Data, Three with { Frozen = group, Restarts = 1 });
            Assert.Equal(group == ParameterGroups.Initial, model.Initial.SequenceEqual(before.Initial));
            Assert.Equal(group == ParameterGroups.Transitions, model.Transitions.SequenceEqual(before.Transitions));
            Assert.Equal(group == ParameterGroups.Emissions, model.Emissions.SequenceEqual(before.Emissions));
        });

    [Theory]
    [MemberData(nameof(Paths))]
    public void Cancelling_leaves_the_last_reported_iteration(Origin origin)
    {
        var (model, expected) = (Start.Build(origin), Start.Build(origin));
        using var watcher = new CancelAtThree();
        var result = expected.Fit(Data, Three);

        Assert.ThrowsAny<OperationCanceledException>(() => model.Fit(Data, new FitOptions { Progress = watcher }, watcher.Token));

        Assert.Equal([1, 2, 3], watcher.Reports.Select(report => report.Iteration));
        Agree.Log(result.LogLikelihood, watcher.Reports[^1].LogLikelihood);
        Agree.Bits(expected, model);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Statistics_can_be_cleared_saved_and_merged(Origin origin)
    {
        var model = Start.Build(origin);
        var statistics = model.CreateStatistics();
        using var stream = new MemoryStream();
        model.Expect(Data[..9], statistics);
        statistics.Save(stream);
        statistics.Clear();
        model.Expect(Data[9..], statistics);
        stream.Position = 0;
        statistics.Merge(SufficientStatistics.Load(stream));
        model.Maximize(statistics);

        var counts = ExpectedCounts.Of(Start, [.. Data.Select(sequence => Trellis.Of(Start, sequence))]);
        Agree.Log(counts.LogLikelihood, statistics.LogLikelihood);
        Agree.OnUpdate(Start, counts, model);
        Assert.ThrowsAny<ArgumentException>(() => statistics.Merge(new Shapes.Dense2x4().CreateStatistics()));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void The_defaults_fit_as_well_as_the_source_of_the_data(Origin origin)
    {
        var source = new Parameters([0.5, 0.5], [[0.95, 0.05], [0.1, 0.9]], [[0.6, 0.2, 0.1, 0.1], [0.1, 0.1, 0.3, 0.5]]);
        int[] sequence = new Random(5).Sample(source, 4000);
        var model = origin == Origin.Dynamic ? new CategoricalHmm(2, 4) : new Shapes.Dense2x4();

        var result = model.Fit(sequence);

        Assert.Equal(StopReason.Converged, result.StopReason);
        Assert.InRange(result.LogLikelihood, Trellis.Of(source, sequence).LogLikelihood, 0);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Inference_is_safe_from_many_threads(Origin origin)
    {
        var model = Start.Build(origin);

        Parallel.ForEach(Data, sequence => Agree.OnSequence(Start, Trellis.Of(Start, sequence), model));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Repeated_calls_allocate_nothing(Origin origin)
    {
        var model = Start.Build(origin);
        var (statistics, rows, paths) = (model.CreateStatistics(), new double[30_000], new int[Data.Sum(s => s.Length)]);
        double[] results = new double[Data.Length];
        Assert.Equal(0, Allocations.Of(() =>
        {
            model.LogLikelihood(Data, results);
            model.Viterbi(Data, paths, results);
            model.Forward(Data[^1], rows);
            model.Backward(Data[^1], rows);
            model.Smooth(Data[^1], rows);
            model.Expect(Data, statistics);
            model.Maximize(statistics);
        }));
    }

    private sealed class CancelAtThree : CancellationTokenSource, IProgress<FitProgress>
    {
        public List<FitProgress> Reports { get; } = [];

        public void Report(FitProgress value)
        {
            Reports.Add(value);
            if (value.Iteration == 3)
            {
                Cancel();
            }
        }
    }
}
