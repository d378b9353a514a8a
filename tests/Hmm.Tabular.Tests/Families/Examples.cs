namespace Hmm.Tabular.Tests.Families;

/// <summary>Two-state models of one column, "y". A row has the inputs u and v, the trials n, and then the column.</summary>
internal static class Examples
{
    public const int Place = 3;

    public const string Slopes = "'on': ['u', 'v'], 'slopes': [[0.4, -0.3], [-0.2, 0.5]]";

    public static readonly Dictionary<string, string> Parameters = new()
    {
        ["gaussian"] = "'mean': [-1, 2], 'deviation': [0.7, 1.3]",
        ["student-t"] = "'mean': [-1, 2], 'deviation': [0.7, 1.3], 'degrees': [3, 8]",
        ["log-normal"] = "'mean': [-1, 1], 'deviation': [0.4, 0.9]",
        ["gamma"] = "'mean': [1, 6], 'deviation': [1.2, 2], 'zeroMass': [0.1, 0.03]",
        ["exponential"] = "'mean': [0.5, 6]",
        ["poisson"] = "'mean': [1.5, 9]",
        ["negative-binomial"] = "'mean': [2, 15], 'size': [1.5, 6]",
        ["bernoulli"] = "'mean': [0.15, 0.8]",
        ["beta"] = "'mean': [0.15, 0.7], 'concentration': [4, 30]",
        ["binomial"] = "'trials': 'n', 'probabilities': [0.2, 0.6]",
        ["von-mises"] = "'mean': [3, -0.5], 'concentration': [1.5, 40]",
        ["categorical"] = "'probabilities': [[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]]",
        ["multinomial"] = "'counts': ['a', 'b', 'c'], 'probabilities': [[0.5, 0.3, 0.2], [0.2, 0.3, 0.5]]",
    };

    public static bool HasLink(string family) => family is not ("von-mises" or "categorical" or "multinomial");

    public static TabularHmm Model(string family, bool hasSlopes = false) =>
        Model(family, Parameters[family] + (hasSlopes ? $", {Slopes}" : ""));

    public static TabularHmm Model(string family, string members) => Parse("[0.5, 0.5]", "[[0.95, 0.05], [0.1, 0.9]]", family, members);

    public static TabularHmm OneState(string family, string members) => Parse("[1]", "[[1]]", family, members);

    /// <summary>The same shape, without parameters.</summary>
    public static TabularHmm Blank(TabularHmm model) => new(model.States, model.Columns);

    public static double[] Draw(TabularHmm model, int steps, int seed)
    {
        var random = new Random(seed);
        double[] rows = new double[steps * model.Dimensions];
        for (int at = 0; at < rows.Length; at += model.Dimensions)
        {
            (rows[at], rows[at + 1], rows[at + 2]) = ((4 * random.NextDouble()) - 2, (3 * random.NextDouble()) - 1, random.Next(15));
            rows[at + Place] = model.Dimensions > Place + 1 ? rows[at + 2] : double.NaN;
        }

        return model.Sample(rows, seed).Observations;
    }

    /// <summary>A copy in which one value of each row is made from that row.</summary>
    public static double[] Change(double[] rows, int place, Func<double[], double> value) =>
        [.. rows.Chunk(Place + 1).SelectMany(row => row.Select((old, at) => at == place ? value(row) : old))];

    private static TabularHmm Parse(string initial, string transitions, string family, string members) => TabularHmm.Parse($$"""
        { 'format': 1, 'model': 'tabular-hmm', 'initial': {{initial}}, 'transitions': {{transitions}}, 'columns': [
          { 'name': 'u', 'family': 'input' }, { 'name': 'v', 'family': 'input' }, { 'name': 'n', 'family': 'input' },
          { 'name': 'y', 'family': '{{family}}', {{members}} } ] }
        """.Replace('\'', '"'));
}
