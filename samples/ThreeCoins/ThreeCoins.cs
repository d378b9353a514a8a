using Hmm;

/// <summary>
/// A hidden coin picks one of two others, which is tossed three times. A row is the three tosses, with 1 for heads. The
/// parameters are the chance of picking the first coin, and each coin's chance of heads.
/// </summary>
internal sealed class ThreeCoins : CustomLatentModel<int>
{
    private const string Name = "three-coins";

    public ThreeCoins()
        : base(Name, dimensions: 3, parameters: 3, sums: 6)
    {
    }

    public ThreeCoins(params double[] parameters)
        : base(Name, dimensions: 3, parameters, sums: 6)
    {
        if (parameters.Length != 3 || parameters.Any(chance => chance is < 0 or > 1))
        {
            throw new ArgumentException("parameters must be three probabilities.", nameof(parameters));
        }
    }

    public static ThreeCoins Read(ModelDocument document) =>
        document.Build(Name, file => new ThreeCoins(file.Vector("parameters")));

    protected override void Start(RowBatch<int> data, Span<double> parameters, FitOptions options, Random random)
    {
        // Coins that start alike are slow to part, so one leans to heads and the other to tails.
        parameters[0] = 0.5;
        parameters[1] = 0.55 + (0.4 * random.NextDouble());
        parameters[2] = 0.45 - (0.4 * random.NextDouble());
    }

    // For each coin, the sums are how often it was picked, how often it was tossed, and how often it came up heads.
    protected override double ExpectRow(ReadOnlySpan<int> row, double weight, Span<double> sums)
    {
        int heads = row.Count(1), tails = row.Count(0);
        double first = Parameters[0] * Chance(Parameters[1]), second = (1 - Parameters[0]) * Chance(Parameters[2]);
        Count(sums[..3], weight * first / (first + second));
        Count(sums[3..], weight * second / (first + second));
        return Math.Log(first + second);

        double Chance(double bias) => Math.Pow(bias, heads) * Math.Pow(1 - bias, tails);

        void Count(Span<double> coin, double picks)
        {
            coin[0] += picks;
            coin[1] += picks * (heads + tails);
            coin[2] += picks * heads;
        }
    }

    protected override void Update(ReadOnlySpan<double> sums, Span<double> parameters, FitOptions options)
    {
        parameters[0] = sums[0] / (sums[0] + sums[3]);
        parameters[1] = sums[1] > 0 ? sums[2] / sums[1] : parameters[1];
        parameters[2] = sums[4] > 0 ? sums[5] / sums[4] : parameters[2];
    }

    protected override string? CheckValue(int value) => value is 0 or 1 or Observation.Missing ? null : "0 or 1";
}
