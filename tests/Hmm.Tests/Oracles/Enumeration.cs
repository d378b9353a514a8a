namespace Hmm.Tests.Oracles;

/// <summary>Inference by definition: every one of the N^T paths is scored on its own.</summary>
internal sealed record Enumeration(
    double LogLikelihood, double BestScore, double[] Smoothed, (int[] States, double Score)[] Paths)
{
    public static Enumeration Of<T>(Parameters<T> model, T[] sequence)
        where T : unmanaged
    {
        int steps = sequence.Length / model.Dimensions;
        int[][] paths = [[]];
        for (int t = 0; t < steps; t++)
        {
            paths = [.. paths.SelectMany(path => Enumerable.Range(0, model.States).Select(state => (int[])[.. path, state]))];
        }

        double[][] emissions = model.LogEmissions(sequence);
        double[] scores = [.. paths.Select(path => model.Score(emissions, path))];
        double total = LogMath.Sum(scores);
        var smoothed = new double[steps * model.States];
        foreach (var (path, score) in paths.Zip(scores))
        {
            for (int t = 0; t < path.Length; t++)
            {
                smoothed[(t * model.States) + path[t]] += Math.Exp(score - total);
            }
        }

        return new Enumeration(total, scores.Max(), smoothed, [.. paths.Zip(scores)]);
    }
}
