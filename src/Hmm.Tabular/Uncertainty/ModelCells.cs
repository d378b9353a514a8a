using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>All the parameters of a model, numbered as cells in the order of its file. It writes to the model itself.</summary>
internal sealed class ModelCells
{
    private readonly HiddenChain _chain;

    private ModelCells(HiddenChain chain, int dimensions, IParameterSet[] sets)
    {
        (_chain, Dimensions, Sets) = (chain, dimensions, sets);
        List<(ParameterArray, int)> arrays = [];
        foreach (ParameterArray array in sets.SelectMany(set => set.Parameters))
        {
            arrays.Add((array, Count));
            Count += array.Values.Length;
        }

        Arrays = [.. arrays];
    }

    /// <summary>The chain, and then what the states emit.</summary>
    public IParameterSet[] Sets { get; }

    /// <summary>Each array and its first cell. They begin with the start, and then the transitions or intensities.</summary>
    public (ParameterArray Array, int First)[] Arrays { get; }

    public int Count { get; }

    public int States => _chain.States;

    public int Dimensions { get; }

    public IEnumerable<string> Names =>
        Arrays.SelectMany(each => Enumerable.Range(0, each.Array.Values.Length).Select(each.Array.PathOf));

    /// <param name="model">The model.</param>
    /// <param name="data">What the gradient of a custom family is taken on.</param>
    public static ModelCells Of<T>(HiddenMarkovModel<T> model, SequenceBatch<T> data = default)
        where T : unmanaged => new(model.Chain, model.Dimensions, model.Emission.Family switch
        {
            TabularFamily table => [(TabularChain)model.Chain, .. table.Columns],
            { Recipe.Custom: IEmissionFamily<T> custom } =>
                [new ChainParameters(model.Chain), new CustomParameters<T>(model, custom, data)],
            var family => [new ChainParameters(model.Chain), new FamilyParameters(family)],
        });

    public double[] Read() => [.. Arrays.SelectMany(each => each.Array.Values)];

    /// <summary>Sets every cell, and then a stationary start if the options ask for one.</summary>
    public void Write(double[] cells, FitOptions options)
    {
        foreach ((ParameterArray array, int first) in Arrays)
        {
            cells.AsSpan(first, array.Values.Length).CopyTo(array.Values);
            array.Spread();
        }

        Array.ForEach(Sets, set => set.Refresh());
        _chain.Constrain(options);
    }

    /// <inheritdoc cref="IParameterSet.Gradient" path="/summary"/>
    public double[] Gradient(SufficientStatistics statistics)
    {
        List<double> cells = new(Count);
        foreach (IParameterSet set in Sets)
        {
            double[][] gradient = Array.ConvertAll(set.Parameters, array => new double[array.Values.Length]);
            set.Gradient(statistics.Values, gradient);
            Array.ForEach(gradient, cells.AddRange);
        }

        return [.. cells];
    }
}
