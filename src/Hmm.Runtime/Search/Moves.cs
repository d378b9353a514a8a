namespace Hmm.Search;

/// <summary>The labellings next to one: a class is removed, its points go to the others, and one of those is split.</summary>
internal sealed class Moves
{
    private readonly SearchSample _sample;
    private readonly int[] _labels;
    private readonly int _removed;

    /// <summary>Removes a class.</summary>
    /// <param name="sample">The points.</param>
    /// <param name="labels">The class of each.</param>
    /// <param name="logDensities">For each point, its log-density in each class.</param>
    /// <param name="rank">Which class to remove: 0 for the one that is missed least, 1 for the next, and so on.</param>
    public Moves(SearchSample sample, int[] labels, double[] logDensities, int rank)
    {
        _sample = sample;
        (int[] heirs, double[] losses) = FindHeirs(labels, logDensities);
        _removed = Enumerable.Range(0, sample.Classes).OrderBy(k => losses[k]).ElementAt(rank % sample.Classes);
        _labels = [.. labels.Zip(heirs, (label, heir) => label == _removed ? heir : label)];
    }

    /// <summary>Labels a sample from nothing, by splitting its largest class until there are enough.</summary>
    public static int[] Divide(SearchSample sample, int attempt, Random random)
    {
        int[] labels = new int[sample.Points.Count];
        Split[] kinds = Splitter.KindsFor(sample);
        for (int added = 1; added < sample.Classes; added++)
        {
            int[] sizes = Sizes(labels, added);
            int largest = Array.IndexOf(sizes, sizes.Max());
            labels = SplitOff(sample, labels, largest, kinds[attempt % kinds.Length], added, random);
        }

        return labels;
    }

    /// <summary>Lists every split. A large class tends to come early, for a race that has no room for all.</summary>
    public (int Class, Split Kind)[] Splits(Random random)
    {
        int[] sizes = Sizes(_labels, _sample.Classes);
        return
        [
            .. Enumerable.Range(0, _sample.Classes).Where(k => sizes[k] > 1)
                .SelectMany(k => Splitter.KindsFor(_sample).Select(kind => (Class: k, Kind: kind)))
                .OrderByDescending(split => sizes[split.Class] * random.NextDouble()),
        ];
    }

    public int[] Apply(int split, Split kind, Random random) => SplitOff(_sample, _labels, split, kind, _removed, random);

    private static int[] Sizes(int[] labels, int classes)
    {
        int[] sizes = new int[classes];
        Array.ForEach(labels, label => sizes[label]++);
        return sizes;
    }

    /// <summary>
    /// Gives part of a class a label that is free. In an ordered chain the new class then moves next to the old.
    /// </summary>
    private static int[] SplitOff(SearchSample sample, int[] labels, int split, Split kind, int free, Random random)
    {
        int[] result = [.. labels];
        foreach (int point in new Splitter(sample, labels, split, random).Choose(kind))
        {
            result[point] = free;
        }

        if (!sample.IsOrdered)
        {
            return result;
        }

        List<int> order = [.. Enumerable.Range(0, sample.Classes).Where(k => k != free)];
        order.Insert(order.IndexOf(split) + 1, free);
        int[] places = [.. Enumerable.Range(0, sample.Classes).Select(k => order.IndexOf(k))];
        return Array.ConvertAll(result, label => places[label]);
    }

    /// <summary>Finds the next best class for each run of points, and what each class would lose by giving all its up.</summary>
    private (int[] Heirs, double[] Losses) FindHeirs(int[] labels, double[] logDensities)
    {
        int classes = _sample.Classes;
        int[] heirs = new int[labels.Length];
        double[] losses = new double[classes], totals = new double[classes];
        for (int start = 0, end; start < labels.Length; start = end)
        {
            end = _sample.RunEnd(labels, start);
            Array.Clear(totals);
            for (int point = start; point < end; point++)
            {
                for (int k = 0; k < classes; k++)
                {
                    totals[k] += logDensities[(point * classes) + k];
                }
            }

            int own = labels[start], heir = own == 0 ? 1 : own - 1;
            for (int k = 0; k < classes; k++)
            {
                bool mayInherit = k != own && (!_sample.IsOrdered || k == own + 1);
                heir = mayInherit && totals[k] > totals[heir] ? k : heir;
            }

            heirs.AsSpan(start..end).Fill(heir);
            losses[own] += totals[own] - totals[heir];
        }

        return (heirs, losses);
    }
}
