using Hmm;
using Samples;
using ScottPlot;

return CommandLine.Run(args, "Usage: OldFaithful [--out folder]", Console.Error, line =>
{
    line.RequireNoInput();

    // A row is the length of an eruption and the wait for the next, in minutes.
    double[] data = [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "old-faithful.csv"))
        .Skip(1).SelectMany(row => row.Split(',')).Select(double.Parse)];

    var (model, _) = Enumerable.Range(1, 4).Select(components =>
    {
        var candidate = new GaussianMixture(components, dimensions: 2);
        FitResult fit = candidate.Fit(data);
        Console.WriteLine($"K = {components}: log-likelihood {fit.LogLikelihood:F2}, BIC {fit.Bic:F1}");
        return (Model: candidate, fit.Bic);
    }).MinBy(result => result.Bic);

    Console.WriteLine($"BIC chooses {model.Components} clusters:");
    Console.WriteLine(model.Describe());
    int[] clusters = model.Assign(data);
    using var plot = new Plot();
    for (int k = 0; k < model.Components; k++)
    {
        string summary = $"{model.Weights[k]:0%}: {model.Means[2 * k]:F1} min, then a wait of {model.Means[(2 * k) + 1]:F0}";
        Coordinates[] points = [.. data.Chunk(2).Where((_, row) => clusters[row] == k).Select(x => new Coordinates(x[0], x[1]))];
        Color color = plot.Add.Palette.GetColor(k);
        plot.Add.ScatterPoints(points, color).LegendText = summary;
        plot.Add.ScatterLine(Contour(model, k, deviations: 1), color);
        plot.Add.ScatterLine(Contour(model, k, deviations: 2), color);
    }

    plot.Title("Old Faithful: clusters, with contours at 1 and 2 standard deviations");
    plot.XLabel("Eruption (minutes)");
    plot.YLabel("Wait for the next (minutes)");
    plot.ShowLegend(Alignment.UpperLeft);
    Console.WriteLine($"Wrote {plot.SavePng(line.OutputPath("old-faithful.png"), 720, 480).Path}");
});

// A circle, mapped through the Cholesky factor of the covariance.
static Coordinates[] Contour(GaussianMixture model, int k, double deviations)
{
    ReadOnlySpan<double> covariance = model.Covariances.Slice(4 * k, 4);
    (double x, double y) = (model.Means[2 * k], model.Means[(2 * k) + 1]);
    double a = Math.Sqrt(covariance[0]), b = covariance[1] / a, c = Math.Sqrt(covariance[3] - (b * b));
    return [.. Enumerable.Range(0, 91).Select(step => step * Math.Tau / 90)
        .Select(angle => (U: deviations * Math.Cos(angle), V: deviations * Math.Sin(angle)))
        .Select(point => new Coordinates(x + (a * point.U), y + (b * point.U) + (c * point.V)))];
}
