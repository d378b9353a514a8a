using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class ImpossibleInBatchTests
{
    private const int Missing = Observation.Missing;
    private const double Never = double.NegativeInfinity;

    /// <summary>Each state has a symbol of its own, and none emits a 2.</summary>
    private static readonly Parameters Plain = new([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[1, 0, 0], [0, 1, 0]]);

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Viterbi_can_report_impossible_sequences_and_decode_the_rest(Origin origin)
    {
        int[] longOne = [.. Enumerable.Range(0, 900).Select(t => t / 7 % 2)];
        int[][] sequences = [[0, 1], [0, 2, 1], [], [.. longOne, 2, .. longOne], longOne];
        Strategies.ForEach(() => Plain.Build(origin), model =>
        {
            (int[] paths, double[] scores) = model.Viterbi(sequences, skipImpossible: true);

            Assert.Equal([0, 1, .. Enumerable.Repeat(Missing, 3 + 1801), .. longOne], paths);
            Agree.Logs([Math.Log(0.05), Never, 0, Never, Plain.Score(longOne, longOne)], scores, "scores");
            Assert.Equal(1, Assert.Throws<ImpossibleSequenceException>(() => model.Viterbi(sequences)).Sequence);
        });
    }

    [Fact]
    public void So_can_a_classifier()
    {
        Parameters ones = Plain with { Emissions = [[0, 1, 0], [0, 1, 0]] };
        var classifier = new SequenceClassifier<int>([Plain.Build(Origin.Dynamic), ones.Build(Origin.Generated)]);

        (int[] classes, double[] probabilities) = classifier.Classify(new int[][] { [0], [2], [1] }, skipImpossible: true);

        Assert.Equal([0, Missing, 1], classes);
        Agree.Probabilities([1, 0, 0, 0, 1 / 3.0, 2 / 3.0], probabilities, "classes");
    }
}
