using Hmm.CompilerServices;
using Hmm.Kernels;

namespace Hmm.Tests.Kernels;

public sealed unsafe class EmittedKernelTests
{
    private const int Steps = 5;

    private delegate void Kernel(in KernelBlock block);

    [Theory]
    [InlineData("dense", 1)]
    [InlineData("dense", 2)]
    [InlineData("dense", 5)]
    [InlineData("dense", 8)]
    [InlineData("dense", 17)]
    [InlineData("left-to-right", 32)]
    [InlineData("left-to-right", 41)]
    [InlineData("irregular", 6)]
    [InlineData("irregular", 19)]
    public void AgreeWithTheDynamicKernelsAtEveryWidth(string shape, int states)
    {
        Random random = new(states);
        bool[] exists = [.. Enumerable.Range(0, states * states).Select(at => Exists(shape, at / states, at % states, random))];
        double[] weights = [.. exists.Select(edge => edge ? random.NextDouble() : 0)];

        // Small whole numbers make ties common.
        double[] logs = [.. exists.Select(edge => edge ? -random.Next(3) : double.NegativeInfinity)];
        HmmKernels emitted = EmittedKernels.Compile(states, exists, checkOverflow: true);
        PackedTransitions packed = new(states, shape == "dense" ? null : exists);
        packed.Pack(weights);
        packed.PackLogs(logs);

        Assert.All([2, 4, 8], lanes => Assert.True(emitted.Supports(lanes)));
        foreach (int lanes in Enumerable.Range(0, 4).Select(power => 1 << power).Where(emitted.Supports))
        {
            HmmKernels reference = packed.CreateKernels(lanes);
            Compare(reference.Forward, emitted.Forward, weights, viterbi: false);
            Compare(reference.Backward, emitted.Backward, weights, viterbi: false);
            Compare(reference.Expect, emitted.Expect, weights, viterbi: false);
            Compare(reference.Viterbi, emitted.Viterbi, logs, viterbi: true);

            void Compare(Kernel expected, Kernel actual, double[] matrix, bool viterbi) => Assert.Equal(
                Run(expected, matrix, states, lanes, viterbi),
                Run(actual, matrix, states, lanes, viterbi),
                (x, y) => x == y || (double.IsFinite(x) && Math.Abs(x - y) <= 1e-13 * Math.Abs(x)));
        }
    }

    // In the irregular graph nothing enters state 1 and nothing leaves state 2.
    private static bool Exists(string shape, int from, int to, Random random) => shape switch
    {
        "dense" => true,
        "left-to-right" => to == from || to == from + 1,
        _ => to != 1 && from != 2 && random.Next(2) == 0,
    };

    /// <summary>Runs a kernel on seeded rows, and returns everything that the contract defines.</summary>
    private static List<double> Run(Kernel kernel, double[] matrix, int states, int lanes, bool viterbi)
    {
        Random random = new(lanes);
        int width = states * lanes, stride = (states + 7) / 8 * 8 * lanes;
        double[] carry = Rows(1), spare = Rows(1), emissions = Rows(Steps), output = Rows(Steps), alpha = Rows(Steps + 1);
        double[] counts = [.. Enumerable.Repeat(1.0, states * states)];
        byte[] winners = new byte[(Steps * width) + BackPointers.Slack];
        fixed (double* c = carry, s = spare, e = emissions, o = output, a = alpha, n = counts)
        fixed (byte* w = winners)
        {
            KernelBlock block = new() { Lanes = lanes, Steps = Steps, Stride = stride, WinnerRows = w, CountMatrix = n };
            block.Weights = ref matrix[0];
            block.CarryRow = c;
            block.SpareRow = s;
            block.EmissionRows = e;
            block.OutputRows = o;
            block.AlphaRows = a;
            kernel(block);
        }

        List<double> results = [.. carry[..width], .. output.Where((_, at) => at % stride < width)];
        results.AddRange(viterbi
            ? winners.Take(Steps * width).Where(IsReached).Select(w => (double)w)
            : counts.Zip(matrix, (n, a) => n * a));
        return results;

        double[] Rows(int count) => [.. Enumerable.Range(0, count * stride).Select(at => at % stride < width ? Draw() : 0)];

        double Draw() => !viterbi ? random.NextDouble() : random.Next(12) == 0 ? double.NegativeInfinity : -random.Next(3);

        // No path is traced through a state of probability zero, so its winner is arbitrary.
        bool IsReached(byte winner, int at) =>
            double.IsFinite(at / width == Steps - 1 ? carry[at % width] : output[(((at / width) + 1) * stride) + (at % width)]);
    }
}
