using MathNet.Numerics.LinearAlgebra;

namespace Hmm.Tabular;

/// <summary>What becomes of a cell in a fit.</summary>
internal enum CellRole
{
    /// <summary>It is fixed, frozen or a structural zero, or follows from such cells alone.</summary>
    Constant,
    Free,

    /// <summary>It is free, but exactly on the edge of its range, so no coordinate moves it.</summary>
    Edge,

    /// <summary>It follows from free cells: a stationary start, or the diagonal of the intensities.</summary>
    Derived,
}

/// <summary>A cell's role, the first cell that is one parameter with it, and the ends of the values that it could have.</summary>
internal readonly record struct CellFacts(CellRole Role, int Source, double Least, double Most);

/// <summary>Maps unconstrained coordinates to the cells of a model, around its own parameters. Threads can share it.</summary>
internal sealed class Parameterization
{
    private readonly List<CellGroup> _groups = [];
    private readonly int _states;
    private readonly bool _hasIntensities, _isStationary;

    public Parameterization(ModelCells model, FitOptions options)
    {
        (Origin, Cells, _states) = (model.Read(), new CellFacts[model.Count], model.States);
        _hasIntensities = model.Arrays[1].Array.Range == ParameterRange.Intensities;
        foreach ((ParameterArray array, int first) in model.Arrays)
        {
            Describe(array, first, options.NotFree);
        }

        int stops = Array.Find(model.Arrays, each => each.Array.Name == "final").First;
        foreach ((ParameterArray array, int first) in model.Arrays.Where(each => each.Array.Name != "final"))
        {
            if (array.Range == ParameterRange.Distribution)
            {
                AddDistributions(array, first, array.Name == "transitions" ? stops : 0);
            }
            else if (array is { Name: FamilyParameters.Covariances, Range: ParameterRange.Real })
            {
                AddCovariances(array, first, model.Dimensions);
            }
            else
            {
                AddSingles(array, first);
            }
        }

        _isStationary = options.IsStationary
            && Cells.Skip(_states).Take(_states * _states).Any(cell => cell.Role == CellRole.Free);
        MarkDerived();
        bool[] isIntercept = FindIntercepts(model);
        IEnumerable<Coordinate> coordinates = _groups.SelectMany(group => group.Coordinates);
        Coordinates = [.. coordinates.Select(each => each with { IsIntercept = isIntercept[each.Cell] })];
    }

    /// <summary>The model's own cells.</summary>
    public double[] Origin { get; }

    public CellFacts[] Cells { get; }

    public Coordinate[] Coordinates { get; }

    /// <summary>The cells at a point. <see cref="ModelCells.Write"/> completes the shared ones and a stationary start.</summary>
    public double[] CellsAt(double[] point)
    {
        double[] cells = [.. Origin];
        int at = 0;
        foreach (CellGroup group in _groups)
        {
            group.Move(point.AsSpan(at, group.Coordinates.Length), cells);
            at += group.Coordinates.Length;
        }

        for (int i = 0; _hasIntensities && i < _states; i++)
        {
            cells[Move(i, i)] = -RateOfLeaving(cells, i);
        }

        return cells;
    }

    /// <summary>Turns derivatives by the cells at a point, which it overwrites, into those by the coordinates.</summary>
    public double[] Differentiate(double[] point, double[] cells, double[] byCell)
    {
        AddFollowers(cells, byCell);
        double[] byCoordinate = new double[point.Length];
        int at = 0;
        foreach (CellGroup group in _groups)
        {
            int count = group.Coordinates.Length;
            group.Differentiate(point.AsSpan(at, count), cells, byCell, byCoordinate.AsSpan(at, count));
            at += count;
        }

        return byCoordinate;
    }

    /// <summary>The derivatives of one cell by the coordinates, at the origin.</summary>
    public double[] DerivativesOf(int cell)
    {
        double[] byCell = new double[Origin.Length];
        byCell[cell] = 1;
        if (_hasIntensities && cell >= _states && Cells[cell].Role == CellRole.Derived)
        {
            byCell.AsSpan(Move((cell - _states) / _states, 0), _states).Fill(-1);
        }

        return Differentiate(new double[Coordinates.Length], Origin, byCell);
    }

    /// <summary>Turns the derivatives by lone cells at the origin into those with the rest of the model kept valid.</summary>
    public void Constrain(double[] byCell)
    {
        AddFollowers(Origin, byCell);
        foreach (DistributionCells distribution in _groups.OfType<DistributionCells>())
        {
            double mean = distribution.MeanDerivative(Origin, byCell);
            foreach (int cell in distribution.Members)
            {
                byCell[cell] -= mean;
            }
        }
    }

    private static bool[] FindIntercepts(ModelCells model)
    {
        ParameterArray[] intercepts =
        [
            .. model.Sets.OfType<ColumnModel>().Where(column => column.Column.Slopes > 0).Select(column => column.Parameters[0]),
            .. model.Sets.OfType<TabularChain>().Where(chain => chain.Origin.Length > 0).Select(chain => chain.Matrix),
        ];
        return [.. model.Arrays.SelectMany(each => Enumerable.Repeat(intercepts.Contains(each.Array), each.Array.Values.Length))];
    }

    /// <summary>The cell of a transition or an intensity.</summary>
    private int Move(int from, int to) => ((1 + from) * _states) + to;

