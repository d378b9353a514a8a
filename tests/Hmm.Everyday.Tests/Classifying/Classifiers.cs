namespace Hmm.Everyday.Tests.Classifying;

[HiddenMarkovModel(States = 2, Symbols = 2, Topology = Topology.LeftToRight)]
internal sealed partial class Step;

internal static class Classifiers
{
    /// <summary>Whether the models are of a generated class.</summary>
    public static TheoryData<bool> Origins => [false, true];

    /// <summary>Tells a step up, from 0s to 1s, from a step down.</summary>
    public static SequenceClassifier<int> Steps(bool generated, double[]? priors = null)
    {
        return new(["up", "down"], [Model([[0.9, 0.1], [0.2, 0.8]]), Model([[0.1, 0.9], [0.8, 0.2]])], priors);

        CategoricalHmm Model(double[][] emissions) => generated
            ? new Step([1, 0], [[0.75, 0.25], [0, 1]], emissions)
            : new CategoricalHmm([1, 0], [[0.75, 0.25], [0, 1]], emissions);
    }
}
