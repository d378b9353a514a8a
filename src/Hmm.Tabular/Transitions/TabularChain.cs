using Hmm.CompilerServices;
using Hmm.Data;
using Hmm.Files;
using Hmm.Training;
using Hmm.Transitions;
using static System.FormattableString;

namespace Hmm.Tabular;

/// <summary>The hidden chain of a tabular model. Its matrix is that of inputs at <see cref="Origin"/>, and of one unit of time.</summary>
/// <remarks>This class serves a constant matrix, and a <see cref="VaryingChain"/> any other.</remarks>
internal class TabularChain : HiddenChain, IParameterSet
{
    /// <summary>What a learnt zero becomes where it must give way, as a share of the rest of its row.</summary>
    private const double LiftedZero = 1e-12;

    private double[][] _beforeUpdate = [];

    protected TabularChain(TableShape shape, ChainStructure moves, ChainStructure steps, HmmKernels? generated)
        : base(steps, generated)
    {
        (Shape, Moves, Generated, Origin) = (shape, moves, generated, new double[shape.TransitionInputs.Length]);
        Parameters =
        [
            Probabilities("initial", ParameterGroups.Initial, Initial, moves.Initial, States),
            Probabilities("transitions", ParameterGroups.Transitions, Transitions, moves.Transitions, States, States),
            .. Final is null ? [] : new[] { Probabilities("final", ParameterGroups.Transitions, Final, moves.Final!, States) },
        ];
    }

    public TableShape Shape { get; }

    /// <summary>The graph that the user gave. In continuous time, a step can also take several of its transitions.</summary>
    public ChainStructure Moves { get; }

    /// <summary>
    /// <c>initial</c>; <c>transitions</c>, or in continuous time <c>intensities</c>; and any <c>final</c> and
    /// <c>transitionSlopes</c>.
    /// </summary>
    public ParameterArray[] Parameters { get; protected init; }

    /// <summary>The transitions, or the intensities.</summary>
    public ParameterArray Matrix => Parameters[1];

    /// <summary>
    /// The inputs at which <see cref="Matrix"/> holds. They are 0, unless the matrix would underflow there, as it can if they are
    /// dates. Training then moves them to the mean of the data.
    /// </summary>
    public double[] Origin { get; }

    public bool IsContinuous => Shape.TimePlace is not null;

    protected HmmKernels? Generated { get; }

    protected bool HasHeldMoves => !Shape.Fixed.IsEmpty && Enumerable.Range(0, States * States).Any(IsHeld);

    /// <summary>Whether the matrix is constant, and the user has fixed none of it, so that the runtime's own updates serve.</summary>
    private bool IsPlain => !Shape.TransitionsVary && !HasHeldMoves;

    /// <summary>Makes a chain without parameters.</summary>
    /// <param name="shape">The model's shape. What it has fixed is marked in <see cref="Parameters"/> by the caller.</param>
    /// <param name="moves">Which starts, transitions and stops exist.</param>
    /// <param name="generated">The kernels of the model's class: of one matrix, or of one for each step if they vary.</param>
    public static TabularChain Create(TableShape shape, ChainStructure moves, HmmKernels? generated) => shape switch
    {
        { TimePlace: not null } => new ContinuousChain(shape, moves, generated),
        { TransitionsVary: true } => new VaryingChain(shape, moves, moves, generated),
        { Substates: > 1 } => new TabularChain(shape, moves, moves, generated) { Engine = new SubstateChain(moves, shape.Substates) },
        _ => new TabularChain(shape, moves, moves, generated),
    };

    /// <summary>The statistics that the chain needs besides its counts.</summary>
    public static StatisticsLayout LayoutFor(TableShape shape) => TransitionStatistics.LayoutFor(shape);

    public override void Refresh()
    {
        base.Refresh();
        (Engine as SubstateChain)?.Follow(this);
    }

    public override HiddenChain Clone()
    {
        TabularChain clone = Create(Shape, Moves, Generated);
        foreach ((ParameterArray own, ParameterArray copy) in Parameters.Zip(clone.Parameters))
        {
            own.IsFixed.CopyTo(copy.IsFixed, 0);
        }

        clone.HasParameters = HasParameters;
        clone.CopyFrom(this);
        return clone;
    }

    public override void CopyFrom(HiddenChain other)
    {
        var chain = (TabularChain)other;
        foreach ((ParameterArray source, ParameterArray target) in chain.Parameters.Zip(Parameters))
        {
            source.Values.CopyTo(target.Values, 0);
        }

        chain.Origin.CopyTo(Origin, 0);
        Refresh();
    }

