using Hmm.Emissions;
using Hmm.Rules;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>The plain chain of one of the runtime's models.</summary>
internal sealed class ChainParameters(HiddenChain chain) : IParameterSet
{
    public ParameterArray[] Parameters { get; } =
    [
        Probabilities("initial", ParameterGroups.Initial, chain.Initial, chain.Structure.Initial, chain.States),
        Probabilities(
            "transitions", ParameterGroups.Transitions, chain.Transitions, chain.Structure.Transitions,
            chain.States, chain.States),
        .. chain.Final is null
            ? []
            : new[] { Probabilities("final", ParameterGroups.Transitions, chain.Final, chain.Structure.Final!, chain.States) },
    ];

    /// <summary>The derivative of Σ count × ln p.</summary>
    public static void OfCounts(ReadOnlySpan<double> counts, double[] probabilities, double[] gradient)
    {
        for (int cell = 0; cell < probabilities.Length; cell++)
        {
            gradient[cell] = counts[cell] / probabilities[cell];
        }
    }

    public void Refresh() => chain.Refresh();

    public void Gradient(Span<double> statistics, double[][] gradient)
    {
        OfCounts(statistics, chain.Initial, gradient[0]);
        OfCounts(statistics[(2 * chain.States)..], chain.Transitions, gradient[1]);
        if (chain.Final is not null)
        {
            OfCounts(statistics[chain.States..], chain.Final, gradient[2]);
        }
    }

    private static ParameterArray Probabilities(
        string name, ParameterGroups group, double[] values, bool[] exists, params int[] lengths)
    {
        var array = new ParameterArray(name, ParameterRange.Distribution, group, values, lengths);
        Array.ConvertAll(exists, isThere => !isThere).CopyTo(array.IsFixed, 0);
        return array;
    }
}

/// <summary>One of the runtime's own families. A table of full covariances has the range <c>Real</c>.</summary>
internal sealed class FamilyParameters(Family family) : IParameterSet
{
    public const string Covariances = "covariances";

    public ParameterArray[] Parameters { get; } = [.. family.Tables.Select(table => Describe(table, family.Recipe.Shape))];

    public void Refresh() => family.Refresh();

    public void Gradient(Span<double> statistics, double[][] gradient)
    {
        Span<double> own = statistics[ChainEstimator.Length(family.Count)..];
        switch (family.Recipe.Shape.Type)
        {
            case EmissionType.Categorical:
                ChainParameters.OfCounts(own, Parameters[0].Values, gradient[0]);
                break;
            case EmissionType.Poisson or EmissionType.Bernoulli:
                OfEvents(own, gradient[0]);
                break;
            case EmissionType.Gaussian:
                OfGaussians(own, gradient[0], gradient[1]);
                break;
            case EmissionType.GaussianMixture:
                ChainParameters.OfCounts(own, Parameters[0].Values, gradient[0]);
                OfGaussians(own[gradient[0].Length..], gradient[1], gradient[2]);
                break;
        }
    }

    private static ParameterArray Describe(ParameterTable table, EmissionShape shape)
    {
        (ParameterRange range, ParameterGroups group) = shape.Type switch
        {
            EmissionType.Categorical => (ParameterRange.Distribution, ParameterGroups.Emissions),
            EmissionType.Poisson => (ParameterRange.NotNegative, ParameterGroups.Emissions),
            EmissionType.Bernoulli => (ParameterRange.Probability, ParameterGroups.Emissions),
            _ when table.IsDistribution => (ParameterRange.Distribution, ParameterGroups.MixtureWeights),
            _ when table.Name != Covariances => (ParameterRange.Real, ParameterGroups.Emissions),
            _ => (shape.HasCorrelations ? ParameterRange.Real : ParameterRange.Positive, ParameterGroups.EmissionNoise),
        };
        var array = new ParameterArray(
            table.Name, range, group, table.Values, table.Values.Length / table.Columns, table.Columns);
        if (table.Name == Covariances && shape.HasCorrelations)
        {
            // The two halves of a covariance are one parameter.
            for (int cell = 0, size = shape.Size; cell < table.Values.Length; cell++)
            {
                (int i, int j) = Math.DivRem(cell % table.Columns, size);
                array.Sources[cell] = j < i ? cell + ((j - i) * (size - 1)) : cell;
            }
        }

        return array;
    }

    /// <summary>Each cell's sums are its events, and then its steps if it is a rate, or its failures.</summary>
    private void OfEvents(Span<double> sums, double[] gradient)
    {
        bool isRate = family.Recipe.Shape.Type == EmissionType.Poisson;
        foreach ((int cell, double value) in Parameters[0].Values.Index())
        {
            gradient[cell] = (sums[2 * cell] / value) - (sums[(2 * cell) + 1] / (isRate ? 1 : 1 - value));
        }
    }

    /// <summary>
    /// With weight w, mean deviation d and scatter S about the mean, they are w Σ⁻¹ d and Σ⁻¹ (S − w Σ) Σ⁻¹ / 2. The moments hold
    /// the expectations of missing values, so this is right with gaps too.
    /// </summary>
    private void OfGaussians(Span<double> statistics, double[] byMeans, double[] byCovariances)
    {
        var blocks = new GaussianBlocks(family.Recipe.Shape, Parameters[^2].Values, Parameters[^1].Values);
        blocks.Factor();
        int size = blocks.Size;
        double[] inverse = new double[size * size], excess = new double[size * size], deviation = new double[size];
        for (int block = 0; block < blocks.Count; block++)
        {
            var moments = Moments.At(statistics, size, block);
            if (!(moments.Weight > Density.NoWeight))
            {
                continue;
            }

            for (int i = 0; i < size; i++)
            {
                deviation[i] = moments.MeanFrom(i, blocks.Means[(block * size) + i]);
                for (int j = 0; j <= i; j++)
                {
                    double expected = blocks.CovarianceOf(block)[(i * size) + j] - (deviation[i] * deviation[j]);
                    excess[(i * size) + j] = excess[(j * size) + i] = moments.Scatter(i, j) - (moments.Weight * expected);
                }
            }

            Cholesky.Invert(blocks.FactorOf(block), inverse, size);
            double[] precision = Squares.Product(Squares.Transpose(inverse, size), inverse, size);
            double[] twice = Squares.Product(Squares.Product(precision, excess, size), precision, size);
            for (int cell = 0; cell < twice.Length; cell++)
            {
                byMeans[(block * size) + (cell / size)] += moments.Weight * precision[cell] * deviation[cell % size];
                byCovariances[(block / blocks.PerCovariance * twice.Length) + cell] += twice[cell] / 2;
            }
        }
    }
}
