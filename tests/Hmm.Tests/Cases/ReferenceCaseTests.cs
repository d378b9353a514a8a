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
        from file in Directory.GetFiles(Folder, "categorical-*.json").Order()
        from origin in Enum.GetValues<Origin>()
        select new object[] { Path.GetFileNameWithoutExtension(file), origin };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Results_are_those_of_the_reference_library(string name, Origin origin)
    {
        var reference = JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, name + ".json")))!;
        var parameters = ParametersOf(reference);
        int[][] sequences =
            [.. reference["sequences"].Deserialize<int?[][]>()!.Select(s => Array.ConvertAll(s, x => x ?? Observation.Missing))];

        Strategies.ForEach(origin == Origin.ModelFile ? CompiledCases.ByName[name] : () => parameters.Build(origin), model =>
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

    private static void CheckScores(JsonNode reference, Parameters parameters, int[][] sequences, CategoricalHmm model)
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
        }
    }

    private static void CheckRows(JsonNode reference, int[] sequence, CategoricalHmm model)
    {
        var rows = new double[sequence.Length * model.States];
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

    private static void CheckFit(JsonNode fit, int[][] sequences, CategoricalHmm model)
    {
        var frozen = fit["frozen"].Deserialize<string[]>()!
            .Aggregate(ParameterGroups.None, (all, group) => all | Enum.Parse<ParameterGroups>(group));
        int iterations = (int)fit["iterations"]!;

        var result = model.Fit(sequences, new FitOptions { MaxIterations = iterations, Tolerance = 0, Frozen = frozen });

        Assert.Equal(iterations, result.Iterations);
        Agree.Log((double)fit["logLikelihood"]!, result.LogLikelihood, "Fit");
        Close(Agree.Flatten(ParametersOf(fit).Build(Origin.Dynamic)), Agree.Flatten(model), "parameters");
    }

    private static void Close(double[] expected, ReadOnlySpan<double> actual, string what) =>
        Agree.Within(expected, actual, what, value => 1e-7 + (1e-6 * Math.Abs(value)));

    private static Parameters ParametersOf(JsonNode parent) =>
        parent["model"].Deserialize<Parameters>(JsonSerializerOptions.Web)!;

    private static double[] Numbers(JsonNode? array) =>
        [.. array!.AsArray().Select(number => double.Parse(number!.ToString(), CultureInfo.InvariantCulture))];
}
