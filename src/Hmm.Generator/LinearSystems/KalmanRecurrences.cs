using Hmm.Generator.Kernels;
using static Hmm.Generator.Kernels.Expression;
using static Hmm.Generator.LinearSystems.MatrixAlgebra;

namespace Hmm.Generator.LinearSystems;

/// <summary>
/// The recurrences of <c>KalmanKernels</c>, on symbols. Each reference has the name of the panel that it points into.
/// </summary>
internal sealed class KalmanRecurrences(SystemPattern pattern)
{
    /// <summary>The most states plus dimensions at which the latency of a step costs more than its operations.</summary>
    private const int MaxChainBound = 8;

    private readonly int _n = pattern.States;
    private readonly int _d = pattern.Dimensions;

    /// <summary>The locals that pass from step to step.</summary>
    public string[] Carry => [.. Enumerable.Range(0, _n).Select(i => $"carry{i}")];

    private Expression?[][] Transition => Load("transition", _n, _n, pattern.Transition);

    private Expression?[][] Observation => Load("observation", _d, _n, pattern.Observation);

    private Expression?[][] Root => Load("root", _n, _n, IsLower);

    /// <summary>One step of the square-root filter. What is not stored drops out.</summary>
    public Listing Advance(bool covariance, bool sources)
    {
        var code = new Listing();
        code.Comment("The values x = C S s + sqrt(R) v and the state z = S s, in independent standard normals s and v.");
        Variable[] update =
        [
            .. Variables("x", code.Multiply("x", Observation, Root), Load("observationRoot", _d, _d, pattern.ObservationRoot)),
            .. Variables("z", Root, Zeros(_d)),
            .. Variables("s", Make(_n, _n, (i, j) => i == j ? Listing.One : null), Zeros(_d)),
        ];
        var precisions = new Expression?[_d];
        for (int j = 0; j < _d; j++)
        {
            (precisions[j], Expression?[] column) = code.Eliminate(update, j, observed: new Element("values", j));
            code.StoreColumn("innovationRoot", j, [.. column.Take(_d)]);
            code.StoreColumn("gain", j, [.. column.Skip(_d).Take(_n)]);
            StoreIf(sources, "sourceGain", j, column.Skip(_d + _n));
        }

        code.StoreColumn("precisions", 0, precisions);
        Expression?[][] filtered = update.Skip(_d).Take(_n).Weights();
        if (covariance)
        {
            code.Comment("The filtered covariance.");
            code.Store("covariance", code.Square("p", filtered));
        }

        code.Comment("The next state, A z + sqrt(Q) w.");
        Variable[] predict =
        [
            .. Variables(
                "next", code.Multiply("next", Transition, filtered), Load("transitionRoot", _n, _n, pattern.TransitionRoot)),
            .. Variables("s", update.Skip(_d + _n).Weights(), Zeros(_n)),
        ];
        for (int j = 0; j < _n; j++)
        {
            Expression?[] column = code.Eliminate(predict, j).Column;
            code.StoreColumn("nextRoot", j, [.. column.Take(_n)]);
            StoreIf(sources, "sourceLink", j, column.Skip(_n));
        }

        for (int j = 0; j < (2 * _n) + _d; j++)
        {
            StoreIf(sources, "sourceRest", j, predict.Skip(_n).Weights().Column(j));
        }

        return code;

        void StoreIf(bool isWanted, string reference, int column, IEnumerable<Expression?> values)
        {
            if (isWanted)
            {
                code.StoreColumn(reference, column, [.. values]);
            }
        }
    }

    /// <summary>A loop over steps, which also carries the sum of squares.</summary>
    public Listing FilterMeans()
    {
        var code = new Listing { Carried = [.. Carry, "squares"] };
        var before = new Listing { Loop = code };
        code.Comment("The predicted state, and what it makes of the observation.");
        Expression?[] predicted =
            [.. Carry.Select((carry, i) => code.Let($"a{i}", new Sum(new Local(carry), new Element("drifts", i))))];
        Expression?[] expected = code.Apply("expected", Observation, predicted, Load("observationOffset", _d, 1).Column(0));

        code.Comment("The whitened innovation, by forward substitution.");
        Expression?[][] root = Load("innovationRoot", _d, _d);
        var innovation = new Expression?[_d];
        for (int j = 0; j < _d; j++)
        {
            Expression given = code.Dot($"expected{j}", root[j], innovation, expected[j])!;
            Expression precision = new Element("precisions", j), surprise = new Difference(new Element("observations", j), given);
            innovation[j] = code.Let($"e{j}", new Formula("{0} == 0.0 ? 0.0 : {1} * {0}", precision, surprise));
            code.Store("innovations", j, innovation[j]);
            code.Let("squares", Listing.TimesPlus(innovation[j], innovation[j], new Local("squares")));
        }

        code.Comment("The filtered state, and the next prediction.");
        Expression?[][] gain = Load("gain", _n, _d);
        Expression?[] mean = code.Apply("mean", gain, innovation, predicted);
        StoreMeans(code, mean);

        // A small system waits for one long chain of operations. A a + (A K) e has more of them than A mean, but a shorter chain.
        Expression?[] next = _n + _d > MaxChainBound ? code.Apply("carry", Transition, mean)
            : code.Apply(
                "carry", before.Multiply("nextGain", Transition, gain), innovation, code.Apply("carry", Transition, predicted));
        for (int i = 0; i < _n; i++)
        {
            code.Let(Carry[i], next[i] ?? Literal.Zero);
        }

        return before;
    }

    /// <summary>A loop over steps.</summary>
    public Listing SmoothMeans()
    {
        var code = new Listing { Carried = Carry };
        code.Comment("What the later steps tell of this one's sources.");
        Expression?[] linked = code.Apply("linked", Load("sourceLink", _n, _n), [.. Carry.Select(carry => new Local(carry))]);
        code.Apply("carry", Load("sourceGain", _n, _d), Load("innovations", _d, 1).Column(0), linked);
        code.Comment("The smoothed state.");
        StoreMeans(code, code.Apply("mean", Root, linked, Load("means", _n, 1).Column(0)));
        return new Listing { Loop = code };
    }

    public Listing Retreat()
    {
        var code = new Listing();
        code.Comment("The sources s, given all data.");
        Variable[] array = Variables(
            "s", code.Multiply("s", Load("sourceLink", _n, _n), Load("laterRoot", _n, _n, IsLower)),
            Load("sourceRest", _n, (2 * _n) + _d));
        Expression?[][] columns = [.. Enumerable.Range(0, _n)
            .Select(j => code.Eliminate(array, j).Column.Select((cell, i) => code.Let($"b{i}_{j}", cell)).ToArray())];
        Expression?[][] root = Make(_n, _n, (i, j) => columns[j][i]);
        code.Store("smoothedRoot", root);
        code.Comment("The smoothed covariance.");
        code.Store("covariance", code.Square("p", code.Multiply("spread", Root, root)));
        return code;
    }

    private static void StoreMeans(Listing code, Expression?[] mean)
    {
        for (int i = 0; i < mean.Length; i++)
        {
            code.Store("means", i, mean[i]);
        }
    }

    private Expression?[][] Zeros(int columns) => Make(_n, columns, (_, _) => null);
}
