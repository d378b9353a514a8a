using Xunit.Abstractions;
using static System.FormattableString;

namespace Hmm.Everyday.Tests.Classifying;

public sealed class RejectionTests(ITestOutputHelper output)
{
    private static readonly FitOptions Quick = new() { Tolerance = 0.01, MaxDegreeOfParallelism = 1 };

    /// <summary>With HMM_REJECTION_TABLE set, this measures and prints the table of docs/classification.md.</summary>
    [Fact]
    public void Few_gestures_are_rejected_and_little_else_is_accepted()
    {
        bool whole = Environment.GetEnvironmentVariable("HMM_REJECTION_TABLE") is not null;
        (int Examples, int Mislabelled)[] sizes = whole ? [(5, 0), (20, 0), (20, 1), (100, 0)] : [(10, 0)];
        FitOptions smoothed = Quick with { Priors = new() { Emissions = 0.1 } };
        output.WriteLine($"| Model | Examples | {string.Join(" | ", Gestures.Inputs)} |");
        Rows("Diagonal", () => new GaussianHmm(6, 2, CovarianceType.Diagonal, Topology.LeftToRight), stroke => stroke, Quick);
        Rows("Categorical", () => new CategoricalHmm(4, 8, Topology.LeftToRight), Gestures.Symbols, smoothed);
        if (whole)
        {
            Rows("Full", () => new GaussianHmm(6, 2, CovarianceType.Full, Topology.LeftToRight), stroke => stroke, Quick);
            Rows("Dense", () => new GaussianHmm(6, 2), stroke => stroke, Quick);
        }

        void Rows<T>(string kind, Func<HiddenMarkovModel<T>> createModel, Func<double[], T[]> encode, FitOptions options)
            where T : unmanaged
        {
            foreach ((int examples, int mislabelled) in sizes)
            {
                (int runs, int trials) = whole ? (20, 200) : (1, 40);
                double[] errors = new double[Gestures.Inputs.Length];
                for (int seed = 0; seed < runs; seed++)
                {
                    var gestures = new Gestures(seed, headings: typeof(T) == typeof(int));
                    int[] classes = [.. Enumerable.Range(0, 4 * examples).Select(i => i % 4)];
                    T[][] strokes = [.. classes.Select((k, i) => encode(gestures.Draw(i < 4 * mislabelled ? (k + 1) % 4 : k)))];
                    var classifier = new SequenceClassifier<T>(Gestures.Names, createModel) { LearnsRejection = true };
                    classifier.Fit(strokes, classes, options);
                    foreach ((int column, string input) in Gestures.Inputs.Index())
                    {
                        errors[column] += 100.0 / runs / trials * Enumerable.Range(0, trials).Count(i =>
                            classifier.Recognize(encode(gestures.Draw(i % 4, input))).Class != (column < 2 ? i % 4 : null));
                    }
                }

                string size = Invariant($"{examples}{(mislabelled > 0 ? ", one wrong" : "")}");
                output.WriteLine($"| {kind} | {size} | {string.Join(" | ", errors.Select(rate => Invariant($"{rate:F1}")))} |");

                // As headings, half a tick is a tick with a shorter stroke up.
                Assert.All(errors.Zip(Gestures.Inputs), cell => Assert.True(
                    whole || cell.First <= (cell.Second == "First half" && typeof(T) == typeof(int) ? 50 : 15),
                    $"{kind}: {cell}"));
            }
        }
    }

    [Fact]
    public void Sequences_that_wander_among_regimes_are_not_rejected_for_missing_one()
    {
        var source = new GaussianHmm(
            [0.4, 0.3, 0.3], [[0.94, 0.03, 0.03], [0.03, 0.94, 0.03], [0.03, 0.03, 0.94]],
            [[0], [5], [10]], CovarianceType.Diagonal, [[1], [1], [1]]);
        double[][] draws = [.. Enumerable.Range(0, 330).Select(seed => source.Sample(20 + (seed % 60), seed).Observations)];
        var classifier = new SequenceClassifier<double>([source.Clone()]) { LearnsRejection = true };

        classifier.Fit(draws[..30], new int[30], Quick);

        Assert.InRange(draws[30..].Count(draw => classifier.Recognize(draw).IsRejected), 0, 9);
        Assert.True(classifier.Recognize([0, 5, 10, 0, 5, 10, 0, 5, 10]).IsRejected);
    }

