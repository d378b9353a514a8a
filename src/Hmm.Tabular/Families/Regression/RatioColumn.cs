using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Rules;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>
/// A family whose mean is one of the <see cref="Ratios"/>, or with slopes is found by Fisher scoring. Priors apply only without
/// slopes: imaginary data has no inputs.
/// </summary>
internal abstract unsafe class RatioColumn<TLanes, TKernel>(TableShape shape, Column column)
    : RegressionColumn<TLanes, TKernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
    where TKernel : struct, IKernel<TLanes>
{
    /// <summary>The first two sums: the events, and the exposure or under a logit the failures.</summary>
    protected const int Events = 0, Rest = 1;

    protected override bool CanSeparate => true;

    protected virtual bool HasPriors => !HasSlopes;

    public override void RequireFit(Priors priors)
    {
        if (!HasPriors)
        {
            return;
        }

        priors.Emissions.RequireFit(nameof(priors.Emissions), States, Shape.Width);
        if (Link == Link.Log)
        {
            priors.Mean.RequireFit(nameof(priors.Mean), States, Shape.Width);
            bool isNegative = priors.MeanWeight > 0 && Enumerable.Range(0, States).Any(state => PriorMean(state, priors) < 0);
            ParameterRules.Require(isNegative ? $"Priors.Mean is negative for {Column}, whose mean cannot be." : null, "options");
        }
    }

    public override double LogPrior(FitOptions options)
    {
        double total = 0;
        for (int state = 0; state < States; state++)
        {
            (double events, double rest) = PriorCounts(state, options.Priors);
            total += Ratios.LogLikelihood(Parameters[MeanIndex], state, events, rest);
        }

        return total;
    }

    public sealed override bool IsCount(int sum) => sum % SumsPerState is Events or Rest;

    public override void Maximize(PartStatistics statistics, FitOptions options)
    {
        if (HasSlopes)
        {
            Quadratic quadratic = CreateQuadratic();
            bool[] stays = new bool[States];
            for (int state = 0; state < States; state++)
            {
                stays[state] = HasCollapsed(state, statistics);
            }

            // A state that has collapsed would gain without end.
            AddRegression(quadratic, statistics, state => stays[state] ? 0 : 1);
            NewtonStep.Take(quadratic, options.Frozen, Limits);
        }
        else
        {
            var ratios = new Ratios(Parameters[MeanIndex]);
            for (int state = 0; state < States; state++)
            {
                (double events, double rest) = PriorCounts(state, options.Priors);
                Span<double> sums = SumsOf(state, statistics);
                ratios.Add(state, events + (sums[Events] / Dispersion(state)), rest + (sums[Rest] / Dispersion(state)));
            }

            ratios.Store(options.Frozen, Floor(statistics, options));
        }

        Refresh();
    }

    /// <summary>Rates that are both on their way to 0 are alike, whatever their ratio.</summary>
    public override bool AreAlike(int first, int second) =>
        base.AreAlike(first, second) || (CanSeparate && !HasSlopes && Math.Max(Means[first], Means[second]) < 1e-12);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void Count(TLanes* sums, TLanes gamma, TLanes events, TLanes rest)
    {
        sums[Events] += LaneMath<TLanes>.Weigh(gamma, events);
        sums[Rest] += LaneMath<TLanes>.Weigh(gamma, rest);
    }

    protected override void AddLikelihood(Quadratic quadratic, PartStatistics statistics)
    {
        if (HasSlopes)
        {
            AddRegression(quadratic, statistics);
            return;
        }

        for (int state = 0; state < States; state++)
        {
            Span<double> sums = SumsOf(state, statistics);
            double score = (sums[Events] * (Link == Link.Logit ? 1 - Means[state] : 1)) - (sums[Rest] * Means[state]);
            quadratic.Add(1, score / Dispersion(state), Reach, new Term(MeanIndex, state, 1));
        }
    }

    /// <summary>Half an event, and under a logit half a failure, keep the mean off the edge.</summary>
    protected override double[] Pool(double[] values, double trials) => [(values.Sum() + 0.5) / (trials + 1)];

    protected override double Linearize(double value, double trials) =>
        Math.Log((value + 0.5) / (Link == Link.Logit ? trials - value + 0.5 : 1));

    /// <summary>The variance over that of a Poisson or binomial count with the same mean.</summary>
    protected virtual double Dispersion(int state) => 1;

    /// <summary>The least mean that an update may give.</summary>
    protected virtual double Floor(PartStatistics statistics, FitOptions options) => 0;

    private (double Events, double Others) PriorCounts(int state, Priors priors)
    {
        double count = HasPriors ? PseudoCount(state, priors) : 0, weight = HasPriors ? priors.MeanWeight : 0;
        return Link == Link.Logit ? (count, count) : (count + (weight * PriorMean(state, priors)), weight);
    }
}
