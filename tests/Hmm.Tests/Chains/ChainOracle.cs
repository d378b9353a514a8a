namespace Hmm.Tests.Chains;

/// <summary>A chain that answers every question by listing all the ways to fill in a sequence.</summary>
internal sealed record ChainOracle(int Order, double[] Initial, double[][] Transitions)
{
    public const int Missing = Observation.Missing;

    public int States => Transitions[0].Length;

    public static ChainOracle Of(MarkovChain chain) =>
        new(chain.Order, chain.Initial.ToArray(), [.. chain.Transitions.ToArray().Chunk(chain.States)]);

    public static ChainOracle Draw(Random random, int states, int order, double zeros = 0)
    {
        int contexts = (int)Math.Pow(states, order);
        return new(order, Row(contexts), [.. Enumerable.Range(0, contexts).Select(_ => Row(states))]);

        double[] Row(int length)
        {
            double[] row = [.. Enumerable.Range(0, length).Select(_ => random.NextDouble() < zeros ? 0 : random.NextDouble())];
            row[random.Next(length)] += 0.1;
            return Normalized(row);
        }
    }

    public static double[] Normalized(double[] values)
    {
        double total = values.Sum();
        return Array.ConvertAll(values, value => value / total);
    }

    public static int[] WithGaps(int[] sequence, Random random, double share) =>
        Array.ConvertAll(sequence, state => random.NextDouble() < share ? Missing : state);

    public MarkovChain Build() => new(Order, Initial, Transitions);

    /// <summary>Each whole sequence that fits, made at least as long as the order, with its probability.</summary>
    public IEnumerable<(int[] Path, double Probability)> Completions(int[] sequence)
    {
        IEnumerable<int[]> paths = [[]];
        foreach (int state in sequence.Concat(Enumerable.Repeat(Missing, Math.Max(0, Order - sequence.Length))))
        {
            int[] choices = state == Missing ? [.. Enumerable.Range(0, States)] : [state];
            paths = paths.SelectMany(path => choices.Select(choice => (int[])[.. path, choice]));
        }

        return paths.Select(path => (path, Enumerable.Range(Order, path.Length - Order)
            .Aggregate(Initial[Context(path, Order)], (product, t) => product * Transitions[Context(path, t)][path[t]])));
    }

    public double Probability(int[] sequence) => Completions(sequence).Sum(completion => completion.Probability);

    /// <summary>The index of the states before step <paramref name="t"/>.</summary>
    public int Context(int[] path, int t) => path[(t - Order)..t].Aggregate(0, (context, state) => (context * States) + state);

    /// <summary>The parameters after one update of EM.</summary>
    public ChainOracle Update(int[][] sequences, double[] weights, double initialPrior = 0, double transitionPrior = 0)
    {
        double[] starts = Array.ConvertAll(Initial, _ => initialPrior);
        double[][] counts = Array.ConvertAll(Transitions, row => Array.ConvertAll(row, _ => transitionPrior));
        foreach ((int[] whole, double weight) in sequences.Zip(weights))
        {
            int[] sequence = whole.AsSpan().TrimEnd(Missing).ToArray();
            double total = Probability(sequence);
            foreach ((int[] path, double probability) in sequence.Length == 0 ? [] : Completions(sequence))
            {
                double share = sequence.Contains(Missing) || sequence.Length < Order ? weight * probability / total : weight;
                starts[Context(path, Order)] += share;
                for (int t = Order; t < path.Length; t++)
                {
                    counts[Context(path, t)][path[t]] += Order == 0 && sequence[t] == Missing ? 0 : share;
                }
            }
        }

        return new(Order, Normalized(starts), [.. counts.Zip(Transitions, (row, old) => row.Sum() > 0 ? Normalized(row) : old)]);
    }

    public double[] Flatten() => [.. Initial, .. Transitions.SelectMany(row => row)];
}
