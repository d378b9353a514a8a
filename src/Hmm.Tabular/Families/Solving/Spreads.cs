using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>
/// How widely each state's points lie about what it predicts, on a scale on which a narrow state is nearly Gaussian. So the floor
/// and the test for collapse are those of <see cref="GaussianHmm"/>.
/// </summary>
internal sealed class Spreads(int states)
{
    private readonly double[] _centres = new double[states];
    private readonly double[] _held = new double[states];
    private readonly double[] _moments = new double[states * Moments.Length(1)];

    private GaussianBlocks Blocks => new(new EmissionShape(EmissionType.Gaussian, 1), _centres, _held);

    /// <param name="state">The state.</param>
    /// <param name="weight">The weight of its points.</param>
    /// <param name="centre">Where they are.</param>
    /// <param name="variance">Their mean squared distance from the prediction.</param>
    /// <param name="held">What the state's parameters expect that to be.</param>
    public void Set(int state, double weight, double centre, double variance, double held)
    {
        (_centres[state], _held[state]) = (weight > Density.NoWeight ? centre : 0, held);
        if (weight > Density.NoWeight)
        {
            Moments moments = Moments.At(_moments, 1, state);
            (moments.Weight, moments.Shift[0], moments.Squares[0]) = (weight, centre, weight * variance);
        }
    }

    public double Weight(int state) => Moments.At(_moments, 1, state).Weight;

    /// <summary>The weight times the variance.</summary>
    public double Scatter(int state) => Moments.At(_moments, 1, state).Squares[0];

    public double Variance(int state) => Scatter(state) / Weight(state);

    public double Held(int state) => _held[state];

    /// <summary>The least variance that an update may give. A state that is below it already must not be raised to it.</summary>
    public double Floor(FitOptions options) =>
        ColumnScale.Floor(Blocks, _moments, 0, new FitOptions { CovarianceFloor = options.CovarianceFloor });

    /// <summary>Whether all the states that have this one's spread have collapsed, unless that is fixed.</summary>
    public bool HasCollapsed(int state, ParameterArray spread)
    {
        GaussianBlocks blocks = Blocks;
        blocks.Factor();
        return !spread.IsFixed[state] && Weight(state) > 0 && Enumerable.Range(0, states)
            .Where(other => spread.Sources[other] == spread.Sources[state] && Weight(other) > 0)
            .All(other => Collapse.Affects(blocks, _moments, other));
    }
}
