using System.Text.Json;
using System.Text.Json.Nodes;
using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

public sealed partial class SystemCaseTests
{
    private static readonly Dictionary<string, Func<LinearDynamicalSystem>> Compiled = new()
    {
        ["lds-em"] = () => new CaseEm(),
        ["lds-missing"] = () => new CaseMissing(),
        ["lds-nile"] = () => new CaseNile(),
        ["lds-one-step"] = () => new CaseOneStep(),
        ["lds-tracking"] = () => new CaseTracking(),
    };

    [Theory]
    [OnEveryPath("lds-em"), OnEveryPath("lds-missing"), OnEveryPath("lds-nile")]
    [OnEveryPath("lds-one-step"), OnEveryPath("lds-tracking")]
    public void Results_are_those_of_the_reference_library(Origin origin, string name)
    {
        JsonNode reference =
            JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Cases", "Data", name + ".json")))!;
        Equations equations = Read(reference["model"]!);
        LinearDynamicalSystem model = origin == Origin.ModelFile ? Compiled[name]() : equations.Build(origin);
        Assert.Equal(origin != Origin.Dynamic, model.IsSpecialized);
        Assert.Equal(equations.Flat, Equations.Of(model).Flat);
        double[][] sequences =
            [.. reference["sequences"].Deserialize<double?[][]>()!.Select(s => Array.ConvertAll(s, x => x ?? double.NaN))];
        double[] likelihoods = reference["logLikelihood"].Deserialize<double[]>()!;
        Agree.Logs(likelihoods, model.LogLikelihood(sequences), "batch");
        Agree.Log(likelihoods[0], model.LogLikelihood(sequences[0]));
        CheckEstimates("filtered", model.Filter(sequences[0]));
        CheckEstimates("smoothed", model.Smooth(sequences[0]));
        if (reference["fit"] is not { } expected)
        {
            return;
        }

        ParameterGroups frozen = expected["frozen"].Deserialize<string[]>()!
            .Aggregate(ParameterGroups.None, (all, group) => all | Enum.Parse<ParameterGroups>(group));
        LinearDynamicalSystem trained = model.Clone();
        FitResult fit =
            trained.Fit(sequences, new() { MaxIterations = (int)expected["iterations"]!, Tolerance = 0, Frozen = frozen });
        Agree.Log((double)expected["logLikelihood"]!, fit.LogLikelihood);
        Within(Read(expected["model"]!).Flat, Equations.Of(trained).Flat, "fit");
        if (reference["optimum"] is { } optimum)
        {
            fit = model.Fit(sequences, new() { Frozen = frozen });
            Assert.Equal(StopReason.Converged, fit.StopReason);
            Assert.Equal(1, fit.LogLikelihood / (double)optimum, 1e-6);
        }

        void CheckEstimates(string member, (double[] Means, double[] Covariances, double LogLikelihood) actual)
        {
            int n = model.States;
            Agree.Log(likelihoods[0], actual.LogLikelihood);
            foreach ((int k, int t) in reference["steps"].Deserialize<int[]>()!.Index())
            {
                Within(reference[member]![k].Deserialize<double[]>(), actual.Means.AsSpan(t * n, n), member);
                Within(
                    reference[member + "Covariances"]![k].Deserialize<double[]>(), actual.Covariances.AsSpan(t * n * n, n * n),
                    member);
            }
        }
    }

    private static Equations Read(JsonNode model) => Equations.Of(LinearDynamicalSystem.Parse(model.ToJsonString()));

    private static void Within(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, string what) =>
        Agree.Within(expected, actual, what, value => 1e-7 + (1e-6 * Math.Abs(value)));

    [LinearDynamicalSystem(ModelFile = "lds-em.hmm.json")]
    internal sealed partial class CaseEm;

    [LinearDynamicalSystem(ModelFile = "lds-missing.hmm.json")]
    internal sealed partial class CaseMissing;

    [LinearDynamicalSystem(ModelFile = "lds-nile.hmm.json")]
    internal sealed partial class CaseNile;

    [LinearDynamicalSystem(ModelFile = "lds-one-step.hmm.json")]
    internal sealed partial class CaseOneStep;

    [LinearDynamicalSystem(ModelFile = "lds-tracking.hmm.json")]
    internal sealed partial class CaseTracking;
}
