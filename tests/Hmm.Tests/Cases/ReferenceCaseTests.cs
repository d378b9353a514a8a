using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Cases;

public sealed class ReferenceCaseTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Cases", "Data");

    public static IEnumerable<object[]> Cases =>
        from name in CompiledCases.ByName.Keys
        from origin in Enum.GetValues<Origin>()
        select new object[] { name, origin };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Results_are_those_of_the_reference_library(string name, Origin origin)
    {
        var reference = JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, name + ".json")))!;
        if (name.StartsWith("gaussian", StringComparison.Ordinal))
        {
            Check(name, origin, reference, double.NaN);
        }
        else
        {
            Check(name, origin, reference, Observation.Missing);
        }
    }

    private static void Check<T>(string name, Origin origin, JsonNode reference, T missing)
        where T : unmanaged
    {
        var parameters = ParametersOf<T>(reference);
        T[][] sequences = [.. reference["sequences"].Deserialize<T?[][]>()!.Select(s => Array.ConvertAll(s, x => x ?? missing))];
        HiddenMarkovModel<T> Create() =>
            origin == Origin.ModelFile ? (HiddenMarkovModel<T>)CompiledCases.ByName[name]() : parameters.Build(origin);

        Agree.Bits(Create(), parameters.Build(Origin.Dynamic).ParseLike(reference["model"]!.ToJsonString()));
        Strategies.ForEach(Create, model =>
        {
            Assert.Equal(origin != Origin.Dynamic, model.IsSpecialized);
            Agree.Bits(parameters.Build(Origin.Dynamic), model);
            CheckScores(reference, parameters, sequences, model);
            CheckRows(reference, sequences[0], model);
            if (reference["fit"] is { } fit)
            {
                CheckFit(fit, sequences, model);
            }
        });
    }

    private static void CheckScores<T>(JsonNode reference, Parameters<T> parameters, T[][] sequences, HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        double[] likelihoods = Numbers(reference["logLikelihood"]), best = Numbers(reference["viterbi"]);
        var batch = new double[sequences.Length];
        model.LogLikelihood(sequences, batch);
        Agree.Logs(likelihoods, batch, "batch");
        foreach (var (s, sequence) in sequences.Index())
        {
            Agree.Log(likelihoods[s], model.LogLikelihood(sequence));
            if (double.IsNegativeInfinity(best[s]))
            {
                Assert.Throws<ImpossibleSequenceException>(() => model.Viterbi(sequence));
                continue;
            }

            var (path, score) = model.Viterbi(sequence);
            Agree.Logs([best[s], best[s]], [score, parameters.Score(sequence, path)], "Viterbi");
            if (s == 0 && reference["path"] is { } expected)
            {
                Assert.Equal(expected.Deserialize<int[]>(), path);
            }
        }
    }

    private static void CheckRows<T>(JsonNode reference, T[] sequence, HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        var rows = new double[sequence.Length / model.Dimensions * model.States];
        Check("filtered", model.Forward(sequence, rows));
        Check("beta", model.Backward(sequence, rows));
        Check("smoothed", model.Smooth(sequence, rows));

        void Check(string member, double logLikelihood)
        {
            Agree.Log(Numbers(reference["logLikelihood"])[0], logLikelihood, member);
            foreach (var (k, step) in reference["steps"].Deserialize<int[]>()!.Index())
            {
                Close(Numbers(reference[member]![k]), rows.AsSpan(step * model.States, model.States), $"{member} at {step}");
            }
        }
    }

    private static void CheckFit<T>(JsonNode fit, T[][] sequences, HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        var frozen = fit["frozen"].Deserialize<string[]>()!
            .Aggregate(ParameterGroups.None, (all, group) => all | Enum.Parse<ParameterGroups>(group));
        int iterations = (int)fit["iterations"]!;

        var result = model.Fit(sequences, new FitOptions { MaxIterations = iterations, Tolerance = 0, Frozen = frozen });

        Assert.Equal(iterations, result.Iterations);
        Agree.Log((double)fit["logLikelihood"]!, result.LogLikelihood, "Fit");
        Close(Agree.Flatten(ParametersOf<T>(fit).Build(Origin.Dynamic)), Agree.Flatten(model), "parameters");
    }

    private static void Close(double[] expected, ReadOnlySpan<double> actual, string what) =>
        Agree.Within(expected, actual, what, value => 1e-7 + (1e-6 * Math.Abs(value)));

    private static Parameters<T> ParametersOf<T>(JsonNode parent)
        where T : unmanaged
    {
        JsonNode model = parent["model"]!;
        double[] initial = Numbers(model["initial"]);
        double[]? final = model["final"].Deserialize<double[]>();
        double[][] transitions = Rows("transitions")!;
        return (Parameters<T>)((string)model["model"]! switch
        {
            "categorical-hmm" => (object)new Parameters(initial, transitions, Rows("emissions")!, final),
            "poisson-hmm" => new PoissonParameters(initial, transitions, Rows("rates")!, final),
            "bernoulli-hmm" => new BernoulliParameters(initial, transitions, Rows("probabilities")!, final),
            _ => new GaussianParameters(
                initial, transitions, Rows("means")!, Enum.Parse<CovarianceType>((string)model["covarianceType"]!, true),
                Rows("covariances")!, final, Rows("weights")),
        });

        double[][]? Rows(string member) => model[member].Deserialize<double[][]>();
    }

    private static double[] Numbers(JsonNode? array) =>
        [.. array!.AsArray().Select(number => double.Parse(number!.ToString(), CultureInfo.InvariantCulture))];
}
