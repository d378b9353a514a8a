namespace Hmm.Everyday.Tests.Streams;

[HiddenMarkovModel(States = 3, Symbols = 3)]
internal sealed partial class ThreeSymbols;

/// <summary>Small models for the tests of streams.</summary>
internal static class StreamModels
{
    /// <summary>Three states and three symbols. A sparse model lacks some of its transitions and emissions.</summary>
    public static CategoricalHmm Draw(Random random, bool generated, bool sparse = false, bool endState = false)
    {
        double[][] moves = [.. Enumerable.Range(0, 3).Select(_ => Distribution(random, endState ? 4 : 3, sparse))];
        double[][] emissions = [.. Enumerable.Range(0, 3).Select(_ => Distribution(random, 3, sparse))];
        double[] initial = Distribution(random, 3, sparse);
        if (endState)
        {
            return new CategoricalHmm(initial, [.. moves.Select(row => row[..3])], emissions, [.. moves.Select(row => row[3])]);
        }

        return generated ? new ThreeSymbols(initial, moves, emissions) : new CategoricalHmm(initial, moves, emissions);
    }

    public static GaussianHmm Levels(double high = 5, double stay = 0.9) =>
        new([0.5, 0.5], [[stay, 1 - stay], [1 - stay, stay]], [[0], [high]], CovarianceType.Diagonal, [[1], [2]]);

    public static double[] Distribution(Random random, int length, bool sparse)
    {
        int kept = random.Next(length);
        double[] weights =
        [
            .. from i in Enumerable.Range(0, length)
               select sparse && i != kept && random.Next(2) == 0 ? 0 : 0.02 + random.NextDouble(),
        ];
        return [.. weights.Select(weight => weight / weights.Sum())];
    }
}
