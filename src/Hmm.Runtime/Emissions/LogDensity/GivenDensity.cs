using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>The family without parameters: an observation is already a log-density for each state.</summary>
internal sealed unsafe class GivenDensity<TLanes>(FamilyRecipe recipe) : Density<TLanes>(recipe)
    where TLanes : unmanaged, ILanes<TLanes>
{
    public override IEnumerable<string> Sizes => [];

    public override ParameterTable[] Tables { get; } = [];

    public override StatisticsLayout Layout { get; } = new(0);

    public override string Expected => "a log-density must be finite or −∞, and a missing step must be NaN throughout";

    public override int FirstInvalid(ReadOnlySpan<double> values)
    {
        for (int row = 0; row < values.Length; row += Count)
        {
            ReadOnlySpan<double> step = values.Slice(row, Count);
            for (int k = 0; k < step.Length; k++)
            {
                if (!(step[k] < double.PositiveInfinity))
                {
                    if (step.ContainsAnyExcept(double.NaN))
                    {
                        return row + k;
                    }

                    // The whole step is missing.
                    break;
                }
            }
        }

        return -1;
    }

    [MethodImpl(Lanes.Hot)]
    public override void LogDensities(double* tiles, int count, double* rows, int stride)
    {
        var x = (TLanes*)tiles;
        for (int tile = 0; tile < count; tile++, x += Count + 1, rows += stride)
        {
            for (nint k = 0; k < Count; k++)
            {
                ((TLanes*)rows)[k] = TLanes.IfLess(x[k], TLanes.Broadcast(double.PositiveInfinity), x[k], default);
            }
        }
    }

    public override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
    }

    public override void Maximize(Span<double> statistics, FitOptions options)
    {
    }

    public override void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames)
    {
    }

    public override bool HasClosedForm(bool hasGaps) => true;

    public override long FreeParameters(ParameterGroups frozen) => 0;

    public override void Sample(int index, Random random, Span<double> observation) => throw NoDistribution();

    public override void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance) =>
        throw NoDistribution();

    private static NotSupportedException NoDistribution() =>
        new("A model of given log-densities knows nothing of the observations themselves, so it cannot draw or predict them.");
}
