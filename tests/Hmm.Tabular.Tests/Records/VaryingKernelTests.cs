using Hmm.CompilerServices;

namespace Hmm.Tabular.Tests.Records;

/// <summary>The kernels of 0 → 1 → 2 in continuous time, where a step can also stay or go from 0 to 2.</summary>
public sealed unsafe class VaryingKernelTests
{
    private const int States = 3, Steps = 5;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(8)]
    public void Expect_leaves_each_step_and_lane_its_expected_transitions(int lanes)
    {
        var random = new Random(lanes);
        int stride = (States * lanes) + 8;
        double[] weights = Draw(Steps * States * States * lanes), emissions = Draw(Steps * stride), carry = Draw(stride);
        double[] alpha = Draw((Steps + 1) * stride), output = new double[Steps * stride];
        double[] xi = new double[weights.Length], gamma = new double[output.Length], beta = [.. carry];
        for (int t = Steps - 1; t >= 0; t--)
        {
            double[] later = [.. beta];
            for (int cell = 0; cell < States * lanes; cell++)
            {
                (int from, int lane) = Math.DivRem(cell, lanes);
                (gamma[(t * stride) + cell], beta[cell]) = (alpha[((t + 1) * stride) + cell] * later[cell], 0);
                for (int to = from; to < States; to++)
                {
                    int edge = (((((t * States) + from) * States) + to) * lanes) + lane, target = (to * lanes) + lane;
                    double term = weights[edge] * later[target] * emissions[(t * stride) + target];
                    (beta[cell], xi[edge]) = (beta[cell] + term, alpha[(t * stride) + cell] * term);
                }
            }
        }

        fixed (double* carryRow = carry, emissionRows = emissions, outputRows = output, alphaRows = alpha)
        {
            var block = new KernelBlock { Lanes = lanes, Steps = Steps, Stride = stride, Weights = ref weights[0] };
            block.CarryRow = carryRow;
            block.EmissionRows = emissionRows;
            block.OutputRows = outputRows;
            block.AlphaRows = alphaRows;
            new Disease().Kernels.Expect(block);
        }

        Assert.Equal(
            [.. xi, .. gamma, .. beta], (double[])[.. weights, .. output, .. carry], (a, b) => Math.Abs(a - b) <= 1e-14 * a);

        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
    }
}
