namespace Hmm.Latent.Tests;

public class MomentsTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void Points_far_from_zero_merge_into_their_scatter(int rows)
    {
        double[][] points = [[1, 2, -4], [-3, 0, 1], [2, -2, 3]];
        SufficientStatistics total = new("points", 1, blocks: 2, dimensions: 3, rows), one = new("points", 1, 2, 3, rows);
        foreach (double[] point in points)
        {
            one.GetMoments(1).Weight = 2;
            point.Select(x => x + 1e9).ToArray().CopyTo(one.GetMoments(1).Shift);
            total.Merge(one);
        }

        for (int i = 0; i < 3; i++)
        {
            for (int j = i < 3 - rows ? i : 0; j <= i; j++)
            {
                Agree.LogLikelihood(points.Sum(x => 2 * x[i] * x[j]), total.GetMoments(1).Scatter(i, j));
            }
        }

        Agree.Refuses("block", () => total.GetMoments(2));
        Agree.Refuses("keep 4 rows", () => _ = new SufficientStatistics("points", 0, 1, 3, rows: 4));
        Agree.Refuses("at most", () => _ = new SufficientStatistics("points", 0, 1, 100_000, rows: 100_000));
    }
}
