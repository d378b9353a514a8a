using Hmm.Inference;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed unsafe class TransitionSeamTests
{
    private const int States = 3;

    [Theory]
    [InlineData(ModelKind.Dense)]
    [InlineData(ModelKind.Tiniest)]
    public void The_engine_runs_transitions_that_differ_in_every_step_and_lane(ModelKind kind)
    {
        var random = new Random(1);
        Parameters[] chains = [.. Enumerable.Range(0, 7).Select(_ => random.Model(kind, States, symbols: 7))];
        Parameters parameters = chains[0];
        int[][] sequences = random.Mixed(parameters, 1, 5, 17, 30, 33, 39, 40, 41, 130, 900);
        UnboundedTrellis[] expected =
            [.. sequences.Select((sequence, s) => UnboundedTrellis.Of(parameters, sequence, t => Into(s, t)))];

        Strategies.ForEach(() => parameters.Build(Origin.Dynamic), model =>
        {
            long* offsets = stackalloc long[sequences.Length + 1];
            InferenceContext<int> context = ContextOf(model, sequences, firstSequence: 0, offsets);
            double* results = stackalloc double[sequences.Length];
            Likelihood<int>.OfEach(context, results);
            Agree.Logs([.. expected.Select(each => each.LogLikelihood)], new Span<double>(results, sequences.Length), "scores");

            int* paths = stackalloc int[(int)context.Data.TotalSteps];
            Decoding<int>.Decode(context, paths, results);
            for (int s = 0; s < sequences.Length; s++)
            {
                Agree.Log(expected[s].BestScore, results[s], "Viterbi");
                Assert.Equal(0, expected[s].Shortfall([.. new Span<int>(paths + offsets[s], sequences[s].Length)]), 1e-7);
            }

            SufficientStatistics statistics = model.CreateStatistics();
            Expectation<int>.AddTo(statistics, context with { IsTraining = true });
            double[] counts = [.. Enumerable.Range(0, States * States).Select(cell =>
                expected.Skip(1).Sum(each => each.TransitionCounts[cell / States][cell % States]))];
            Agree.Probabilities(counts, statistics.Values.Slice(2 * States, counts.Length), "counts");

            context = ContextOf(model, sequences[^1..], sequences.Length - 1, offsets);
            Agree.Probabilities(expected[^1].Filtered, Rows(context, RowKind.Filtered), "filtered");
            Agree.Probabilities(expected[^1].Beta, Rows(context, RowKind.Beta), "beta");
            Agree.Probabilities(expected[^1].Smoothed, Rows(context, RowKind.Smoothed), "smoothed");
        });

        double[][] Into(int sequence, int step) => chains[(sequence + (step * step)) % chains.Length].Transitions;

        InferenceContext<int> ContextOf(CategoricalHmm model, int[][] data, int firstSequence, long* offsets) => new(
            new VaryingTransitions(parameters.Initial, (s, t) => [.. Into(firstSequence + s, t).SelectMany(row => row)]),
            model.Emission,
            model.Plan,
            data,
            offsets);
    }

    private static double[] Rows(in InferenceContext<int> context, RowKind kind)
    {
        double[] rows = new double[context.Data.TotalSteps * States];
        fixed (double* table = rows)
        {
            new StateProbabilities<int>(kind) { Rows = table }.Compute(context);
        }

        return rows;
    }
}
