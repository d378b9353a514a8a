using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>One of a state's regressions, on the predictor of a move less that of another.</summary>
/// <param name="Index">Its place among the state's moments.</param>
/// <param name="Move">The target of the move.</param>
/// <param name="Against">That of the other; −1 in continuous time, where a rate stands alone.</param>
internal readonly record struct Contrast(int Index, int Move, int Against);

/// <summary>What a <see cref="VaryingChain"/> keeps besides its counts.</summary>
/// <remarks>
/// Newton's step is kept as weighted least squares, whose working response is the predictor plus the step that one point asks
/// for. Unlike a gradient, that still means the same once the parameters have changed, so statistics of several passes can be
/// mixed.
/// </remarks>
internal readonly ref struct TransitionStatistics(TableShape shape, PartStatistics part)
{
    private readonly PartStatistics _part = part;

    /// <summary>Views the chain's part of all of a model's statistics.</summary>
    public TransitionStatistics(TableShape shape, Span<double> statistics)
        : this(shape, shape.Statistics.InModel(StatisticsMap.ChainPart, statistics))
    {
    }

    /// <summary>In continuous time, the N×N expected jumps, with the expected time in each state on the diagonal.</summary>
    public Span<double> Jumps => _part.Sums;

    private int Inputs => shape.TransitionInputs.Length;

    public static StatisticsLayout LayoutFor(TableShape shape)
    {
        (int states, int inputs) = (shape.States, shape.TransitionInputs.Length);
        return new StatisticsLayout(
            shape.TimePlace is null ? 0 : states * states,
            inputs == 0 ? [] : [new MomentRun(inputs, states), new MomentRun(inputs + 1, states * ContrastsPerState(shape))]);
    }

    /// <summary>
    /// Whether there is a regression for each pair of a state's moves, which gives the exact curvature. As that costs N³, a large
    /// model has one for each move against the reference, which gives an upper bound, and so takes shorter steps.
    /// </summary>
    public static bool HasAllPairs(TableShape shape) => shape.TimePlace is null && shape.States is > 1 and <= 8;

    /// <summary>The regressions of a state that has some live moves.</summary>
    public static Contrast[] ContrastsOf(TableShape shape, int[] live, int reference)
    {
        if (HasAllPairs(shape))
        {
            return [.. from j in live from k in live where k < j select new Contrast((j * (j - 1) / 2) + k, j, k)];
        }

        int against = shape.TimePlace is not null ? -1 : live.Contains(reference) ? reference : live.FirstOrDefault();
        return [.. from j in live where j != against select new Contrast(j, j, against)];
    }

    /// <summary>The inputs, weighted by the probability of being in a state on the way to their row.</summary>
    public Moments Visits(int state) => Moments.At(_part.Moments, Inputs, state);

    /// <summary>The inputs and then the working response, weighted by the curvature.</summary>
    public Moments Regression(int state, Contrast contrast) => Moments.At(
        _part.Moments[(shape.States * Moments.Length(Inputs))..],
        Inputs + 1,
        (state * ContrastsPerState(shape)) + contrast.Index);

    /// <summary>The mean of the inputs over all steps.</summary>
    public double[] MeanInputs()
    {
        var all = new Moments(new double[Moments.Length(Inputs)], Inputs);
        for (int state = 0; state < shape.States; state++)
        {
            all.Add(Visits(state));
        }

        return all.Shift.ToArray();
    }

    private static int ContrastsPerState(TableShape shape) =>
        HasAllPairs(shape) ? shape.States * (shape.States - 1) / 2 : shape.States;
}
