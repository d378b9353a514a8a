using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class ClassifierTests
{
    [Theory]
    [EverySpecimen(Custom = true)]
    public void Probabilities_follow_Bayes_rule<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var random = new Random(1);
        Parameters<T>[] classes =
            [specimen.Truth, specimen.On(ModelKind.LeftToRight, random), specimen.On(ModelKind.EndState, random)];
        double[] priors = [0.2, 0.1, 0.7], one = new double[3];
        T[][] sequences = [.. classes.SelectMany(parameters => random.Mixed(parameters, 1, 4, 7, 200))];
        var classifier = new SequenceClassifier<T>(classes.Select(specimen.Build), priors);

        var (labels, probabilities) = classifier.Classify(sequences);

        foreach (var (s, sequence) in sequences.Index())
        {
            double[] logs =
                [.. classes.Zip(priors, (model, prior) => Trellis.Of(model, sequence).LogLikelihood + Math.Log(prior))];
            LogMath.Normalize(logs);
            Assert.Equal(Array.IndexOf(logs, logs.Max()), labels[s]);
            Assert.Equal(labels[s], classifier.Classify(sequence, one));
            Assert.Equal(labels[s], classifier.Classify(sequence));
            Agree.Probabilities(Array.ConvertAll(logs, Math.Exp), probabilities.AsSpan(s * 3, 3), "in a batch");
            Agree.Probabilities(Array.ConvertAll(logs, Math.Exp), one, "alone");
        }
    }

    [Theory]
    [EverySpecimen]
    public void Each_model_learns_from_its_own_class<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var random = new Random(2);
        Parameters<T>[] classes = [specimen.Truth, specimen.On(ModelKind.Periodic, random)];
        int[] labels = [.. Enumerable.Range(0, 24).Select(s => s % 3 / 2)];
        T[][] train = Draw(), test = Draw();
        var options = new FitOptions { MaxIterations = 30, Priors = new() { Emissions = 0.1, Transitions = 0.1, Initial = 0.1 } };
        var (classifier, alone) = (new SequenceClassifier<T>([specimen.BySize(), specimen.BySize()]), specimen.BySize());

        FitResult[] fits =
            classifier.Fit(new SequenceBatch<T>(train, labels.Select(k => 1.0 + (3 * k)).ToArray()), labels, options);

        FitResult own = alone.Fit(train.Where((_, s) => labels[s] == 0).ToArray(), options);
        Agree.Log(own.LogLikelihood, fits[0].LogLikelihood);
        Agree.Probabilities(Agree.Flatten(alone), Agree.Flatten(classifier.Models[0]), "parameters");
        Agree.Probabilities([1 / 3.0, 2 / 3.0], classifier.Priors, "priors");
        Assert.Equal(labels, classifier.Classify(test).Classes);

        T[][] Draw() => Array.ConvertAll(labels, k => random.Sample(classes[k], 100));
    }

    [Fact]
    public void Priors_that_were_given_stay_and_a_failed_fit_changes_nothing()
    {
        var classifier = new SequenceClassifier<int>([Coin(0.5), Coin(1)], [0.9, 0.1]);
        int[][] flips = [[0, 0, 0, 1], [0, 0], [0, 1]];

        Assert.Equal(2, Assert.Throws<ImpossibleSequenceException>(() => classifier.Fit(flips, [0, 1, 1])).Sequence);
        Assert.All((int[][])[[0, 1], [0, 1, 2], [0, -1, 1], [0, 0, 0]], labels =>
            Assert.Throws<ArgumentException>("classes", () => classifier.Fit(flips, labels)));
        Agree.Bits(Coin(0.5), classifier.Models[0]);

        classifier.Fit(flips, [0, 1, 0]);
        Assert.Equal([0.9, 0.1], classifier.Priors);
        Agree.Probabilities(Agree.Flatten(Coin(4 / 6.0)), Agree.Flatten(classifier.Models[0]), "parameters");
    }

    [Fact]
    public void A_sequence_that_no_class_allows_names_the_step_that_rules_out_the_last()
    {
        var classifier = new SequenceClassifier<int>([Coin(0), Coin(1), Coin(0.5)], [0.5, 0.5, 0]);

        var fault = Assert.Throws<ImpossibleSequenceException>(() => classifier.Classify((int[][])[[1], [0, 0, 1, 0]]));

        Assert.Equal((1, 2), (fault.Sequence, fault.Step));
        Assert.Equal([1, 0, 0], classifier.Classify((int[][])[[1, 1]]).Probabilities);
    }

    [Fact]
    public void Models_and_priors_that_do_not_go_together_are_refused()
    {
        var coin = Coin(0.5);

        Assert.All((HiddenMarkovModel<int>[][])[[], [coin, null!], [coin, coin], [coin, new PoissonHmm(2, 2)]], models =>
            Assert.Throws<ArgumentException>(nameof(models), () => new SequenceClassifier<int>(models)));
        Assert.All((double[][])[[1], [0.5, 0.4], [2, -1]], priors =>
            Assert.Throws<ArgumentException>(nameof(priors), () => new SequenceClassifier<int>([coin, Coin(1)], priors)));
    }

    private static CategoricalHmm Coin(double heads) => new([1], [[1]], [[heads, 1 - heads]]);
}
