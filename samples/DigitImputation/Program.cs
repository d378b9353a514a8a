using DigitImputation;
using Hmm;
using Samples;

const int Pixels = 64;

return CommandLine.Run(args, "Usage: DigitImputation [--out folder]", Console.Error, line =>
{
    line.RequireNoInput();
    double[] digits = [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "digits.csv"))
        .Skip(1).SelectMany(row => row.Split(',')[..Pixels]).Select(double.Parse)];
    var random = new SeededRandom(1);
    double[] damaged = [.. digits.Select(pixel => random.NextDouble() < 0.3 ? double.NaN : pixel)];
    int[] removed = [.. Enumerable.Range(0, digits.Length).Where(i => double.IsNaN(damaged[i]))];
    Console.WriteLine($"Removed {removed.Length:N0} of {digits.Length:N0} pixels, whose values run from 0 to 16.");

    double[] means = [.. Enumerable.Range(0, Pixels)
        .Select(column => damaged.Where((pixel, i) => i % Pixels == column && !double.IsNaN(pixel)).Average())];

    // The models see only the damaged images.
    var options = new FitOptions { MaxIterations = 30 };
    var single = new ProbabilisticPca(Pixels, latents: 20);
    var mixture = new PpcaMixture(components: 10, Pixels, latents: 8);
    single.Fit(damaged, options);
    mixture.Fit(damaged, options);

    ContactSheet.Save(line.OutputPath("digits.png"), [
        ("Original", digits),
        ("30% removed", damaged),
        Score("Column means", [.. damaged.Select((pixel, i) => double.IsNaN(pixel) ? means[i % Pixels] : pixel)]),
        Score("PPCA", single.Impute(damaged)),
        Score("PPCA mixture", mixture.Impute(damaged))]);

    (string, double[]) Score(string method, double[] filled)
    {
        double error = Math.Sqrt(removed.Average(i => Math.Pow(filled[i] - digits[i], 2)));
        Console.WriteLine($"{method,-13} root mean square error {error:F2}");
        return ($"{method}\nerror {error:F2}", filled);
    }
});
