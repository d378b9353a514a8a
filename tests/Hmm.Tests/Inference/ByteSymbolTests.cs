using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed partial class ByteSymbolTests
{
    internal enum Region
    {
        Plain,
        Island,
    }

    internal enum Nucleotide : byte
    {
        A,
        C,
        G,
        T,
    }

    [Theory]
    [InlineData(Origin.Generated, ModelKind.Dense, 5, 5)]
    [InlineData(Origin.Dynamic, ModelKind.EndState, 3, 7)]
    [InlineData(Origin.Dynamic, ModelKind.Tiniest, 9, 255)]
    [InlineData(Origin.Dynamic, ModelKind.Dense, 24, 60, 12)]
    public void Bytes_give_the_bits_that_integers_do(Origin origin, ModelKind kind, int states, int symbols, int classes = 1)
    {
        var random = new Random(1);
        Parameters parameters = random.Model(kind, states, symbols);
        if (classes > 1)
        {
            // A state emits only the symbols of its own class.
            double[] RowOf(int state) =>
                [.. Enumerable.Range(0, symbols).Select(x => x % classes == state % classes ? (double)classes / symbols : 0)];
            parameters = parameters with { Emissions = [.. Enumerable.Range(0, states).Select(RowOf)] };
        }

        int[][] numbers = random.Mixed(parameters, 1, 3, 4, 7, 8, 9, 15, 16, 17, 33, 64, 65, 130, 5000);
        byte[][] bytes = Array.ConvertAll(numbers, AsBytes);
        foreach (CategoricalHmm model in new[] { parameters.Build(origin), parameters.Build(origin).Cut(lanes: 4) })
        {
            foreach ((int[] x, byte[] b) in numbers.Zip(bytes))
            {
                Assert.Equal(model.LogLikelihood(x), model.LogLikelihood(b));
                Same(model.Viterbi(x).Path, model.Viterbi(b).Path);
                Same(model.DecodePosterior(x).Path, model.DecodePosterior(b).Path);
                Same(model.Forward(x).Filtered, model.Forward(b).Filtered);
                Same(model.Backward(x).Beta, model.Backward(b).Beta);
                Same(model.Smooth(x).Smoothed, model.Smooth(b).Smoothed);
                List<double> expected = [], actual = [];
                model.Smooth(x, (_, rows) => expected.AddRange(rows));
                model.Smooth(b, (_, rows) => actual.AddRange(rows));
                Same([.. expected], actual.ToArray());
            }

            Same(model.LogLikelihood(numbers), model.LogLikelihood(bytes));
            Same(model.LogLikelihood(numbers, 2), model.LogLikelihood(bytes, 2));
            Same(model.Viterbi(numbers).Paths, model.Viterbi(bytes).Paths);
            Same(model.Viterbi(numbers, 2).Paths, model.Viterbi(bytes, 2).Paths);
            Same(model.Forward(numbers).LogScales, model.Forward(bytes).LogScales);
            Same(model.Smooth(numbers).Smoothed, model.Smooth(bytes).Smoothed);
            Same(model.DecodePosterior(numbers).Paths, model.DecodePosterior(bytes).Paths);
            (SufficientStatistics ofNumbers, SufficientStatistics ofBytes) = (model.CreateStatistics(), model.CreateStatistics());
            model.Expect(numbers, ofNumbers);
            model.Expect(bytes, ofBytes);
            Same(ofNumbers.Values.ToArray(), ofBytes.Values.ToArray());
        }
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_fit_with_a_search_and_restarts_is_that_of_integers(Origin origin)
    {
        var random = new Random(2);
        int[] numbers = random.Sample(random.Model(ModelKind.Dense, 2, 4), 600, missing: 0.05);
        CategoricalHmm expected = origin == Origin.Dynamic ? new CategoricalHmm(2, 4) : new Shapes.Dense2x4();
        CategoricalHmm actual = expected.Clone();
        var options = new FitOptions { Restarts = 2, MaxIterations = 12 };

        (FitResult ofNumbers, FitResult ofBytes) = (expected.Fit(numbers, options), actual.Fit(AsBytes(numbers), options));

        Agree.Bits(expected, actual);
        Assert.Equal(ofNumbers.Objectives, ofBytes.Objectives);
        Assert.NotEmpty(ofBytes.Warnings);
        Assert.Equal(ofNumbers.Warnings, ofBytes.Warnings);
    }

    [Fact]
    public void Bytes_follow_the_parameters_of_their_own_model()
    {
        int[] numbers = [0, 1, 1, 3, 2, 0, 0];
        byte[] bytes = AsBytes(numbers);
        var model = new CategoricalHmm(2, 4);
        Assert.Throws<InvalidOperationException>(() => model.LogLikelihood(bytes));
        model.Initialize(numbers);
        double before = model.LogLikelihood(bytes);
        CategoricalHmm clone = model.Clone();

        clone.Fit(bytes, new FitOptions { MaxIterations = 2 });

        Assert.Equal(before, model.LogLikelihood(bytes));
        Assert.NotEqual(before, clone.LogLikelihood(numbers));
        Assert.Equal(clone.LogLikelihood(numbers), clone.LogLikelihood(bytes));
    }

    [Fact]
    public void A_bad_symbol_is_found_at_every_position()
    {
        CategoricalHmm model = new Random(3).Model(ModelKind.Dense, 2, 4).Build(Origin.Dynamic);
        foreach (int length in (int[])[1, 3, 4, 7, 8, 15, 16, 17, 31, 32, 33, 63, 64, 65, 129])
        {
            for (int position = 0; position < length; position++)
            {
                int[] numbers = [.. Enumerable.Range(0, length).Select(t => t % 5 == 4 ? Observation.Missing : t % 5)];
                byte[] bytes = AsBytes(numbers);
                Assert.True(double.IsFinite(model.LogLikelihood(bytes)));
                (numbers[position], bytes[position]) = position % 2 == 0 ? (4, (byte)4) : (int.MinValue + 1, (byte)254);
                string place = $"position {position} of sequence 1";
                Assert.Contains(place, Message(() => model.LogLikelihood(new[] { [0], numbers })), StringComparison.Ordinal);
                Assert.Contains(place, Message(() => model.LogLikelihood(new[] { [0], bytes })), StringComparison.Ordinal);
            }
        }
    }

    [Fact]
    public void Errors_name_their_cause()
    {
        byte[] gaps = [255, 255, 255];
        Assert.Contains("every value is missing", Message(() => new CategoricalHmm(2, 4).Fit(gaps)), StringComparison.Ordinal);
        string tooMany = Assert.Throws<InvalidOperationException>(() => new CategoricalHmm(2, 256).Fit(gaps)).Message;
        Assert.Contains("256 symbols", tooMany, StringComparison.Ordinal);
        var model = new CategoricalHmm([1], [[1]], [[1, 0]]);
        Assert.Equal(2, Assert.Throws<ImpossibleSequenceException>(() => model.Viterbi(new byte[] { 0, 255, 1 })).Step);
        Assert.Contains("null as sequence 1", Message(() => model.Viterbi(new[] { gaps, null! })), StringComparison.Ordinal);
    }

    [Fact]
    public void Calls_on_bytes_allocate_nothing()
    {
        CategoricalHmm model = new Random(4).Model(ModelKind.Dense, 2, 4).Build(Origin.Generated);
        byte[] bytes = AsBytes(model.Sample(10_000, seed: 1).Observations);
        (int[] path, double[] rows) = (new int[bytes.Length], new double[2 * bytes.Length]);
        Assert.Equal(0, Allocations.Of(() => model.LogLikelihood(bytes)));
        Assert.Equal(0, Allocations.Of(() => model.Viterbi(bytes, path)));
        Assert.Equal(0, Allocations.Of(() => model.Smooth(bytes, rows)));
    }

    [Fact]
    public void An_enum_of_bytes_gives_the_results_of_its_numbers()
    {
        var model = new Genome([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[0.4, 0.1, 0.1, 0.4], [0.1, 0.4, 0.4, 0.1]]);
        CategoricalHmm plain = model.Clone();
        (Nucleotide[] bases, Region[] regions) = model.Sample(steps: 50, seed: 1);
        (int[] numbers, int[] states) = plain.Sample(steps: 50, seed: 1);
        Assert.Equal(numbers, bases.Select(each => (int)each));
        (bases[3], numbers[3]) = ((Nucleotide)Observation.MissingByte, Observation.Missing);

        Assert.Equal(["A", "C", "G", "T"], model.SymbolNames!);
        Assert.Equal(plain.Viterbi(numbers).Path, model.Viterbi(bases).Path.Select(each => (int)each));
        Assert.Equal(plain.SmoothPairs(numbers).Pairs, model.SmoothPairs(bases).Pairs);
        Assert.Equal(plain.BestPaths(numbers, 2)[1].LogProbability, model.BestPaths(bases, 2)[1].LogProbability);
        Assert.Equal(plain.Smooth(new[] { numbers, numbers }).Smoothed, model.Smooth(new[] { bases, bases }).Smoothed);
        Assert.Equal(plain.FitSupervised(numbers, states).LogLikelihood, model.FitSupervised(bases, regions).LogLikelihood);
        Agree.Bits(plain, model);
    }

    private static byte[] AsBytes(int[] symbols) =>
        Array.ConvertAll(symbols, symbol => symbol == Observation.Missing ? Observation.MissingByte : (byte)symbol);

    private static void Same<TItem>(TItem[] expected, TItem[] actual) => Assert.True(expected.AsSpan().SequenceEqual(actual));

    private static string Message(Action call) => Assert.Throws<ArgumentException>(call).Message;

    [HiddenMarkovModel<Region, Nucleotide>]
    internal sealed partial class Genome;
}
