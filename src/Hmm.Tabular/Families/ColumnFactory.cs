using Hmm.Core;

namespace Hmm.Tabular;

/// <summary>Makes the model of each observed column, for vectors of one width.</summary>
internal struct ColumnFactory(TableShape shape) : IVectorWork
{
    public ColumnModel[] Columns { get; private set; } = [];

    public void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes> =>
        Columns = [.. shape.Columns.Where(column => column.IsObserved).Select(Create<TLanes>)];

    private readonly ColumnModel Create<TLanes>(Column column)
        where TLanes : unmanaged, ILanes<TLanes> => column.Family switch
        {
            ColumnFamily.Gaussian when column.LagsAboutMean => new HamiltonColumn<TLanes>(shape, column),
            ColumnFamily.Gaussian => new GaussianColumn<TLanes>(shape, column),
            ColumnFamily.StudentT => new StudentTColumn<TLanes>(shape, column),
            ColumnFamily.LogNormal => new LogNormalColumn<TLanes>(shape, column),
            ColumnFamily.Gamma => new GammaColumn<TLanes>(shape, column),
            ColumnFamily.Exponential => new ExponentialColumn<TLanes>(shape, column),
            ColumnFamily.Poisson => new PoissonColumn<TLanes>(shape, column),
            ColumnFamily.NegativeBinomial => new NegativeBinomialColumn<TLanes>(shape, column),
            ColumnFamily.Bernoulli => new BernoulliColumn<TLanes>(shape, column),
            ColumnFamily.Beta => new BetaColumn<TLanes>(shape, column),
            ColumnFamily.VonMises => new VonMisesColumn<TLanes>(shape, column),
            ColumnFamily.Categorical => new CategoricalColumn<TLanes>(shape, column),
            ColumnFamily.Binomial => new BinomialColumn<TLanes>(shape, column),
            _ => new MultinomialColumn<TLanes>(shape, column),
        };
}
