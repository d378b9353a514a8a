namespace Hmm.Everyday.Tests.Streams;

[HiddenMarkovModel(States = 3, Symbols = 3)]
internal sealed partial class ThreeSymbols;

/// <summary>Small models, each both generated and dynamic.</summary>
internal static class StreamModels
{
    public static CategoricalHmm Categorical(bool generated, double[] initial, double[][] transitions, double[][] emissions) =>
        generated ? new ThreeSymbols(initial, transitions, emissions) : new CategoricalHmm(initial, transitions, emissions);

    /// <summary>Three states and three symbols. A sparse model lacks about a third of its transitions and emissions.</summary>
    public static CategoricalHmm Draw(Random random, bool generated, bool sparse = false, bool endState = false)
    {
        double[][] moves = [.. Enumerable.Range(0, 3).Select(_ => Distribution(random, endState ? 4 : 3, sparse))];
        double[][] emissions = [.. Enumerable.Range(0, 3).Select(_ => Distribution(random, 3, sparse))];
        double[] initial = Distribution(random, 3, sparse);
        return endState
            ? new CategoricalHmm(initial, [.. moves.Select(row => row[..3])], emissions, [.. moves.Select(row => row[3])])
            : Categorical(generated, initial, moves, emissions);
    }

    public static GaussianHmm Levels(double high = 5, double stay = 0.9) =>
        new([0.5, 0.5], [[stay, 1 - stay], [1 - stay, stay]], [[0], [high]], CovarianceType.Diagonal, [[1], [2]]);

    public static double[] Distribution(Random random, int length, bool sparse)
    {
        int kept = random.Next(length);
        double[] weights =
            [.. Enumerable.Range(0, length).Select(i => sparse && i != kept && random.Next(2) == 0 ? 0 : 0.02 + random.NextDouble())];
        return [.. weights.Select(weight => weight / weights.Sum())];
    }
}
