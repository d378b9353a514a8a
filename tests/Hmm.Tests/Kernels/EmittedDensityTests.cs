using Hmm.CompilerServices;
using Hmm.Emissions;

namespace Hmm.Tests.Kernels;

public sealed unsafe class EmittedDensityTests
{
    // With 9 dimensions only some of the constants fit in registers.
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(9)]
    public void ATermCanAddAndCanUseAConstantTwice(int dimensions)
    {
        TermFormula x = new TermFormula.Value(), a = new TermFormula.Constant("a", 0), b = new TermFormula.Constant("b", 2);
        DensityKernels kernels = EmittedKernels.Compile(new(EmissionType.Poisson, dimensions), [((x + a) * a) - (b + x)]);

        // Whole numbers make the arithmetic exact.
        Random random = new(dimensions);
        double[] constants = Draw(3 * dimensions);
        foreach (int lanes in (int[])[2, 4, 8])
        {
            double[] tile = Draw((dimensions + 1) * lanes), expected = tile[^lanes..], actual = new double[lanes];
            for (int at = 0; at < dimensions * lanes; at++)
            {
                (int d, int lane) = Math.DivRem(at, lanes);
                expected[lane] += ((tile[at] + constants[3 * d]) * constants[3 * d]) - (constants[(3 * d) + 2] + tile[at]);
            }

            fixed (double* points = tile, row = constants, output = actual)
            {
                kernels.LogDensity(new DensityBlock
                {
                    PointTiles = points,
                    ConstantRow = row,
                    OutputRows = output,
                    Lanes = lanes,
                    Tiles = 1,
                    Stride = lanes,
                });
            }

            Assert.Equal(expected, actual);
        }

        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(-20, 20))];
    }
}