    /// <summary>
    /// Finishes a start, which has written the start and the matrix as for a plain chain, without regard to fixed cells. This
    /// restores those from <see cref="TableShape.Fixed"/>, and gives all other parameters values that suit the data.
    /// </summary>
    public virtual void FinishStart(in Dataset<double> data, FitOptions options)
    {
        double[][] values = CopyValues();
        foreach ((ParameterArray array, double[] cells) in Shape.Fixed.IsEmpty ? [] : Parameters.Zip(values))
        {
            for (int cell = 0; cell < cells.Length; cell++)
            {
                cells[cell] = array.IsFixed[cell] ? Shape.Fixed.GetValueOrDefault(array.PathOf(cell), cells[cell]) : cells[cell];
            }
        }

        RestoreFixed(values);
    }

    public sealed override void Maximize(Span<double> statistics, FitOptions options)
    {
        _beforeUpdate = CopyValues();
        if (options.IsStationary && !IsPlain)
        {
            Constrain(options);
            if (options.Updates(ParameterGroups.Transitions))
            {
                StationaryAscent.Improve(this, statistics, options.Priors);
            }

            Constrain(options);
            return;
        }

        Update(statistics, options);
        RestoreFixed(_beforeUpdate);
    }

    /// <summary>Moves the parameters halfway back to where they were before the last update.</summary>
    public virtual void ShortenUpdate()
    {
        foreach ((ParameterArray array, double[] before) in Parameters.Zip(_beforeUpdate))
        {
            for (int cell = 0; cell < before.Length; cell++)
            {
                array.Values[cell] = before[cell] + ((array.Values[cell] - before[cell]) / 2);
            }
        }

        Refresh();
    }

    public sealed override void RequireStart(FitOptions options)
    {
        if (!options.IsStationary)
        {
            return;
        }

        StationaryStart.Refuse(Origin is [] ? null : "the transitions depend on inputs, so they have no stationary distribution");
        int held = Enumerable.Range(0, States).FirstOrDefault(state => Moves.Initial[state] && Parameters[0].IsFixed[state], -1);
        StationaryStart.Refuse(held < 0 ? null : Invariant($"initial[{held}] is fixed, so it cannot follow the transitions"));
        bool[] open = [.. Matrix.Values.Select((value, cell) => value > 0 || !Matrix.IsFixed[cell])];
        StationaryStart.Require(new ChainStructure(Moves.Initial, open, Moves.Final), HasParameters ? Matrix.Values : [], options);
    }

    public sealed override void Constrain(FitOptions options)
    {
        if (IsPlain)
        {
            base.Constrain(options);
        }
        else if (options.IsStationary)
        {
            // A learnt zero could cut the chain in two.
            LiftZeros(cell => options.Updates(ParameterGroups.Transitions));
            StateReduction.Stationary(() => [.. Matrix.Values], States).CopyTo(Initial, 0);
            Refresh();
        }
    }

    /// <summary>Fixed cells have no prior. In continuous time, the diagonal's pseudo-count is time spent in the state.</summary>
    public sealed override double LogPrior(FitOptions options)
    {
        double total = 0;
        foreach ((int index, ParameterArray array) in Parameters.Take(Final is null ? 2 : 3).Index())
        {
            for (int cell = 0; cell < array.Values.Length; cell++)
            {
                if (array.CanChange(cell, options.Frozen))
                {
                    double count = index switch
                    {
                        0 => options.Priors.Initial[cell],
                        1 => options.Priors.Transitions[cell],
                        _ => ChainEstimator.StopCount(Moves, options.Priors, cell),
                    };
                    double value = array.Values[cell];
                    total += index == 1 && IsRateOfStaying(cell) ? count * value : Distribution.TimesLog(count, value);
                }
            }
        }

        return total;
    }

    public sealed override long FreeParameters(ParameterGroups frozen)
    {
        // In each distribution that has a free cell, the sum determines one. In a row of intensities, that is the diagonal.
        bool[] stopIsFixed = Final is null ? [.. Enumerable.Repeat(true, States)] : Parameters[2].IsFixed;
        int rows = Matrix.IsFixed.Chunk(States).Where((row, state) => row.Contains(false) || !stopIsFixed[state]).Count();
        return Parameters.Sum(array => array.CountOwnCells(frozen))
            - Math.Min(Parameters[0].CountOwnCells(frozen), 1)
            - (frozen.HasFlag(ParameterGroups.Transitions) ? 0 : rows);
    }

    /// <summary>Gives the N×N probabilities of the transitions into the last of some rows, which is not the first.</summary>
    public virtual void MatrixInto(ReadOnlySpan<double> rows, Span<double> matrix) => Transitions.CopyTo(matrix);

    public virtual void Gradient(Span<double> statistics, double[][] gradient)
    {
        Divide(statistics, Initial, gradient[0]);
        Divide(statistics[(2 * States)..], Transitions, gradient[1]);
        if (Final is not null)
        {
            Divide(statistics[States..], Final, gradient[2]);
        }
    }