    private double RateOfLeaving(double[] cells, int state) =>
        Enumerable.Range(0, _states).Where(j => j != state).Sum(j => cells[Move(state, j)]);

    private bool IsOwn(int cell) => Cells[cell].Role != CellRole.Constant && Cells[cell].Source == cell;

    private void Describe(ParameterArray array, int first, ParameterGroups frozen)
    {
        (double least, double most) = array.Range switch
        {
            ParameterRange.Real or ParameterRange.Angle => (double.NegativeInfinity, double.PositiveInfinity),
            ParameterRange.Probability or ParameterRange.Proportion or ParameterRange.Distribution => (0, 1),
            _ => (0, double.PositiveInfinity),
        };
        foreach ((int cell, double value) in array.Values.Index())
        {
            bool isDiagonal = array.Range == ParameterRange.Intensities && cell % (_states + 1) == 0;
            CellRole role = isDiagonal || !array.CanChange(array.Sources[cell], frozen) ? CellRole.Constant
                : value > least && value < most ? CellRole.Free
                : CellRole.Edge;
            Cells[first + cell] = new CellFacts(role, first + array.Sources[cell], least, most);
        }
    }

    private void AddSingles(ParameterArray array, int first)
    {
        foreach (int cell in Enumerable.Range(first, array.Values.Length).Where(IsOwn))
        {
            if (Cells[cell].Role == CellRole.Free)
            {
                var coordinate = new Coordinate(cell, array.Range, double.IsFinite(Cells[cell].Least) ? 0 : Origin[cell]);
                _groups.Add(new SingleCell(cell, array.Range, Origin[cell]) { Coordinates = [coordinate] });
            }
        }
    }

    /// <param name="array">Rows that are distributions, or a single one.</param>
    /// <param name="first">Its first cell.</param>
    /// <param name="stops">The first of the cells that complete its rows; 0 if there are none.</param>
    private void AddDistributions(ParameterArray array, int first, int stops)
    {
        foreach ((int state, int[] row) in Enumerable.Range(first, array.Values.Length).Chunk(array.Lengths[^1]).Index())
        {
            int[] free = [.. (stops > 0 ? row.Append(stops + state) : row).Where(IsOwn).OrderByDescending(cell => Origin[cell])];
            int[] members = [.. free.Where(cell => Origin[cell] > 0)];
            double total = members.Sum(cell => Origin[cell]);
            foreach (int cell in free)
            {
                CellRole role = free.Length == 1 || total == 0 ? CellRole.Constant
                    : members.Length > 1 && Origin[cell] > 0 ? CellRole.Free
                    : CellRole.Edge;
                Cells[cell] = Cells[cell] with { Role = role, Most = Math.Min(total, 1) };
            }

            if (members.Length > 1)
            {
                _groups.Add(new DistributionCells(members, total)
                {
                    Coordinates = [.. members.Skip(1).Select(cell => new Coordinate(cell, ParameterRange.Distribution))],
                });
            }
        }
    }

    private void AddCovariances(ParameterArray array, int first, int size)
    {
        for (int matrix = first; matrix < first + array.Values.Length && IsOwn(matrix); matrix += size * size)
        {
            _groups.Add(CovarianceCells.At(matrix, size, Origin));
            for (int cell = matrix; cell < matrix + (size * size); cell += size + 1)
            {
                Cells[cell] = Cells[cell] with { Least = 0 };
            }
        }
    }

    private void MarkDerived()
    {
        for (int i = 0; i < _states; i++)
        {
            if (_isStationary)
            {
                Cells[i] = new CellFacts(CellRole.Derived, i, 0, 1);
            }

            if (_hasIntensities && Enumerable.Range(Move(i, 0), _states).Any(IsOwn))
            {
                Cells[Move(i, i)] = new CellFacts(CellRole.Derived, Move(i, i), double.NegativeInfinity, 0);
            }
        }
    }

    /// <summary>Adds to the derivative by each cell those by the cells that follow it.</summary>
    private void AddFollowers(double[] cells, double[] byCell)
    {
        for (int cell = 0; cell < byCell.Length; cell++)
        {
            if (Cells[cell].Source != cell)
            {
                byCell[Cells[cell].Source] += byCell[cell];
            }
        }

        if (_isStationary && byCell.AsSpan(0, _states).ContainsAnyExcept(0.0))
        {
            AddStationaryStart(cells, byCell);
        }
    }

    /// <summary>
    /// With Q the intensities, or the transitions less the identity, πQ = 0 gives dπ = π dQ (c1π − Q)⁻¹ for any c above 0. The
    /// largest rate is taken for c, so the units of time do not matter.
    /// </summary>
    private void AddStationaryStart(double[] cells, double[] byCell)
    {
        double[] leaving = [.. Enumerable.Range(0, _states).Select(i => RateOfLeaving(cells, i))];
        double largest = leaving.Max();
        Vector<double> worth = Matrix<double>.Build
            .Dense(_states, _states, (i, j) => (largest * cells[j]) + (i == j ? leaving[i] : -cells[Move(i, j)]))
            .Solve(Vector<double>.Build.Dense(_states, i => cells[i] > 0 ? byCell[i] : 0));
        for (int i = 0; i < _states; i++)
        {
            for (int j = 0; j < _states; j++)
            {
                byCell[Move(i, j)] += cells[i] * (worth[j] - worth[i]);
            }
        }
    }
}
