using Hmm.Tests.Oracles;

namespace Hmm.Tests.Support;

/// <summary>Kinds of model, each hard in its own way.</summary>
public enum ModelKind
{
    Dense,
    Zeros,
    LeftToRight,
    Periodic,
    Reducible,
    EndState,
    Tiny,
    Tiniest,
    Sticky,
    NeverMixing,
}

/// <summary>Seeded models and data.</summary>
internal static class RandomModels
{
    public static Parameters Model(this Random random, ModelKind family, int states, int symbols)
    {
        double tiny = family == ModelKind.Tiny ? 1e-170 : 1e-300;
        double[] initial = Row(states, i => family == ModelKind.LeftToRight && i > 0 ? 0 : Thinned(i == 0));
        double[][] transitions = Rows(states, (i, j) => family switch
        {
            ModelKind.LeftToRight => j == i ? 10 : j == i + 1 ? 1 : 0,
            ModelKind.Periodic => j == (i + 1) % states || j == (i + states - 1) % states ? 1 : 0,
            ModelKind.Reducible => i % 2 == j % 2 || i == 0 ? 1 : 0,
            ModelKind.Sticky => i == j ? 1 : 1e-6,
            ModelKind.NeverMixing => i == j ? 1 : 0,
            _ => Thinned(j == (i + 1) % states),
        });
        double[][] emissions = Rows(symbols, (i, k) => Thinned(k == i % symbols));
        if (family != ModelKind.EndState)
        {
            return new Parameters(initial, transitions, emissions);
        }

        double[] final = [.. Enumerable.Range(0, states).Select(i => i % 3 == 1 ? 0 : 0.01 + (0.2 * random.NextDouble()))];
        initial = Row(states, _ => 1);
        transitions = [.. transitions.Select((row, i) => Array.ConvertAll(row, p => p * (1 - final[i])))];
        return new Parameters(initial, transitions, emissions, final);

        double Thinned(bool keep) => keep || random.Next(2) == 0 ? 1 : family switch
        {
            ModelKind.Zeros => 0,
            ModelKind.Tiny or ModelKind.Tiniest => tiny,
            _ => 1,
        };

        double[][] Rows(int length, Func<int, int, double> scale) =>
            [.. Enumerable.Range(0, states).Select(i => Row(length, j => scale(i, j)))];

        double[] Row(int length, Func<int, double> scale)
        {
            double[] row = [.. Enumerable.Range(0, length).Select(j => scale(j) * (0.02 + Math.Pow(random.NextDouble(), 2)))];
            double sum = row.Sum();
            return Array.ConvertAll(row, p => p / sum);
        }
    }

    /// <summary>Draws a sequence of a given length from a model.</summary>
    public static T[] Sample<T>(this Random random, Parameters<T> model, int length, double missing = 0)
        where T : unmanaged => random.Walk(model, length, missing, row => row);

    /// <summary>Draws a possible but unlikely sequence: whatever the model allows is taken as equally probable.</summary>
    public static T[] Unlikely<T>(this Random random, Parameters<T> model, int length, double missing = 0)
        where T : unmanaged => random.Walk(model, length, missing, row => Array.ConvertAll(row, p => (double)Math.Sign(p)));

    /// <summary>Draws a sequence of each length, by turns typical, unlikely, and typical with missing values.</summary>
    public static T[][] Mixed<T>(this Random random, Parameters<T> model, params IEnumerable<int> lengths)
        where T : unmanaged =>
        [.. lengths.Select((length, s) =>
            s % 3 == 1 ? random.Unlikely(model, length) : random.Sample(model, length, s % 3 * 0.1))];

    private static T[] Walk<T>(
        this Random random, Parameters<T> model, int length, double missing, Func<double[], double[]> weigh)
        where T : unmanaged
    {
        var absent = (T)(typeof(T) == typeof(int) ? (object)Observation.Missing : double.NaN);
        model = model is Parameters p ? (Parameters<T>)(object)(p with { Emissions = [.. p.Emissions.Select(weigh)] }) : model;
        List<T> sequence = [];
        for (int t = 0, state = 0; t < length; t++)
        {
            state = random.Pick(weigh(t == 0 ? model.Initial : model.Transitions[state]));
            bool[] gaps = [.. Enumerable.Range(0, model.Dimensions).Select(_ => random.NextDouble() < missing)];
            gaps = model.IsMissingByStep ? Array.ConvertAll(gaps, _ => gaps[0]) : gaps;
            T[] values = gaps.Contains(false) ? model.Draw(state, random) : new T[gaps.Length];
            sequence.AddRange(values.Zip(gaps, (value, gap) => gap ? absent : value));
        }

        return [.. sequence];
    }
}
