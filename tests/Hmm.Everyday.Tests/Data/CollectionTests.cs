namespace Hmm.Everyday.Tests.Data;

/// <summary>Each kind of collection gives exactly what the flat array of its values gives.</summary>
public sealed partial class CollectionTests
{
    // Floats hold these exactly.
    private static readonly double[] Flat = [0.5, 1, 0.25, 2, 4, 5.5, 4.5, 7, 0, 1.5, 5, 6];
    private static readonly double[,] Table = { { 0.5, 1 }, { 0.25, 2 }, { 4, 5.5 }, { 4.5, 7 }, { 0, 1.5 }, { 5, 6 } };
    private static readonly float[,] FloatTable = { { 0.5f, 1 }, { 0.25f, 2 }, { 4, 5.5f }, { 4.5f, 7 }, { 0, 1.5f }, { 5, 6 } };
    private static readonly float[] Floats = [.. FloatTable.Cast<float>()];
    private static readonly List<double> Listed = [.. Flat];
    private static readonly double[][] Halves = [Flat[..6], Flat[6..]];
    private static readonly List<List<double>> Nested = [.. Halves.Select(half => half.ToList())];
    private static readonly FitOptions Brief = new() { MaxIterations = 2 };

    private enum Health { Well, Ill }

    private enum Feeling { Fine, Cold, Dizzy }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_hmm_infers_from_lists_tables_and_floats(bool generated)
    {
        GaussianHmm m = Gaussian(generated);
        Same(m.LogLikelihood(Flat), m.LogLikelihood(Listed), m.LogLikelihood(Table), m.LogLikelihood(Floats));
        Same(m.LogLikelihood(Flat), m.LogLikelihood(FloatTable), m.LogLikelihood(Flat.Select(value => value)));
        Same(m.Viterbi(Flat), m.Viterbi(Listed), m.Viterbi(Table), m.Viterbi(Floats), m.Viterbi(FloatTable));
        Same(m.Forward(Flat), m.Forward(Listed), m.Forward(Table), m.Forward(Floats), m.Forward(FloatTable));
        Same(m.Smooth(Flat), m.Smooth(Listed), m.Smooth(Table), m.Smooth(Floats), m.Smooth(FloatTable));
        Same(m.DecodePosterior(Flat), m.DecodePosterior(Listed), m.DecodePosterior(Table), m.DecodePosterior(Floats));
        Same(m.DecodePosterior(Flat), m.DecodePosterior(FloatTable));
        Same(m.LogLikelihood(Halves), m.LogLikelihood(Nested), m.LogLikelihood(Flat.Chunk(6)));
        Same(m.Viterbi(Halves), m.Viterbi(Nested));
        Same(m.Forward(Halves), m.Forward(Nested));
        Same(m.Smooth(Halves), m.Smooth(Nested));
        Same(m.DecodePosterior(Halves), m.DecodePosterior(Nested));
        Same(m.LogLikelihood(new double[][] { [0, 1, 4, 5], [1, 2] }), m.LogLikelihood([[0, 1, 4, 5], [1, 2]]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_hmm_trains_on_lists_tables_and_floats(bool generated)
    {
        List<int> states = [0, 0, 1, 1, 0, 1];
        SameFit(
            m => m.Fit(Flat, Brief), m => m.Fit(Listed, Brief), m => m.Fit(Table, Brief), m => m.Fit(Floats, Brief),
            m => m.Fit(FloatTable, Brief));
        SameFit(m => m.Fit(Halves, Brief), m => m.Fit(Nested, Brief), m => m.Fit([Halves[0], Halves[1]], Brief));
        SameFit(
            m => m.FitSupervised(Flat, [.. states]), m => m.FitSupervised(Flat, states), m => m.FitSupervised(Listed, states),
            m => m.FitSupervised(Table, states), m => m.FitSupervised(Floats, states), m => m.FitSupervised(FloatTable, states));
        SameFit(
            m => m.FitSupervised(Halves, states.Chunk(3).ToArray()), m => m.FitSupervised(Nested, states.Chunk(3)),
            m => m.FitSupervised(Halves, [[0, 0, 1], [1, 0, 1]]), m => m.FitSupervised(Sequences.Batch(Nested), states.Chunk(3)));
        Assert.ThrowsAny<OperationCanceledException>(() => Gaussian(generated).Fit(Listed, null, new CancellationToken(true)));

        void SameFit(params Action<GaussianHmm>[] fits) => Same([.. fits.Select(fit =>
        {
            GaussianHmm model = Gaussian(generated);
            fit(model);
            return model.ToJson();
        })]);
    }

    [Fact]
    public void Bytes_enums_and_literals_mean_what_they_did()
    {
        var m = new Patient([0.6, 0.4], [[0.7, 0.3], [0.4, 0.6]], [[0.5, 0.4, 0.1], [0.1, 0.3, 0.6]]);
        List<int> list = [0, 1, 2];
        Assert.Equal(0.03628, Math.Exp(m.LogLikelihood(list)), 1e-12);
        Same(m.LogLikelihood(list), m.LogLikelihood([0, 1, 2]), m.LogLikelihood(new byte[] { 0, 1, 2 }));
        Same(m.LogLikelihood(new byte[][] { [0, 1], [1, 2] }), m.LogLikelihood([[0, 1], [1, 2]]));
        Assert.Equal([Health.Well, Health.Well, Health.Ill], m.Viterbi([Feeling.Fine, Feeling.Cold, Feeling.Dizzy]).Path);
        Assert.Equal(0, ((CategoricalHmm)m).LogLikelihood([]));
        Same(m.Clone().Fit([0, 1, 2], null).LogLikelihood, m.Clone().Fit(list, null).LogLikelihood);
        Assert.Equal(0, Allocations.Of(() => m.LogLikelihood(list)));
    }

    [Fact]
    public void A_table_of_the_wrong_width_is_refused_and_changes_nothing()
    {
        GaussianHmm model = Gaussian(generated: false);
        string before = model.ToJson();
        Assert.Contains("The array is 2 by 6, but the model takes rows of 2. The data looks transposed",
            Message(() => model.Fit(new double[2, 6])), StringComparison.Ordinal);
        Assert.DoesNotContain("transposed", Message(() => model.Viterbi(new float[3, 4])), StringComparison.Ordinal);
        Assert.Contains("rows of 3", Message(() => new PoissonHmm(2, 3).Fit(new int[6, 2])), StringComparison.Ordinal);
        Assert.Equal(before, model.ToJson());
        Assert.Equal("sequence", Assert.Throws<ArgumentNullException>(() => model.Fit((List<double>)null!)).ParamName);
    }

    [Fact]
    public void A_markov_chain_takes_lists()
    {
        List<int> list = [0, 1, 1, 0, 1];
        var chain = new MarkovChain(states: 2);
        chain.Fit(list);
        Assert.Equal([0, 1, 0.5, 0.5], chain.Transitions.ToArray());
        Assert.Equal(Math.Log(0.25), chain.LogLikelihood(list), 1e-12);
        Assert.Equal([0.5, 0.5], chain.Predict(list, steps: 1));
        chain.Fit([[0, 0], [0, 1, 0]]);
        Assert.Equal([0.5, 0.5, 1, 0], chain.Transitions.ToArray());
        Assert.Equal([0.5, 0.25], chain.LogLikelihood([[0, 1], [0, 0, 0]]).Select(score => Math.Round(Math.Exp(score), 12)));
    }

    [Fact]
    public void A_row_of_a_linear_system_has_its_controls()
    {
        var m = new LinearDynamicalSystem([0], [[1]], [[0.9]], [[1]], [[1]], [[1]], control: [[0.5]]);
        Same(m.LogLikelihood(Flat), m.LogLikelihood(Listed), m.LogLikelihood(Table), m.LogLikelihood(Floats));
        Same(m.LogLikelihood(Flat), m.LogLikelihood(FloatTable));
        Same(m.Filter(Flat), m.Filter(Listed), m.Filter(Table), m.Filter(Floats), m.Filter(FloatTable));
        Same(m.Smooth(Flat), m.Smooth(Listed), m.Smooth(Table), m.Smooth(Floats), m.Smooth(FloatTable));
        Same(m.LogLikelihood(Halves), m.LogLikelihood(Nested));
        Same(m.Clone().Fit(Halves, Brief).LogLikelihood, m.Clone().Fit(Nested, Brief).LogLikelihood);
        Same(
            m.Clone().Fit(Flat, Brief).LogLikelihood, m.Clone().Fit(Listed, Brief).LogLikelihood,
            m.Clone().Fit(Table, Brief).LogLikelihood, m.Clone().Fit(Floats, Brief).LogLikelihood,
            m.Clone().Fit(FloatTable, Brief).LogLikelihood);
        Assert.Contains("rows of 2", Message(() => m.Smooth(new double[6, 1])), StringComparison.Ordinal);
    }

    [Fact]
    public void A_classifier_takes_lists_tables_and_floats()
    {
        SequenceClassifier<double> Create() => new([Gaussian(generated: false), Gaussian(generated: true)]);
        List<int> classes = [1, 0];
        SequenceClassifier<double> c = Create();
        Same(
            c.Fit(Halves, [1, 0], Brief)[0].LogLikelihood, Create().Fit(Nested, classes, Brief)[0].LogLikelihood,
            Create().Fit(Halves, classes, Brief)[0].LogLikelihood);
        Assert.Equal(classes, c.Classify(Nested).Classes);
        Assert.Equal(classes, Nested.Select(sequence => c.Classify(sequence)));
        double[][] p = [.. Enumerable.Range(0, 4).Select(_ => new double[2])];
        Same(c.Classify(Flat, p[0]), c.Classify(Table, p[1]), c.Classify(Floats, p[2]), c.Classify(FloatTable, p[3]));
        Same(p);
    }

    [Fact]
    public void To_a_latent_model_an_array_of_arrays_is_rows()
    {
        (double[][] rows, float[][] floats) = ([.. Flat.Chunk(2)], [.. Floats.Chunk(2)]);
        GaussianMixture m = new(2, 2), other = new(2, 2);
        Same(m.Fit(Flat, Brief).LogLikelihood, other.Fit(rows, Brief).LogLikelihood);
        Same(m.LogLikelihood(Flat), m.LogLikelihood(rows), m.LogLikelihood(floats), m.LogLikelihood(Table));
        Same(m.LogDensities(Flat), m.LogDensities(Listed), m.LogDensities(Floats), m.LogDensities(FloatTable));
        Same(m.Assign(Flat), m.Assign(rows), m.Assign(floats), m.Assign(Table), m.Assign(Listed));
        Same(m.Responsibilities(Flat), m.Responsibilities(rows), m.Responsibilities(FloatTable));
        Same(m.LogDensities([16_777_217, 0]), m.LogDensities([[16_777_217, 0]]));

        var pca = new ProbabilisticPca(dimensions: 2, latents: 1);
        pca.Fit(Table, Brief);
        Same(pca.Transform(Flat), pca.Transform(rows), pca.Transform(floats), pca.Transform(Table), pca.Transform(Floats));
        Assert.Contains("Row 0 has length 6, but the model takes rows of 2. The data looks transposed",
            Message(() => m.Assign(Halves)), StringComparison.Ordinal);
    }

    private static GaussianHmm Gaussian(bool generated)
    {
        string json = new GaussianHmm(
            [0.5, 0.5], [[0.7, 0.3], [0.4, 0.6]], [[0, 1], [5, 6]], CovarianceType.Diagonal, [[1, 1], [1, 2]]).ToJson();
        return generated ? Regimes.Parse(json) : GaussianHmm.Parse(json);
    }

    private static void Same<T>(params T[] results) =>
        Assert.All(results, result => Assert.Equal(Parts(results[0]), Parts(result)));

    /// <summary>A tuple compares its arrays by reference, and an array of its parts compares them by value.</summary>
    private static object?[] Parts(object? result) => result is System.Runtime.CompilerServices.ITuple tuple
        ? [.. Enumerable.Range(0, tuple.Length).Select(i => tuple[i])]
        : [result];

    private static string Message(Action call) => Assert.Throws<ArgumentException>(call).Message;

    [HiddenMarkovModel(States = 2, Dimensions = 2, Covariance = CovarianceType.Diagonal)]
    private sealed partial class Regimes;

    [HiddenMarkovModel<Health, Feeling>]
    private sealed partial class Patient;
}
