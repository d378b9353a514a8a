using System.Diagnostics;
using System.Reflection;

namespace Hmm.Everyday.Tests.Descriptions;

public sealed class DebuggerTests
{
    private static readonly double[][] Rows = [[0.875, 0.125], [0.25, 0.75]];

    public static TheoryData<string, string> Cells => new()
    {
        { "categorical", "transitions/[0] fair/[1] loaded = 0.125" },
        { "categorical", "emissions/[1] loaded/[0] heads = 0.25" },
        { "categorical", "emissions/[1] loaded = 0.25, 0.75" },
        { "categorical", @"symbolNames = heads, a\nb" },
        { "tied", "covariances/[0]/[0] = 0.1234567890123" },
        { "tied", "means/[1] high = 2" },
        { "generated", "rates/[1]/[0] = 15" },
        { "chain", "transitions/[2] wet dry/[1] wet = 0.125" },
        { "system", "observationCovariance/[0]/[0] = 6" },
        { "mixture", "loadings/[0]/[1]/[0] = 4" },
        { "custom", "parameters = 0.25, 8" },
    };

    [Theory]
    [MemberData(nameof(Cells))]
    public void A_debugger_shows_the_parameters_as_named_rows(string kind, string line)
    {
        object model = kind switch
        {
            "categorical" => new CategoricalHmm([1, 0], Rows, Rows, null, ["fair", "loaded"], ["heads", "a\nb"]),
            "tied" => new GaussianHmm([1, 0], Rows, [[1], [2]], CovarianceType.Tied, [[0.1234567890123]], null, ["low", "high"]),
            "generated" => new Calls([1, 0], Rows, [[2], [15]]),
            "chain" => new MarkovChain(2, [1, 0, 0, 0], [.. Rows, .. Rows], ["dry", "wet"]),
            "system" => new LinearDynamicalSystem([1], [[2]], [[3]], [[4]], [[5]], [[6]]),
            "mixture" => new PpcaMixture([1], [[1, 2]], [[[3], [4]]], [5]),
            _ => new Coins(),
        };

        Assert.Contains(line, Expand(ProxyOf(model), ""));
    }

    [Fact]
    public void A_model_without_parameters_opens_without_an_exception()
    {
        object[] models =
            [new Calls(), new LogDensityHmm(2), new MarkovChain(2), new LinearDynamicalSystem(1, 1), new GaussianMixture(2, 2)];

        Assert.All(models, model => Assert.Contains("HasParameters = False", Expand(ProxyOf(model), "").ToArray()));
    }

    [Fact]
    public void A_batch_shows_its_count()
    {
        SequenceBatch<int> batch = new int[][] { [0], [1, 2] };

        Assert.Equal("Count = 2", Evaluate(batch, batch.GetType().GetCustomAttribute<DebuggerDisplayAttribute>()!.Value));
    }

    /// <summary>Finds the nearest class that names a proxy, and closes the proxy with that class's type arguments.</summary>
    private static object ProxyOf(object model)
    {
        Type owner = model.GetType();
        while (!owner.IsDefined(typeof(DebuggerTypeProxyAttribute), inherit: false))
        {
            owner = owner.BaseType!;
        }

        Type proxy = Type.GetType(owner.GetCustomAttribute<DebuggerTypeProxyAttribute>()!.ProxyTypeName, throwOnError: true)!;
        return Activator.CreateInstance(proxy.IsGenericType ? proxy.MakeGenericType(owner.GetGenericArguments()) : proxy, model)!;
    }

    /// <summary>Every line that can be opened, after the names of those above it.</summary>
    private static IEnumerable<string> Expand(object view, string path)
    {
        foreach (PropertyInfo property in view.GetType().GetProperties())
        {
            DebuggerBrowsableState? state = property.GetCustomAttribute<DebuggerBrowsableAttribute>()?.State;
            if (state is null)
            {
                yield return $"{path}{property.Name} = {property.GetValue(view)}";
            }

            foreach (object row in state == DebuggerBrowsableState.RootHidden ? (object[])property.GetValue(view)! : [])
            {
                DebuggerDisplayAttribute display = row.GetType().GetCustomAttribute<DebuggerDisplayAttribute>()!;
                string name = path + Evaluate(row, display.Name!);
                foreach (string line in Expand(row, $"{name}/").Prepend($"{name} = {Evaluate(row, display.Value)}"))
                {
                    yield return line;
                }
            }
        }
    }

    private static string Evaluate(object target, string display) => string.Concat(display.Split('{', '}').Select(
        (part, i) => i % 2 == 0 ? part : target.GetType().GetProperty(part.Split(',')[0])!.GetValue(target)));
}