    /// <summary>Any warnings of collinear inputs or of perfect separation, given all of the model's statistics.</summary>
    public virtual IEnumerable<FitWarning> Diagnose(Span<double> statistics, FitOptions options, Func<int, Subject> subject) => [];

    /// <summary>What <c>Describe</c> adds to the tables of the states and the matrix.</summary>
    public virtual IEnumerable<TextTable> Tables(IReadOnlyList<string>? stateNames) => [];

    /// <summary>Whether the user has fixed a cell of the matrix.</summary>
    public bool IsHeld(int cell) => Matrix.IsFixed[cell] && Moves.Transitions[cell] && !IsRateOfStaying(cell);

    public bool IsRateOfStaying(int cell) => IsContinuous && cell % (States + 1) == 0;

    /// <summary>The derivatives of Σ count × ln(probability).</summary>
    protected static void Divide(ReadOnlySpan<double> counts, double[] probabilities, double[] derivatives)
    {
        for (int cell = 0; cell < probabilities.Length; cell++)
        {
            derivatives[cell] = probabilities[cell] > 0 ? counts[cell] / probabilities[cell] : 0;
        }
    }

    /// <summary>The update, in which fixed cells may be overwritten.</summary>
    protected virtual void Update(Span<double> statistics, FitOptions options) => base.Maximize(statistics, options);

    /// <summary>Makes some free cells of the matrix that are 0 a little more, so that their logarithms can be trained.</summary>
    protected void LiftZeros(Func<int, bool> isWanted)
    {
        int[] zeros = [.. Enumerable.Range(0, States * States)
            .Where(cell => Matrix.Values[cell] == 0 && !Matrix.IsFixed[cell] && !IsRateOfStaying(cell) && isWanted(cell))];
        if (zeros is not [])
        {
            double largest = Matrix.Values.Max();
            Array.ForEach(zeros, cell => Matrix.Values[cell] = LiftedZero * (largest > 0 ? largest : 1));
            RestoreFixed(CopyValues());
        }
    }

    protected double[][] CopyValues() => [.. Parameters.Select(array => array.Values.ToArray())];

    /// <summary>Gives the fixed cells their values back, scales the free cells of each distribution to suit, and refreshes.</summary>
    /// <param name="values">The values of all parameters. Free cells take theirs only if they are all 0.</param>
    protected void RestoreFixed(double[][] values)
    {
        for (int index = 0; index < Parameters.Length; index++)
        {
            (double[] cells, bool[] isFixed) = (Parameters[index].Values, Parameters[index].IsFixed);
            for (int cell = 0; cell < cells.Length; cell++)
            {
                cells[cell] = isFixed[cell] ? values[index][cell] : cells[cell];
            }
        }

        if (!Shape.Fixed.IsEmpty)
        {
            Rescale(values, [.. Enumerable.Range(0, States).Select(state => (0, state))]);
            for (int state = 0; state < States && !IsContinuous; state++)
            {
                IEnumerable<(int, int)> row = Enumerable.Range(state * States, States).Select(cell => (1, cell));
                Rescale(values, [.. Final is null ? row : row.Append((2, state))]);
            }
        }

        Refresh();
    }

    private static ParameterArray Probabilities(
        string name, ParameterGroups group, double[] values, bool[] exists, params int[] lengths)
    {
        var array = new ParameterArray(name, ParameterRange.Distribution, group, values, lengths);
        Array.ConvertAll(exists, isThere => !isThere).CopyTo(array.IsFixed, 0);
        return array;
    }

    /// <summary>Shares what the fixed outcomes of a distribution leave among the others.</summary>
    private void Rescale(double[][] fallback, (int Array, int Cell)[] outcomes)
    {
        (int Array, int Cell)[] free = Array.FindAll(outcomes, each => !Parameters[each.Array].IsFixed[each.Cell]);
        double room = Math.Max(0, 1 - outcomes.Except(free).Sum(each => Parameters[each.Array].Values[each.Cell]));
        double[] shares = Array.ConvertAll(free, each => Parameters[each.Array].Values[each.Cell]);
        shares = shares.Sum() > 0 ? shares : Array.ConvertAll(free, each => fallback[each.Array][each.Cell]);
        double total = shares.Sum();

        // A distribution that is right but for rounding stays as it is, since it may be frozen.
        foreach (((int array, int cell), double share) in free.Zip(shares))
        {
            Parameters[array].Values[cell] = Math.Abs(total - room) <= 1e-15 * outcomes.Length
                ? share
                : room * (total > 0 ? share / total : 1.0 / free.Length);
        }
    }
}
