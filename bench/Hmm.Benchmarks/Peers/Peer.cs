namespace Hmm.Benchmarks;

/// <summary>Another implementation, set up on one model and its data.</summary>
internal abstract class Peer(CategoricalHmm model, int[][] data)
{
    protected CategoricalHmm Model { get; } = model;

    protected int[][] Data { get; } = data;

    /// <summary>Nanoseconds a step, after checking that the peer computes what we do.</summary>
    public double Time(Operation operation)
    {
        (Func<double> call, double ours) = operation switch
        {
            Operation.Likelihood => (Likelihood, Model.LogLikelihood(Data).Sum()),
            Operation.Viterbi => (Viterbi, Model.Viterbi(Data).LogProbabilities.Sum()),
            _ => ((Func<double>)BaumWelch, AfterOneIteration()),
        };
        double theirs = call();
        return Math.Abs(theirs - ours) <= 1e-7 * Math.Abs(ours)
            ? Timing.PerStep(() => call(), Workload.StepsOf(Data))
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
        CategoricalHmm updated = Model.Clone();
        updated.Fit(Data, new FitOptions { MaxIterations = 1 });
        return updated.Transitions[0];
    }
}