    [Theory, MemberData(nameof(Classifiers.Origins), MemberType = typeof(Classifiers))]
    public void Floors_that_are_set_by_hand_act_on_Recognize_alone(bool generated)
    {
        SequenceClassifier<int> classifier = Classifiers.Steps(generated);
        int[] rising = [0, 0, Observation.Missing, 0, 1];
        RecognizedClass answer = classifier.Recognize(rising);

        // The paths that leave state 0 after 1 to 5 steps. The best has three observed steps there, and one in state 1.
        double up = 0.9 * ((0.25 * 0.2 * 0.2 * 0.8) + (0.75 * 0.25 * 0.9 * 0.2 * 0.8) + (0.5625 * 0.25 * 0.9 * 0.2 * 0.8)
            + (0.421875 * 0.25 * 0.81 * 0.8) + (0.31640625 * 0.81 * 0.1));
        Assert.Equal(Math.Log(up) / 4, answer.LogLikelihoodPerStep, 1e-12);
        Assert.Equal(Math.Pow(0.75, -0.75) * Math.Pow(0.25, -0.25), answer.Coverage, 1e-12);
        Assert.Equal((0, "up"), (answer.Class, answer.Name));
        Assert.Equal(up / (up + Math.Exp(classifier.Models[1].LogLikelihood(rising))), answer.Probability, 1e-12);

        (classifier.LikelihoodFloors, classifier.CoverageFloors) = ([answer.LogLikelihoodPerStep, 0], [answer.Coverage, 9]);
        Assert.Equal(answer, classifier.Recognize(rising));
        RecognizedClass rejected = answer with { Class = null, Name = null, Probability = 0 };
        classifier.LikelihoodFloors = [answer.LogLikelihoodPerStep + 0.01, -9];
        Assert.Equal(rejected, classifier.Recognize(rising));
        (classifier.LikelihoodFloors, classifier.CoverageFloors) = (null, [answer.Coverage + 0.01, 0]);
        Assert.Equal(rejected, classifier.Recognize(rising));
        Assert.Equal(0, classifier.Classify(rising));
        Assert.Throws<ArgumentException>(() => classifier.CoverageFloors = [1]);
        Assert.Throws<ArgumentException>(() => classifier.LikelihoodFloors = [double.NaN, 0]);
    }

    [Fact]
    public void Lists_rows_and_floats_are_recognized_as_flat_arrays_are()
    {
        var classifier = new SequenceClassifier<double>(["low", "high"], () => new GaussianHmm(1, 2, CovarianceType.Spherical));
        List<List<double>> sequences = [[0, 1, 2, 0], [3, 2, 2, 4]];
        classifier.Fit(sequences, ["low", "high"]);
        RecognizedClass expected = classifier.Recognize([3, 2, 2, 4]);

        Assert.Equal("high", expected.Name);
        Assert.Equal(expected, classifier.Recognize(sequences[1]));
        Assert.Equal(expected, classifier.Recognize(new float[] { 3, 2, 2, 4 }));
        Assert.Equal(expected, classifier.Recognize(new double[,] { { 3, 2 }, { 2, 4 } }));
        Assert.Equal(expected, classifier.Recognize(new float[,] { { 3, 2 }, { 2, 4 } }));
    }

    [Fact]
    public void What_is_impossible_or_has_no_values_is_of_no_class()
    {
        var classifier = new SequenceClassifier<int>([new CategoricalHmm([1], [[1]], [[1, 0]])]);
        int[][] inputs = [[], [Observation.Missing], [0, 1]];

        Assert.All(inputs, input => Assert.Equal("none of these", classifier.Recognize(input).ToString()));
        Assert.Equal("0 (1.000)", classifier.Recognize([0]).ToString());
    }

    [Theory, MemberData(nameof(Classifiers.Origins), MemberType = typeof(Classifiers))]
    public void Learning_floors_leaves_the_fit_as_it_is_and_needs_two_examples(bool generated)
    {
        SequenceClassifier<int> plain = Classifiers.Steps(generated), wary = Classifiers.Steps(generated);
        int[][] sequences = [[0, 0, 1, 1], [1, 1, 0], [0, 0, 1, 1], [1, 0, 0], []];
        wary.LearnsRejection = true;
        string before = wary.ToJson();

        Exception fault = Assert.Throws<ArgumentException>(() => wary.Fit(sequences, ["up", "down", "up", "up", "down"]));
        Assert.StartsWith("Class \"down\" needs at least two", fault.Message, StringComparison.Ordinal);
        Assert.Equal(before, wary.ToJson());

        plain.Fit(sequences, [0, 1, 0, 1, 1]);
        wary.Fit(sequences, ["up", "down", "up", "down", "down"]);
        Assert.Equal(plain.Models.Select(model => model.ToJson()), wary.Models.Select(model => model.ToJson()));
        Assert.Null(plain.LikelihoodFloors);
        Assert.Equal("up", wary.Recognize([0, 0, 0, 1, 1]).Name);
        Assert.Null(wary.Recognize([0, 0, 0, 0]).Name);
    }
}
