using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

public abstract class RealFamily : FamilyContract<double>
{
    private protected override double Outlier => 1e4;

    private protected override double[] BadValues => [double.PositiveInfinity, double.NegativeInfinity];
}

public abstract class GaussianFamily(CovarianceType type, int components) : RealFamily
{
    private protected override Parameters<double> On(Parameters chain, Random random) =>
        random.Gaussians(chain, 2, type, components);
}

public sealed class FullGaussians() : GaussianFamily(CovarianceType.Full, 1);

public sealed class DiagonalGaussians() : GaussianFamily(CovarianceType.Diagonal, 1);

public sealed class SphericalGaussians() : GaussianFamily(CovarianceType.Spherical, 1);

public sealed class TiedGaussians() : GaussianFamily(CovarianceType.Tied, 1);

public sealed class FullMixtures() : GaussianFamily(CovarianceType.Full, 2);

public sealed class DiagonalMixtures() : GaussianFamily(CovarianceType.Diagonal, 2);

public sealed class SphericalMixtures() : GaussianFamily(CovarianceType.Spherical, 2);

public sealed class TiedMixtures() : GaussianFamily(CovarianceType.Tied, 2);

public sealed class WaitingTimes : RealFamily
{
    private protected override Parameters<double> On(Parameters chain, Random random) =>
        new WaitingParameters(chain.Initial, chain.Transitions, [[1], [0.05], [9]], chain.Final);
}

public sealed class LogDensityTables : RealFamily
{
    private protected override double[] BadValues => [double.PositiveInfinity, double.NaN];

    private protected override Parameters<double> On(Parameters chain, Random random) =>
        new TableParameters(chain.Initial, chain.Transitions, chain.Final);
}

public abstract class PoissonFamily(double[][] rates) : FamilyContract<int>
{
    private protected override int Outlier => (int)(rates[0][1] + (200 * Math.Sqrt(rates[0][1])));

    private protected override int[] BadValues => [-1, int.MinValue + 1];

    private protected override Parameters<int> On(Parameters chain, Random random) =>
        new PoissonParameters(chain.Initial, chain.Transitions, rates, chain.Final);
}

public sealed class SmallCounts() : PoissonFamily([[3, 255], [0, 270], [0.2, 240]]);

public sealed class MiddlingCounts() : PoissonFamily([[9_900, 1e6], [10_100, 1e6 + 1500.25], [9_700, 1e6 - 2000]]);

public sealed class HugeCounts() : PoissonFamily([[0.3, 2e9], [12.5, 2e9 + 60_000.5], [0, 1e6]]);

public sealed class Coins : FamilyContract<int>
{
    private protected override int Outlier => 1;

    private protected override int[] BadValues => [-1, 2, int.MaxValue];

    private protected override Parameters<int> On(Parameters chain, Random random) =>
        new BernoulliParameters(chain.Initial, chain.Transitions, [[0.3, 0.6], [0, 1], [1, 1e-12]], chain.Final);
}

public sealed class GeometricPairs : FamilyContract<int>
{
    private protected override int Outlier => 50_000;

    private protected override int[] BadValues => [];

    private protected override Parameters<int> On(Parameters chain, Random random) =>
        new GeometricParameters(chain.Initial, chain.Transitions, [[1, 20], [0.1, 2], [15, 0.5]], chain.Final);
}
