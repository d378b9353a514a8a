using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>Independent Poisson counts. Their two sums are the events and the steps in which they were counted.</summary>
internal sealed unsafe class PoissonDensity<TLanes>(FamilyRecipe recipe) : CountDensity<TLanes>(recipe, isBinary: false)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private double _largestRate;

    public override string Expected => "a count must not be negative, unless it is Observation.Missing";

    public override (int Least, int Most) Range => (0, int.MaxValue);

    protected override (double A, double B) SecondSum => (1, 0);

    /// <summary>The table must reach four deviations above the largest rate, and goes further for overdispersed data.</summary>
    protected override int Levels => _largestRate + (4 * Math.Sqrt(_largestRate)) + 4 < Table.MostLevels
        ? Math.Min(Table.MostLevels, (int)(2 * _largestRate) + 16)
        : 0;

    private bool HasLargeRates => _largestRate > CountMath.Small;

    public override void Refresh()
    {
        _largestRate = Values.Max();
        base.Refresh();
    }

    public override void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames) =>
        table.Values("Rate", Tables[0][index], rate => ShortText.Value(rate, scale: Math.Sqrt(rate)));

    public override void RequireFit(Priors priors)
    {
        base.RequireFit(priors);
        priors.Mean.RequireFit(nameof(priors.Mean), Count, Dimensions);
        for (int cell = 0; cell < priors.Mean.Count; cell++)
        {
            Rules.ParameterRules.Require(
                priors.Mean[cell] < 0 ? "Priors.Mean is negative, which a rate cannot be." : null, "options");
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Tabulate(int cell, int levels, double* logs, nint pitch)
    {
        double rate = Values[cell], logRate = Math.Log(rate);
        logs[0] = -rate;
        for (int x = 1; x < levels; x++)
        {
            logs[x * pitch] = (x * logRate) - rate - CountMath.LogFactorial(x);
        }
    }

    protected override void AnnotateCounts(double* tiles, int count)
    {
        Annotate(tiles, count, HasLargeRates ? &Large : (delegate*<double, double, double>)&Small, 0);

        static double Small(double x, double _) => -CountMath.LogFactorial(x);
        static double Large(double x, double _) => CountMath.AtOwnRate(x);
    }

    protected override void EvaluateCounts(double* tiles, int count, double* rows, int stride)
    {
        if (HasLargeRates)
        {
            Terms<TLanes>.LogDensities(this, default(LargeTerm), Constants, tiles, count, rows, stride);
        }
        else if (!TryGeneratedKernel(tiles, count, rows, stride, Constants, Dimensions * Terms<TLanes>.Constants))
        {
            Terms<TLanes>.LogDensities(this, default(SmallTerm), Constants, tiles, count, rows, stride);
        }
    }

    protected override void Derive(double value, double* constants)
    {
        constants[0] = Math.Log(value);
        constants[1] = value;
    }

    protected override double Estimate(double events, double rest, Priors priors, int cell) =>
        (events + PriorEvents(priors, cell)) / (rest + priors.MeanWeight);

    protected override double LogPrior(double value, Priors priors, int cell) =>
        Distribution.TimesLog(PriorEvents(priors, cell), value) - (priors.MeanWeight * value);

    protected override double Draw(double value, Random random)
    {
        if (value <= int.MaxValue)
        {
            double mode = Math.Floor(value), count = Draws.Count(random, mode, CountMath.LogPoisson(mode, value), value, 0);
            if (count <= int.MaxValue)
            {
                return count;
            }
        }

        throw new OverflowException(FormattableString.Invariant($"A count at rate {value} does not fit an int."));
    }

    protected override (double Mean, double Variance) MomentsOf(double value) => (value, value);

    private static double PriorEvents(Priors priors, int cell) =>
        priors.Emissions[cell] + (priors.MeanWeight * priors.Mean[cell]);

    private readonly struct SmallTerm : ITerm<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Log(TLanes x, double* constants) =>
            TLanes.IfLess(default, x, x * TLanes.Broadcast(constants[0]), default) - TLanes.Broadcast(constants[1]);
    }

    private readonly struct LargeTerm : ITerm<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Log(TLanes x, double* constants) => default(TLanes) - CountMath.Deviance(x, constants[1]);
    }
}
