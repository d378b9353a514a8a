using Hmm.Emissions;

namespace Hmm.Search;

/// <summary>
/// A model and a sample of its data, as the search sees them. Each point belongs to one of some classes: a state, or a component
/// of a mixture. The search changes a fit by relabelling its points.
/// </summary>
/// <remarks>Its methods are called from several threads at once.</remarks>
internal abstract class SearchProblem<TData>(TData data, SearchSample sample)
{
    public TData Data { get; } = data;

    public SearchSample Sample { get; } = sample;

    /// <summary>Makes a model that starts as a restart of this number would.</summary>
    public abstract IEmModel<TData> Restart(int start, Random random);

    /// <summary>Makes a model that fits the points with these classes.</summary>
    public abstract IEmModel<TData> FromLabels(int[] labels, Random random);

    /// <summary>Draws a class for each point from a model's posterior.</summary>
    /// <returns>The classes, and for each point a row with its log-density in each class.</returns>
    public abstract (int[] Labels, double[] LogDensities) Classify(IEmModel<TData> model, Random random);

    public abstract int CountCollapsed(IEmModel<TData> model, SufficientStatistics statistics);
}

/// <summary>The points that a search runs on.</summary>
/// <param name="Points">Their values. A symbol is a point with one coordinate.</param>
/// <param name="Classes">The number of classes.</param>
/// <param name="Cost">Roughly the multiplications of one iteration of EM on them.</param>
internal sealed record SearchSample(PointSample Points, int Classes, double Cost)
{
    /// <summary>The same points, in the coordinates that tell them apart.</summary>
    public PointSample Features { get; init; } = Points;

    /// <summary>The size of the alphabet, if the points are symbols; otherwise 0.</summary>
    public int Symbols { get; init; }

    /// <summary>For each point, whether it begins a sequence; <see langword="null"/> if the points are independent.</summary>
    public bool[]? Begins { get; init; }

    /// <summary>Whether every sequence goes through the classes in their order.</summary>
    public bool IsOrdered { get; init; }

    /// <summary>Returns where the run of equal labels that starts at a point ends.</summary>
    public int RunEnd(int[] labels, int start)
    {
        int end = start + 1;
        while (end < labels.Length && labels[end] == labels[start] && Begins?[end] == false)
        {
            end++;
        }

        return end;
    }
}
