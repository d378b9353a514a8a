using System.Runtime.CompilerServices;

namespace Hmm.Benchmarks;

/// <summary>The textbook loops. A family gives a table of emissions, and sums its statistics.</summary>
/// <remarks>An iteration only sums the statistics, and is not charged for the update.</remarks>
internal abstract class Textbook<T> : Peer<T>
    where T : unmanaged
{
    private readonly TextbookChain _chain;

    protected Textbook(HiddenMarkovModel<T> model, T[][] data)
        : base(model, data) => _chain = new TextbookChain(model.Initial, model.Transitions, Longest);

    public static Peer<T> For(HiddenMarkovModel<T> model, T[][] data) => (Peer<T>)(object)((model, data) switch
    {
        (CategoricalHmm symbols, int[][] x) => new TextbookSymbols(symbols, x),
        (PoissonHmm poisson, int[][] x) => new TextbookPoisson(poisson, x),
        (BernoulliHmm bernoulli, int[][] x) => new TextbookBernoulli(bernoulli, x),
        (GaussianHmm { CovarianceType: CovarianceType.Full } gaussian, double[][] x) => new TextbookGaussians(gaussian, x),
        (GaussianMixtureHmm { CovarianceType: CovarianceType.Diagonal } mixture, double[][] x) =>
            new TextbookMixtures(mixture, x),
        _ => throw new NotSupportedException($"There is no textbook loop for {model}."),
    });

    public override double Likelihood()
    {
        double total = 0;
        foreach (T[] x in Data)
        {
            total += _chain.Forward(Tabulate(x, logs: false, out double[] b), b, keep: false);
        }

        return total;
    }

    public override double Viterbi()
    {
        double total = 0;
        foreach (T[] x in Data)
        {
            total += _chain.Viterbi(Tabulate(x, logs: true, out double[] logB), logB);
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Smooth()
    {
        (double total, int n) = (0, Model.States);
        foreach (T[] x in Data)
        {
            ReadOnlySpan<double> gamma = _chain.Smooth(Tabulate(x, logs: false, out double[] b), b, xi: null);
            for (int cell = 0; cell < gamma.Length; cell += n)
            {
                total += gamma[cell];
            }
        }

        return total;
    }

    public override double BaumWelch()
    {
        double[] xi = new double[Model.States * Model.States];
        foreach (T[] x in Data)
        {
            Accumulate(x, _chain.Smooth(Tabulate(x, logs: false, out double[] b), b, xi));
        }

        return xi[0] / xi.Take(Model.States).Sum();
    }

    /// <summary>Gives a table with a column for each state, and returns the number of each step's row in it.</summary>
    protected abstract ReadOnlySpan<int> Tabulate(T[] x, bool logs, out double[] table);

    /// <summary>Adds to the family's statistics, given the T×N posteriors of the sequence that was tabulated last.</summary>
    protected abstract void Accumulate(T[] x, ReadOnlySpan<double> gamma);
}

/// <summary>The textbook loops for a categorical model.</summary>
internal sealed class TextbookSymbols : Textbook<int>
{
    private readonly double[] _b, _logB, _sums;

    public TextbookSymbols(CategoricalHmm model, int[][] data)
        : base(model, data)
    {
        _b = TextbookChain.Transposed(model.Emissions.ToArray(), model.States);
        (_logB, _sums) = (Array.ConvertAll(_b, Math.Log), new double[_b.Length]);
    }

    protected override ReadOnlySpan<int> Tabulate(int[] x, bool logs, out double[] table)
    {
        table = logs ? _logB : _b;
        return x;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Accumulate(int[] x, ReadOnlySpan<double> gamma)
    {
        int n = Model.States;
        for (int t = 0; t < x.Length; t++)
        {
            Span<double> sums = _sums.AsSpan(x[t] * n, n);
            ReadOnlySpan<double> row = gamma.Slice(t * n, sums.Length);
            for (int j = 0; j < sums.Length; j++)
            {
                sums[j] += row[j];
            }
        }
    }
}

/// <summary>The textbook loops for a family that evaluates a density for each step and state, once in a call.</summary>
internal abstract class TextbookDensities<T> : Textbook<T>
    where T : unmanaged
{
    private readonly double[] _table;
    private readonly int[] _steps;

    protected TextbookDensities(HiddenMarkovModel<T> model, T[][] data)
        : base(model, data)
    {
        (N, D) = (model.States, model.Dimensions);
        (_table, _steps) = (new double[Longest * N], [.. Enumerable.Range(0, Longest)]);
    }

    protected int N { get; }

    protected int D { get; }

    protected sealed override ReadOnlySpan<int> Tabulate(T[] x, bool logs, out double[] table)
    {
        Evaluate(x, logs, table = _table);
        return _steps.AsSpan(0, x.Length / D);
    }

    /// <summary>Fills a row of the table for each step.</summary>
    protected abstract void Evaluate(T[] x, bool logs, double[] table);
}
