namespace Hmm.Benchmarks;

/// <summary>What a job asks of its model. Each is one cell of the table.</summary>
internal enum Work
{
    Likelihood,
    Viterbi,
    Smooth,
    Train,
}

/// <summary>A kind of work that people bring: a model, data drawn from it, and the calls that they make.</summary>
/// <remarks>The files in this folder use only the API of version 1.0.0, so that they can be built against it too.</remarks>
internal abstract class Job
{
    /// <summary>The iterations of a timed <c>Fit</c>.</summary>
    public const int Iterations = 4;

    public required Work[] Cells { get; init; }

    /// <summary>Whether each sequence gets a call of its own, where a batch would do.</summary>
    public bool CallsOneByOne { get; init; }

    /// <summary>The steps that a call of a cell goes through, counted once for each iteration.</summary>
    public abstract long Steps(Work work);

    /// <summary>Returns a call that does the work on one thread, and gives a log-likelihood to check it by.</summary>
    public abstract Func<double> Prepare(Work work);
}

/// <inheritdoc/>
internal sealed class Job<T>(HiddenMarkovModel<T> model, IEnumerable<int> lengths) : Job
    where T : unmanaged
{
    public HiddenMarkovModel<T> Model => model;

    public T[][] Data { get; } = [.. lengths.Select((length, seed) => model.Sample(length, seed).Observations)];

    public override long Steps(Work work) =>
        Data.Sum(sequence => (long)sequence.Length) / model.Dimensions * (work == Work.Train ? Iterations : 1);

    public override Func<double> Prepare(Work work)
    {
        double[] results = new double[Data.Length];
        int[] paths = new int[Steps(Work.Viterbi)];
        double[] rows = new double[work == Work.Smooth ? Data.Max(sequence => sequence.Length) * model.States : 0];
        var options = new FitOptions { MaxIterations = Iterations, Tolerance = 0, MaxDegreeOfParallelism = 1 };
        return work switch
        {
            Work.Likelihood when CallsOneByOne => () => OneByOne(sequence => model.LogLikelihood(sequence)),
            Work.Viterbi when CallsOneByOne => () => OneByOne(sequence => model.Viterbi(sequence, paths)),
            Work.Likelihood => Score,
            Work.Viterbi => Decode,
            Work.Smooth => () => OneByOne(sequence => model.Smooth(sequence, rows)),
            _ => () => model.Clone().Fit(Data, options).LogLikelihood,
        };

        double Score()
        {
            model.LogLikelihood(Data, results);
            return results[^1];
        }

        double Decode()
        {
            model.Viterbi(Data, paths, results);
            return results[^1];
        }
    }

    private double OneByOne(Func<T[], double> call)
    {
        double total = 0;
        foreach (T[] sequence in Data)
        {
            total += call(sequence);
        }

        return total;
    }
}
