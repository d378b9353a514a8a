using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.LinearSystems;

/// <summary>Writes the estimates of the state into the caller's spans. An empty one is not wanted.</summary>
internal readonly unsafe ref struct StateWriter(
    int states, int steps, Span<double> means, Span<double> covariances, Span<double> lagOne)
    : ISmoothedReader
{
    private readonly Span<double> _means = means;
    private readonly Span<double> _covariances = covariances;
    private readonly Span<double> _lagOne = lagOne;

    public bool NeedsCovariances => !_covariances.IsEmpty || !_lagOne.IsEmpty;

    /// <summary>Gives some consecutive steps the same matrix, unless the span is empty.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Repeat(in Panel matrix, Span<double> all, int start, int count)
    {
        if (all.IsEmpty)
        {
            return;
        }

        int size = matrix.Rows * matrix.Columns;
        Span<double> target = all.Slice(start * size, count * size);
        matrix.StoreColumns(target);

        // Each copy doubles the part that is filled.
        for (int filled = size; filled < target.Length;)
        {
            int more = Math.Min(filled, target.Length - filled);
            target[..more].CopyTo(target[filled..]);
            filled += more;
        }
    }

    [MethodImpl(Lanes.Hot)]
    public void Read(in SmoothedSteps smoothed)
    {
        new Span<double>(smoothed.Means, smoothed.Steps * states).CopyTo(_means[(smoothed.Start * states)..]);
        Repeat(smoothed.Step.Covariance, _covariances, smoothed.Start, smoothed.Steps);

        // The last step comes alone, and has no step after it.
        if (!_lagOne.IsEmpty && smoothed.Start < steps - 1)
        {
            var work = new Panel(smoothed.Step.Work, states, 3 * states);
            Panel earlier = work.ColumnsFrom(0, states), later = work.ColumnsFrom(states, states);
            Panel product = work.ColumnsFrom(2 * states, states);
            smoothed.SharedRoots(earlier, later);

            // The columns of Cov(z_t, z_t+1) are the rows of Cov(z_t+1, z_t).
            PanelMath.MultiplyTransposed(earlier, later, product);
            Repeat(product, _lagOne, smoothed.Start, smoothed.Steps);
        }
    }
}
