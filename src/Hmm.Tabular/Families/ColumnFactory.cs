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
            _ => throw new NotSupportedException(column.Facts.Name),
        };
}
