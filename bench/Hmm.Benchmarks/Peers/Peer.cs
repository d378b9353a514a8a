namespace Hmm.Benchmarks;

/// <summary>Another implementation, set up on one model and its data.</summary>
internal abstract class Peer<T>(HiddenMarkovModel<T> model, T[][] data)
    where T : unmanaged
{
    protected HiddenMarkovModel<T> Model { get; } = model;

    protected T[][] Data { get; } = data;

    /// <summary>Nanoseconds a step for each operation, on each set of data in turn.</summary>
    public static double[] Times(T[][][] data, Func<T[][], Peer<T>> create)
    {
        Peer<T>[] peers = [.. data.Select(create)];
        return [.. Workload.Operations.SelectMany(operation => peers.Select(peer => peer.Time(operation)))];
    }

    /// <summary>Nanoseconds a step, after checking that the peer computes what we do.</summary>
    private double Time(Operation operation)
    {
        (Func<double> call, double ours) = operation switch
        {
            Operation.Likelihood => (Likelihood, Model.LogLikelihood(Data).Sum()),
            Operation.Viterbi => (Viterbi, Model.Viterbi(Data).LogProbabilities.Sum()),
            _ => ((Func<double>)BaumWelch, AfterOneIteration()),
        };
        double theirs = call();
        return Math.Abs(theirs - ours) <= 1e-7 * Math.Abs(ours)
            ? Timing.PerStep(() => call(), Workload.StepsOf(Model, Data))
            : throw new InvalidOperationException($"{GetType().Name} gives {theirs} for {operation}, and Hmm gives {ours}.");
    }

    /// <summary>Returns the sum of the log-likelihoods.</summary>
    public abstract double Likelihood();

    /// <summary>Returns the sum of the best paths' scores.</summary>
    public abstract double Viterbi();

    /// <summary>Runs one iteration from the model's parameters, and returns the first transition probability after it.</summary>
    public abstract double BaumWelch();

    private double AfterOneIteration()
    {
        HiddenMarkovModel<T> updated = Model.Clone();
        updated.Fit(Data, new FitOptions { MaxIterations = 1 });
        return updated.Transitions[0];
    }
}
