using Hmm.Generator.Expressions;
using static Hmm.Generator.Expressions.Expression;
using static Hmm.Generator.LinearSystems.MatrixAlgebra;

namespace Hmm.Generator.LinearSystems;

/// <summary>
/// The recurrences of <c>KalmanKernels</c>, on symbols. Each reference has the name of the panel that it points into.
/// </summary>
internal sealed class KalmanRecurrences(SystemPattern pattern)
{
    /// <summary>Up to this many states plus dimensions, the latency of a step limits its speed, not its throughput.</summary>
    private const int MaxLatencyBoundSize = 8;

    private readonly int _n = pattern.States;
    private readonly int _d = pattern.Dimensions;

    /// <summary>The locals that pass from step to step.</summary>
    public Local[] Carry => [.. Enumerable.Range(0, _n).Select(i => new Local($"carry{i}"))];

    private Expression?[][] Transition => Load("transition", _n, _n, pattern.Transition);

    private Expression?[][] Observation => Load("observation", _d, _n, pattern.Observation);

    private Expression?[][] Root => Load("root", _n, _n, IsLower);

    /// <summary>One step of the square-root filter's covariances.</summary>
    /// <param name="covariance">Whether to store the filtered covariance.</param>
    /// <param name="sources">Whether to store what the smoother needs to know of the state's sources of noise.</param>
    public Listing Advance(bool covariance, bool sources)
    {
        var code = new Listing();
        code.Paragraph("The values x = C S s + sqrt(R) v and the state z = S s, in independent standard normals s and v.");
        Variable[] update =
        [
            .. Variables("x", code.Multiply("x", Observation, Root), Load("observationRoot", _d, _d, pattern.ObservationRoot)),
            .. Variables("z", Root, Zeros(_d)),
            .. Variables("s", Make(_n, _n, (i, j) => i == j ? Literal.One : null), Zeros(_d)),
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
            code.Paragraph("The filtered covariance.");
            code.Store("covariance", code.Square("p", filtered));
        }

        code.Paragraph("The next state, A z + sqrt(Q) w.");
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

        code.RemoveDeadCode();
        return code;

        void StoreIf(bool isWanted, string reference, int column, IEnumerable<Expression?> values)
        {
            if (isWanted)
            {
                code.StoreColumn(reference, column, [.. values]);
            }
        }
    }

    /// <summary>The loop of the filter's means, which also sums the squares of the whitened innovations.</summary>
    public (Listing Before, Listing Step) FilterMeans()
    {
        var squares = new Local("squares");
        var code = new Listing([.. Carry, squares]);
        var before = new Listing();
        code.Paragraph("The predicted state, and the observation that it predicts.");
        Expression?[] predicted =
            [.. Carry.Select((carry, i) => code.Let($"a{i}", new Sum(carry, new Element("drifts", i))))];
        Expression?[] expected = code.Apply("expected", Observation, predicted, Load("observationOffset", _d, 1).Column(0));

        code.Paragraph("The whitened innovation, by forward substitution.");
        Expression?[][] root = Load("innovationRoot", _d, _d);
        var innovation = new Expression?[_d];
        for (int j = 0; j < _d; j++)
        {
            Expression given = code.Dot($"expected{j}", root[j], innovation, expected[j])!;
            Expression precision = new Element("precisions", j);
            Expression residual = new Difference(new Element("observations", j), given);
            innovation[j] = code.Let($"e{j}", new Formula("{0} == 0.0 ? 0.0 : {1} * {0}", precision, residual));
            code.Store("innovations", j, innovation[j]);
            code.Let(squares, Arithmetic.TimesPlus(innovation[j], innovation[j], squares));
        }

        code.Paragraph("The filtered state, and the next prediction.");
        Expression?[][] gain = Load("gain", _n, _d);
        Expression?[] mean = code.Apply("mean", gain, innovation, predicted);
        StoreMeans(code, mean);

        Expression?[] next;
        if (_n + _d > MaxLatencyBoundSize)
        {
            next = code.Apply("carry", Transition, mean);
        }
        else
        {
            // A a + (A K) e equals A mean. It takes more operations, but fewer of them wait for each other.
            Expression?[][] nextGain = before.Multiply("nextGain", Transition, gain);
            next = code.Apply("carry", nextGain, innovation, code.Apply("carry", Transition, predicted));
        }

        for (int i = 0; i < _n; i++)
        {
            code.Let(Carry[i], next[i] ?? Literal.Zero);
        }

        code.RemoveDeadCode();
        before.RemoveDeadCode(code.Inputs);
        return (before, code);
    }

    /// <summary>The loop of the smoother's means, from the last step to the first.</summary>
    public (Listing Before, Listing Step) SmoothMeans()
    {
        var code = new Listing(Carry);
        code.Paragraph("The mean of this step's sources of noise, given the later steps.");
        Expression?[] linked = code.Apply("linked", Load("sourceLink", _n, _n), [.. Carry]);
        code.Apply("carry", Load("sourceGain", _n, _d), Load("innovations", _d, 1).Column(0), linked);
        code.Paragraph("The smoothed state.");
        StoreMeans(code, code.Apply("mean", Root, linked, Load("means", _n, 1).Column(0)));
        code.RemoveDeadCode();
        return (new Listing(), code);
    }

    /// <summary>One step of the square-root smoother's covariances.</summary>
    public Listing Retreat()
    {
        var code = new Listing();
        code.Paragraph("The sources s, given all data.");
        Variable[] array = Variables(
            "s", code.Multiply("s", Load("sourceLink", _n, _n), Load("laterRoot", _n, _n, IsLower)),
            Load("sourceRest", _n, (2 * _n) + _d));
        var columns = new Expression?[_n][];
        for (int j = 0; j < _n; j++)
        {
            columns[j] = [.. code.Eliminate(array, j).Column.Select((cell, i) => code.Let($"b{i}_{j}", cell))];
        }

        Expression?[][] root = Make(_n, _n, (i, j) => columns[j][i]);
        code.Store("smoothedRoot", root);
        code.Paragraph("The smoothed covariance.");
        code.Store("covariance", code.Square("p", code.Multiply("spread", Root, root)));
        code.RemoveDeadCode();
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
