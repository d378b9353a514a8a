namespace Hmm.Benchmarks;

/// <summary>What real data and trained parameters cost, against random parameters on data of equal lengths.</summary>
internal static class DataSuite
{
    public static void Run()
    {
        CategoricalHmm five = Workload.Generated(Workload.Dense(5, 5)), two = Workload.Generated(Workload.Dense(2, 4));
        var lambda = new Model2x4([1, 0], [[0.99977416, 0.00022584], [0.00011556, 0.99988444]],
            [[0.2697, 0.2085, 0.1984, 0.3234], [0.2464, 0.2475, 0.2983, 0.2078]]);
        CategoricalHmm trained = five.Clone();
        trained.Fit(Workload.Long(five, 300), new FitOptions { MaxIterations = 500, Tolerance = 0 });
        var random = new Random(3);
        int[][] ragged = Workload.Draw(five, [.. Enumerable.Range(0, 2000).Select(_ => random.Next(10, 1001))]);
        double[] fiveLong = Workload.Times(five, Workload.Long(five)), fiveMany = Workload.Times(five, Workload.Many(five));

        double[] parameters = [.. trained.Transitions, .. trained.Emissions];
        Console.WriteLine($"The smallest parameter after 500 iterations, zeros aside: {parameters.Where(p => p > 0).Min():G2}");
        Timing.Header("Time, against the plain workload", "Likelihood", "Viterbi", "Baum-Welch");
        Compare("ragged, 10 to 1,000 steps", five, ragged, fiveMany);
        Compare("5% missing, long", five, WithGaps(Workload.Long(five)), fiveLong);
        Compare("5% missing, many", five, WithGaps(Workload.Many(five)), fiveMany);
        Compare("5×5 after 500 iterations, long", trained, Workload.Long(trained), fiveLong);
        Compare("5×5 after 500 iterations, many", trained, Workload.Many(trained), fiveMany);
        Compare("lambda phage model, long", lambda, Workload.Long(lambda), Workload.Times(two, Workload.Long(two)));

        int[][] WithGaps(int[][] data) =>
            [.. data.Select(sequence => Array.ConvertAll(sequence, x => random.Next(20) == 0 ? Observation.Missing : x))];
    }

    private static void Compare(string name, CategoricalHmm model, int[][] data, double[] plain) =>
        Timing.Row([name, .. Workload.Times(model, data).Zip(plain, (time, baseline) => $"{time / baseline:F2}×")]);
}
