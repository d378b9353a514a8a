using static Hmm.Benchmarks.Work;

namespace Hmm.Benchmarks;

/// <summary>The jobs, each with the least speed-up over version 1.0.0 that is asked of the geometric mean of its cells.</summary>
internal static class JobList
{
    private static readonly Work[] AllWork = [Likelihood, Viterbi, Smooth, Train];

    public static (string Name, double Target, Func<Job> Create)[] All { get; } =
    [
        ("genome", 2, () => OneSequence(JobModels.Genome(), 2_000_000)),
        ("islands", 2, () => OneSequence(JobModels.Islands(), 1_000_000)),
        ("coalescent", 5, () => OneSequence(JobModels.Coalescent(states: 48), 300_000)),
        ("chromatin", 3, () => OneSequence(JobModels.Chromatin(), 300_000)),
        ("tagger", 4, () => Batch(JobModels.Tagger(), 4000, 25, [Likelihood, Viterbi, Train])),
        ("tagger-calls", 4, () => Calls(JobModels.Tagger(), Enumerable.Repeat(25, 4000), [Viterbi, Smooth])),
        ("clicks-calls", 2.5, () => Calls(JobModels.Clicks(), Between(5, 35, count: 10_000), [Likelihood, Viterbi, Smooth])),
        ("clicks-500", 2.5, () => Calls(JobModels.Clicks(), Enumerable.Repeat(500, 400), [Likelihood, Viterbi, Smooth])),
        ("channel", 1.6, () => OneSequence(JobModels.Channel(), 1_000_000)),
        ("sensors", 1.5, () => Batch(JobModels.Sensors(), 50, 2000, AllWork)),
        ("speech", 2, () => Batch(JobModels.Speech(), 200, 90, [Likelihood, Viterbi, Train])),
        ("coverage", 2.5, () => OneSequence(JobModels.Coverage(), 500_000)),
        ("changepoints", 1.5, () => OneSequence(JobModels.Changepoints(), 100_000)),
    ];

    private static Job<T> OneSequence<T>(HiddenMarkovModel<T> model, int steps)
        where T : unmanaged => Batch(model, 1, steps, AllWork);

    private static Job<T> Batch<T>(HiddenMarkovModel<T> model, int sequences, int steps, Work[] cells)
        where T : unmanaged => new(model, Enumerable.Repeat(steps, sequences)) { Cells = cells };

    private static Job<int> Calls(CategoricalHmm model, IEnumerable<int> lengths, Work[] cells) =>
        new(model, lengths) { Cells = cells, CallsOneByOne = true };

    private static int[] Between(int least, int most, int count)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, count).Select(_ => random.Next(least, most + 1))];
    }
}
