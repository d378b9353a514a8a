using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static Hmm.Tabular.Tests.Transitions.PlainChain;

namespace Hmm.Tabular.Tests.Transitions;

public class MatrixExponentialTests
{
    [Theory]
    [InlineData(0.3, 0.7, 1.5)]
    [InlineData(1e-9, 1e6, 1e-12)]
    [InlineData(1e-9, 1e6, 1e9)]
    [InlineData(1e6, 3e6, 1e308)]
    [InlineData(2, 0, 100)]
    [InlineData(2, 1, 0)]
    public void Two_states_match_the_closed_form(double up, double down, double time)
    {
        (double rate, double[] matrix) = (up + down, At([[-up, up], [down, -down]], time));
        (double left, double gone) = (Math.Exp(-rate * time), -SpecialFunctions.Expm1(-rate * time));
        AssertRelative([(down + (up * left)) / rate, up * gone / rate, down * gone / rate, (up + (down * left)) / rate], matrix);
    }

    [Theory]
    [InlineData(1e-12)]
    [InlineData(0.49)]
    [InlineData(60)]
    public void A_defective_chain_of_equal_rates_gives_Poisson_probabilities(double time)
    {
        const int Last = 11;
        double[] matrix =
            At(Table(Last + 1, i => Table(Last + 1, j => i == Last ? 0.0 : j == i ? -1 : j == i + 1 ? 1 : 0)), time);
        double[] expected =
            [.. Table(Last, k => Poisson.PMF(time, k)), Enumerable.Range(Last, 150).Sum(k => Poisson.PMF(time, k))];
        AssertRelative(expected, matrix[..(Last + 1)]);
        AssertRelative(Table(Last + 1, j => j == Last ? 1.0 : 0), matrix[^(Last + 1)..]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2e9)]
    [InlineData(1e11)]
    public void A_slow_rate_keeps_its_digits_beside_a_fast_one(double time)
    {
        const double Slow = 1e-9, Fast = 1e6;
        double[] matrix = At([[-Slow, Slow, 0], [0, -Fast, Fast], [0, 0, 0]], time);
        double stay = Math.Exp(-Slow * time), between = Slow / (Fast - Slow) * stay;
        AssertRelative([stay, between, -SpecialFunctions.Expm1(-Slow * time) - between], matrix[..3]);
    }

    private static double[] At(double[][] intensities, double time) =>
        new PlainChain(Table(intensities.Length, i => i == 0 ? 1.0 : 0), intensities, Slopes: null, IsContinuous: true, Lags: 0)
            .ToModel().TransitionsAt(elapsed: time);

    private static void AssertRelative(double[] expected, double[] actual) => Assert.All(
        expected.Zip(actual), pair => Assert.InRange(pair.Second, pair.First * (1 - 1e-12), pair.First * (1 + 1e-12)));
}
