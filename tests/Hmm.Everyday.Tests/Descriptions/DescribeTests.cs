using System.Globalization;
using static Hmm.Everyday.Tests.Descriptions.Printed;

namespace Hmm.Everyday.Tests.Descriptions;

public sealed class DescribeTests
{
    private static readonly double[][] Even = [[0.5, 0.5], [0.5, 0.5]];

    [Fact]
    public void A_description_is_aligned_and_the_same_in_any_culture()
    {
        var model = new GaussianHmm(
            [1, 0], [[0.95, 0.05], [0.2, 0.8]], [[0.5, 10], [-12.25, 200]], CovarianceType.Full, [[1, 1, 1, 4], [9, -3, -3, 100]],
            stateNames: ["calm", "嵐"]);
        CultureInfo before = CultureInfo.CurrentCulture, odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NegativeSign) = (",", "~");
        CultureInfo.CurrentCulture = odd;
        string text = model.Describe();
        CultureInfo.CurrentCulture = before;

        Assert.Equal(
            """
            GaussianHmm: 2 states, 2 dimensions, full covariances

            State  Share  Mean stay  Mean[0] ± SD  Mean[1] ± SD  Correlation
            calm     0.8         20       0.5 ± 1       10 ± 2           0.5
            嵐       0.2          5    -12.25 ± 3      200 ± 10         -0.1

            From  Start  To calm  To 嵐
            calm      1     0.95   0.05
            嵐        -     0.2    0.8
            A dash marks what the model rules out, and training cannot change.
            """.ReplaceLineEndings(),
            text);
    }

    [Fact]
    public void Numbers_keep_the_digits_that_matter()
    {
        string text = new GaussianHmm(
            [1 - 1e-7, 1e-7], [[0.99995, 0.00005], [0, 1]], [[1_700_000_000], [1_700_000_050.5]], CovarianceType.Tied, [[9]])
            .Describe();

        Assert.Equal(["1700000000 ± 3", "1700000050.5 ± 3"], Column(text, "Mean ± SD"));
        Assert.Equal([["0", "0.9999999", "0.99995", "5e-5"], ["1", "1e-7", "-", "1"]], Table(text, "From"));
    }

    [Fact]
    public void A_learnt_zero_differs_from_a_structural_one()
    {
        var model = new CategoricalHmm(2, 2, Topology.LeftToRight);
        model.FitSupervised(new[] { new[] { 0, 1, 1 } }, new[] { new[] { 0, 1, 1 } });

        Assert.Equal([["0", "1", "0", "1"], ["1", "-", "-", "1"]], Table(model.Describe(), "From"));
    }

    [Fact]
    public void Each_family_shows_its_own_parameters()
    {
        Assert.Equal(["0.25", "1"], Column(new BernoulliHmm([1, 0], Even, [[0.5, 0.25], [0, 1]]).Describe(), "Probability[1]"));
        Assert.Equal(["2.5", "1000001"], Column(new PoissonHmm([1, 0], Even, [[2.5], [1_000_001]]).Describe(), "Rate"));
        Assert.Equal(["3", "4"], Column(new CustomHmm<double>(new Flat(), [1, 0], Even, [[3], [4]]).Describe(), "Parameter"));
        Assert.Equal(
            ["0.7", "0"],
            Column(new CategoricalHmm([1, 0], Even, [[0.3, 0.7], [1, 0]], symbolNames: ["a", "b"]).Describe(), "P(b)"));
        Assert.Equal(
            [
                ["0", "0.5", "2", "0", "0.1", "1 ± 1"], ["1", "0.9", "2 ± 2"],
                ["1", "0.5", "2", "0", "0.4", "3 ± 3"], ["1", "0.6", "4 ± 4"],
            ],
            Table(
                new GaussianMixtureHmm(
                    [1, 0], Even, [[0.1, 0.9], [0.4, 0.6]], [[1], [2], [3], [4]], CovarianceType.Spherical, [[1], [4], [9], [16]])
                    .Describe(),
                "State"));
    }

    [Theory]
    [InlineData(CovarianceType.Full, new[] { 1.0, 0, 0, 1 }, new[] { 4.0, 3, 3, 9 }, "3 ± 2|4 ± 3|0.5")]
    [InlineData(CovarianceType.Tied, new[] { 4.0, -3, -3, 9 }, null, "3 ± 2|4 ± 3|-0.5")]
    [InlineData(CovarianceType.Diagonal, new[] { 1.0, 1 }, new[] { 4.0, 9 }, "3 ± 2|4 ± 3")]
    [InlineData(CovarianceType.Spherical, new[] { 1.0 }, new[] { 4.0 }, "3 ± 2|4 ± 2")]
    public void States_and_components_show_each_type_of_covariance(
        CovarianceType type, double[] first, double[]? second, string cells)
    {
        double[][] means = [[1, 2], [3, 4]], covariances = second is null ? [first] : [first, second];

        Assert.Equal(
            cells.Split('|'), Table(new GaussianHmm([1, 0], Even, means, type, covariances).Describe(), "State")[1][3..]);
        Assert.Equal(
            ["1", "0.75", .. cells.Split('|')],
            Table(new GaussianMixture([0.25, 0.75], means, type, covariances).Describe(), "Component")[1]);
    }

    [Theory]
    [InlineData("a\nb\r\tc", @"a\nb\r\tc")]
    [InlineData("\u001b[31mred", @"\u001B[31mred")]
    [InlineData("a\u202Eb\u2066\u2028\u0085", @"a\u202Eb\u2066\u2028\u0085")]
    [InlineData(" ", "\" \"")]
    [InlineData("a_very_long_name_that_ends_in_number_17", "a_very_long_name_...umber_17")]
    [InlineData("😀😀😀😀😀😀😀😀😀😀😀😀😀😀😀x", "😀😀😀😀😀😀😀😀...😀😀😀😀x")]
    public void A_name_stays_on_its_line_as_text(string name, string shown)
    {
        string text = new CategoricalHmm([1, 0], Even, Even, stateNames: [name, "z"], symbolNames: [name, "z"]).Describe();

        Assert.Equal([shown, "z"], Column(text, "State"));
        Assert.Equal(["0.5", "0.5"], Column(text, $"P({shown})"));
        Assert.DoesNotContain(string.Concat(Lines(text)), char.IsControl);
    }

    [Fact]
    public void Large_models_say_what_they_leave_out()
    {
        double[] words = [.. Enumerable.Repeat(0.5 / 49_999, 50_000)], pixels = new double[784];
        words[41_234] = 0.5;
        double[][] rows = [.. Enumerable.Repeat<double[]>([0.25, 0.25, 0.25, 0.25], 1024)];
        (string Text, string Expected)[] cases =
        [
            (new CategoricalHmm([1], [[1]], [words]).Describe(), "41234: 0.5  0: 1e-5"),
            (new CategoricalHmm([1], [[1]], [words]).Describe(), "likeliest 6 of 50000 symbols"),
            (new GaussianHmm([1], [[1]], [pixels], CovarianceType.Spherical, [[1]]).Describe(), "first 6 of 784 dimensions"),
            (new BernoulliMixture([1], [pixels]).Describe(), "first 10 of 784 dimensions"),
            (new MarkovChain(5, [1, .. new double[1023]], rows).Describe(), "commonest 50 of 1024 contexts"),
            (new PoissonHmm(states: 200).Describe(), "first 50 of 200 states"),
        ];

        Assert.All(cases, each => Assert.Contains(each.Expected, each.Text, StringComparison.Ordinal));
        Assert.All(cases, each => Assert.InRange(each.Text.Length, 1, 6000));
    }

    [Fact]
    public void A_diagram_lists_the_likeliest_symbols_and_of_equals_the_first()
    {
        var model = new CategoricalHmm([1], [[1]], [[0.1, 0, 0.1, 0.3, 0.1, 0.05, 0.2, 0.1, 0.05]]);

        Assert.Contains(@"0\n3: 0.3\n6: 0.2\n0: 0.1\n2: 0.1\n4: 0.1\n7: 0.1\n...", model.ToDot(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_model_without_parameters_shows_which_transitions_it_has()
    {
        string text = new PoissonHmm(2, 1, Topology.LeftToRight, endState: true).Describe();

        Assert.Equal("PoissonHmm: 2 states, 1 dimension, an end state, not trained", Lines(text)[0]);
        Assert.Equal([["?", "?"], ["-", "?"]], Table(text, "From").Select(row => row[3..]));
    }

    [Fact]
    public void A_linear_system_labels_its_matrices()
    {
        string text = new LinearDynamicalSystem(
            [52.520008, 0], [[1e-10, 0], [0, 1]], [[0.99995, 2], [3, 4]], [[5, 0], [0, 6]], [[7, 8]], [[9]],
            observationOffset: [10], control: [[11], [12]]).Describe();

        Assert.Equal("z(t) = A z(t-1) + B u(t) + N(0, Q); x(t) = C z(t) + d + N(0, R)", Lines(text)[1]);
        Assert.Equal([["z0", "0.99995", "2"], ["z1", "3", "4"]], Table(text, "Transition A"));
        Assert.Equal([["z0", "11"], ["z1", "12"]], Table(text, "Control B"));
        Assert.Equal([["z0", "5", "0"], ["z1", "0", "6"]], Table(text, "Transition covariance Q"));
        Assert.Equal([["x0", "7", "8", "10"]], Table(text, "Observation C"));
        Assert.Equal([["x0", "9"]], Table(text, "Observation covariance R"));
        Assert.Equal(["z0", "1e-10", "0", "52.520008"], Table(text, "Initial covariance")[0]);
    }

    [Fact]
    public void Pca_divides_the_variance_among_its_latents_and_their_principal_axes()
    {
        // Axes of lengths 3 and 1, with the latents turned by the angle whose cosine is 0.6.
        double[][] loadings = [[1.8, 2.4], [-0.8, 0.6], [0, 0], [0, 0]];

        string[][] alone = Table(new ProbabilisticPca(new double[4], loadings, 0.5).Describe(), "Source");
        string mixed = new PpcaMixture([1], [new double[4]], [loadings], [0.5]).Describe();

        AssertNumbers([3.88, 3.88 / 12, 9.0 / 12], alone[0][1..]);
        AssertNumbers([6.12, 6.12 / 12, 1.0 / 12], alone[1][1..]);
        Assert.Equal(["noise, 0.5 a dimension", "2", "0.1667"], alone[2]);
        Assert.Equal(["0", "1", "0 ± 3.082", "0 ± 1.225"], Table(mixed, "Component")[0][..4]);
        Assert.Contains(Lines(mixed), line => Cells(line).SequenceEqual(alone[1]));
    }

    [Fact]
    public void ToString_is_the_class_and_its_shape_and_heads_the_description()
    {
        (dynamic Model, string Text)[] cases =
        [
            (new GaussianHmm(3, 2), "GaussianHmm: 3 states, 2 dimensions, full covariances"),
            (new GaussianMixtureHmm(1, 2, 4, CovarianceType.Tied),
                "GaussianMixtureHmm: 1 state, 4 components, 2 dimensions, tied covariances"),
            (new CategoricalHmm(2, 6), "CategoricalHmm: 2 states, 6 symbols"),
            (new LogDensityHmm(2), "LogDensityHmm: 2 states"),
            (new CustomHmm<double>(new Flat(), 2), "CustomHmm: 2 states, 1 dimension, family Flat"),
            (new MarkovChain(4, 2), "MarkovChain: 4 states, order 2"),
            (new LinearDynamicalSystem(4, 2, 1), "LinearDynamicalSystem: 4 states, 2 dimensions, 1 control"),
            (new GaussianMixture(2, 3, CovarianceType.Diagonal),
                "GaussianMixture: 2 components, 3 dimensions, diagonal covariances"),
            (new BinomialMixture(2, 1, 10), "BinomialMixture: 2 components, 1 dimension, 10 trials"),
            (new ProbabilisticPca(5, 2), "ProbabilisticPca: 5 dimensions, 2 latents"),
            (new PpcaMixture(1, 5, 2), "PpcaMixture: 1 component, 5 dimensions, 2 latents"),
        ];

        foreach ((dynamic model, string text) in cases)
        {
            Assert.Equal($"{text}, not trained", ((object)model).ToString());
            Assert.Equal($"{text}, not trained", Lines((string)model.Describe())[0]);
        }
    }

    [Fact]
    public void A_generated_class_has_its_own_name_and_describes_its_kind()
    {
        Assert.Equal("Calls: 2 states, 1 dimension, not trained", new Calls().ToString());
        Assert.Equal("Calls (PoissonHmm): 2 states, 1 dimension, not trained", Lines(new Calls().Describe())[0]);
    }

    [Fact]
    public void A_derived_class_can_make_its_description_its_ToString()
    {
        Assert.Equal(["7"], Column(new Wordy().ToString(), "Rate"));
        Assert.Equal([["0", "0.25"], ["1", "8"]], Table(new Coins().ToString(), "Parameter"));
    }

    private sealed class Wordy() : PoissonHmm([1], [[1]], [[7]])
    {
        public override string ToString() => Describe();
    }

    private sealed class Flat : IEmissionFamily<double>
    {
        public int ParameterCount => 1;

        public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) => 0;
    }
}

internal sealed class Coins() : CustomLatentModel<int>("coins", 1, [0.25, 8], 1)
{
    public override string ToString() => Describe();

    protected override void Start(RowBatch<int> data, Span<double> parameters, FitOptions options, Random random)
    {
    }

    protected override double ExpectRow(ReadOnlySpan<int> row, double weight, Span<double> sums) => 0;

    protected override void Update(ReadOnlySpan<double> sums, Span<double> parameters, FitOptions options)
    {
    }
}
