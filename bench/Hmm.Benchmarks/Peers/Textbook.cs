namespace Hmm.Benchmarks;

/// <summary>The textbook loops for a categorical model.</summary>
internal sealed class Textbook(CategoricalHmm model, int[][] data) : Peer<int>(model, data)
{
    private readonly TextbookChain _chain = new(model.Initial, model.Transitions, data.Max(sequence => sequence.Length));
    private readonly double[] _b = model.Emissions.ToArray(), _logB = Array.ConvertAll(model.Emissions.ToArray(), Math.Log);

    public override double Likelihood()
    {
        double total = 0;
        foreach (int[] x in Data)
        {
            total += _chain.Forward(x, _b, keep: false);
        }

        return total;
    }

    public override double Viterbi()
    {
        double total = 0;
        foreach (int[] x in Data)
        {
            total += _chain.Viterbi(x, _logB);
        }

        return total;
    }

    public override double BaumWelch()
    {
        double[] xi = new double[Model.States * Model.States], emitted = new double[_b.Length];
        foreach (int[] x in Data)
        {
            _chain.Expect(x, _b, xi, emitted);
        }

        return xi[0] / xi.Take(Model.States).Sum();
    }
}
