using Hmm.Emissions;
using Hmm.Search;

namespace Hmm.Models;

/// <summary>The search for the start of a mixture, on a sample of its rows.</summary>
internal sealed class MixtureProblem<T>(ComponentSet<T> template, T[] rows, SearchSample sample, FitOptions options)
    : SearchProblem<T[]>(rows, sample)
    where T : unmanaged
{
    /// <summary>Gives a set the parameters that a search finds, and tells whether there was one.</summary>
    public static bool TrySearch(ComponentSet<T> set, T[] rows, FitOptions options, Random random)
    {
        int count = rows.Length / set.Dimensions;
        if (!SearchBudget.AllowsSearch(set.Density, transitions: 0, count, options))
        {
            return false;
        }

        var points = new PointSample(Array.ConvertAll(rows, Coordinates.From), set.Dimensions);
        var sample = new SearchSample(points, set.Components, SearchBudget.IterationCost(set.Density, transitions: 0, count));
        var problem = new MixtureProblem<T>(set, rows, sample, options);
        if (new StartSearch<T[]>(problem, options, random).FindBest() is not Mixture best)
        {
            return false;
        }

        set.CopyFrom(best.Set);
        return true;
    }

    public override IEmModel<T[]> Restart(int start, Random random) =>
        FromLabels(KMeans.Cluster(Sample.Points, Sample.Classes, random, start), random);

    public override IEmModel<T[]> FromLabels(int[] labels, Random random)
    {
        ComponentSet<T> set = template.Clone();
        set.FitLabels(Sample.Points, labels, options, random);
        return new Mixture(set);
    }

    public override (int[] Labels, double[] LogDensities) Classify(IEmModel<T[]> model, Random random) =>
        ComponentLabels.Draw(((Mixture)model).Set.Density, Sample.Points, states: new int[Sample.Points.Count], random);

    public override int CountCollapsed(IEmModel<T[]> model, SufficientStatistics statistics) =>
        ((Mixture)model).Set.Density.CountCollapsed(statistics.Values, options);

    /// <summary>A set as the driver sees it.</summary>
    private sealed class Mixture(ComponentSet<T> set) : IEmModel<T[]>
    {
        public ComponentSet<T> Set => set;

        public bool HasParameters => set.HasParameters;

        public void Initialize(T[] data, FitOptions options, int start, Random random) =>
            set.Initialize(data, weights: default, options, start, random);

        public SufficientStatistics CreateStatistics() => set.CreateStatistics();

        public void Expect(T[] data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken) =>
            set.Expect(data, weights: default, statistics);

        public void Maximize(SufficientStatistics statistics, FitOptions options) => set.Maximize(statistics, options);

        public double LogPrior(FitOptions options) => set.LogPrior(options);

        public long CountFreeParameters(ParameterGroups frozen) => set.CountFreeParameters(frozen);

        public double[] GetParameters() => set.GetParameters();

        public IEmModel<T[]> Copy() => new Mixture(set.Clone());

        public void CopyFrom(IEmModel<T[]> other) => set.CopyFrom(((Mixture)other).Set);
    }
}
