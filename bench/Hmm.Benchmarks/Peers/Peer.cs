namespace Hmm.Benchmarks;

/// <summary>Another implementation, set up on one model and its data.</summary>
internal abstract class Peer<T>(HiddenMarkovModel<T> model, T[][] data)
    where T : unmanaged
{
    protected HiddenMarkovModel<T> Model { get; } = model;

    protected T[][] Data { get; } = data;

    /// <summary>The steps of the longest sequence.</summary>
    protected int Longest { get; } = data.Max(sequence => sequence.Length) / model.Dimensions;

    /// <summary>Nanoseconds a step for each operation, on each set of data in turn.</summary>
    public static double[] Times(T[][][] data, Func<T[][], Peer<T>> create)
    {
        Peer<T>[] peers = [.. data.Select(create)];
        return Workload.ByTurns(
            from work in new[] { Work.Likelihood, Work.Viterbi, Work.Train }
            from peer in peers
            select TimedCall.Of(peer.Checked(work), Workload.StepsOf(peer.Model, peer.Data)));
    }

    public Func<double> Call(Work work) => work switch
    {
        Work.Likelihood => Likelihood,
        Work.Viterbi => Viterbi,
        Work.Smooth => Smooth,
        _ => BaumWelch,
    };

    /// <summary>Returns the call that does some work, after checking that it computes what we do.</summary>
    public Func<double> Checked(Work work)
    {
        double ours = work switch
        {
            Work.Likelihood => Model.LogLikelihood(Data).Sum(),
            Work.Viterbi => Model.Viterbi(Data).LogProbabilities.Sum(),
            Work.Smooth => Model.Smooth(Data).Smoothed.Where((_, cell) => cell % Model.States == 0).Sum(),
            _ => AfterOneIteration(),
        };
        Func<double> call = Call(work);
        double theirs = call();
        return Math.Abs(theirs - ours) <= (1e-7 * Math.Abs(ours)) + 1e-12
            ? call
            : throw new InvalidOperationException($"{GetType().Name} gives {theirs} for {work}, and Hmm gives {ours}.");
    }

    /// <summary>Returns the sum of the log-likelihoods.</summary>
    public abstract double Likelihood();

    /// <summary>Returns the sum of the best paths' scores.</summary>
    public abstract double Viterbi();

    /// <summary>Fills a table of posteriors for each sequence, and returns the sum of those of state 0.</summary>
    public abstract double Smooth();

    /// <summary>Runs one iteration from the model's parameters, and returns the first transition probability after it.</summary>
    public abstract double BaumWelch();

    private double AfterOneIteration()
    {
        HiddenMarkovModel<T> updated = Model.Clone();
        updated.Fit(Data, new FitOptions { MaxIterations = 1 });
        return updated.Transitions[0];
    }
}
