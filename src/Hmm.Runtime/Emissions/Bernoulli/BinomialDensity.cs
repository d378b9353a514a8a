using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>
/// Independent counts of successes, which with one trial are Bernoulli values. Their two sums are successes and failures.
/// </summary>
/// <remarks>With many trials it uses Binomial(x; n, p) = Poisson(x; np) Poisson(n − x; n − np) / Poisson(n; n).</remarks>
internal sealed unsafe class BinomialDensity<TLanes>(FamilyRecipe recipe)
    : CountDensity<TLanes>(recipe, isBinary: recipe.Shape.Trials == 1)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly int _trials = recipe.Shape.Trials;

    public override string Expected => _trials == 1
        ? "a Bernoulli value must be 0 or 1, or Observation.Missing"
        : FormattableString.Invariant($"a count must be from 0 to {_trials}, or Observation.Missing");

    public override (int Least, int Most) Range => (0, _trials);

    protected override (double A, double B) SecondSum => (_trials, -1);

    protected override int Levels => _trials == 1 ? Table.MostLevels : 0;

    /// <summary>Failures must be alike too.</summary>
    public override bool AreAlike(int first, int second)
    {
        return base.AreAlike(first, second) && Likeness.OfRows(Failures(first), Failures(second), Recipe.Shape.Trials);

        double[] Failures(int index) => Array.ConvertAll(Tables[0][index].ToArray(), success => 1 - success);
    }

    public override void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames) =>
        table.Values("Probability", Tables[0][index], ShortText.Ratio);

    public override void Tabulate(int cell, int levels, double* logs, nint pitch)
    {
        double* constants = Constants + (cell * Terms<TLanes>.Constants);
        (logs[0], logs[pitch]) = (constants[1], constants[0]);
    }

    protected override void AnnotateCounts(double* tiles, int count)
    {
        if (_trials == 1)
        {
            base.AnnotateCounts(tiles, count);
            return;
        }

        Annotate(tiles, count, _trials > CountMath.Small ? &Large : (delegate*<double, double, double>)&Small, _trials);

        static double Small(double x, double n) =>
            CountMath.LogFactorial(n) - CountMath.LogFactorial(x) - CountMath.LogFactorial(n - x);
        static double Large(double x, double n) => CountMath.AtOwnRate(x) + CountMath.AtOwnRate(n - x) - CountMath.AtOwnRate(n);
    }

    protected override void EvaluateCounts(double* tiles, int count, double* rows, int stride)
    {
        if (_trials > CountMath.Small)
        {
            Terms<TLanes>.LogDensities(this, new LargeTerm(_trials), Constants, tiles, count, rows, stride);
        }
        else if (_trials > 1)
        {
            Terms<TLanes>.LogDensities(this, new SmallTerm(_trials), Constants, tiles, count, rows, stride);
        }
        else if (!TryGeneratedKernel(tiles, count, rows, stride, Constants, Dimensions * Terms<TLanes>.Constants))
        {
            Terms<TLanes>.LogDensities(this, default(BernoulliTerm), Constants, tiles, count, rows, stride);
        }
    }

    protected override void Derive(double value, double* constants)
    {
        constants[0] = Math.Log(value);
        constants[1] = Math.Log(1 - value);
        constants[2] = value;
    }

    /// <summary>If there were any failures the estimate stays below 1, or rounding would make them impossible.</summary>
    protected override double Estimate(double events, double rest, Priors priors, int cell)
    {
        (double successes, double failures) = (events + priors.Emissions[cell], rest + priors.Emissions[cell]);
        return Math.Min(successes / (successes + failures), failures > 0 ? Math.BitDecrement(1) : 1);
    }

    protected override double LogPrior(double value, Priors priors, int cell) =>
        Distribution.TimesLog(priors.Emissions[cell], value * (1 - value));

    protected override double Draw(double value, Random random)
    {
        if (_trials == 1 || value == 1)
        {
            return random.NextDouble() < value ? _trials : 0;
        }

        double mode = Math.Min(_trials, Math.Floor((_trials + 1.0) * value)), odds = value / (1 - value);
        double log = CountMath.LogPoisson(mode, _trials * value) + CountMath.LogPoisson(_trials - mode, _trials * (1 - value));
        return Draws.Count(random, mode, log - CountMath.AtOwnRate(_trials), _trials * odds, odds);
    }

    protected override (double Mean, double Variance) MomentsOf(double value) => (_trials * value, _trials * value * (1 - value));

    private readonly struct BernoulliTerm : ITerm<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Log(TLanes x, double* constants) =>
            TLanes.IfLess(default, x, TLanes.Broadcast(constants[0]), TLanes.Broadcast(constants[1]));
    }

    private readonly struct SmallTerm(double trials) : ITerm<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Log(TLanes x, double* constants)
        {
            TLanes failures = TLanes.Broadcast(trials) - x;
            return TLanes.IfLess(default, x, x * TLanes.Broadcast(constants[0]), default)
                + TLanes.IfLess(default, failures, failures * TLanes.Broadcast(constants[1]), default);
        }
    }

    private readonly struct LargeTerm(double trials) : ITerm<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Log(TLanes x, double* constants) => default(TLanes)
            - CountMath.Deviance(x, trials * constants[2])
            - CountMath.Deviance(TLanes.Broadcast(trials) - x, trials * (1 - constants[2]));
    }
}
