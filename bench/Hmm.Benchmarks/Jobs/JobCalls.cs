namespace Hmm.Benchmarks;

/// <summary>The timed calls, in the framework's types, so that a build against another version can hand them over.</summary>
internal static class JobCalls
{
    /// <summary>The calls of a job's cells.</summary>
    public static Func<double>[] Of(string name)
    {
        Job job = JobList.All.Single(each => each.Name == name).Create();
        return Array.ConvertAll(job.Cells, job.Prepare);
    }

    /// <summary>Builds a model of 64 states and scores data that is 97% one symbol, so nothing is kept between calls.</summary>
    public static Func<double> FirstLikelihood(int steps)
    {
        int[] data = JobModels.Coalescent(states: 64).Sample(steps, seed: 0).Observations;
        return () => JobModels.Coalescent(states: 64).LogLikelihood(data);
    }
}
