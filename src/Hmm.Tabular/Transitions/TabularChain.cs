using Hmm.CompilerServices;
using Hmm.Data;
using Hmm.Files;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>The hidden chain of a tabular model. Its matrix is that of inputs of 0, and of one unit of time.</summary>
internal class TabularChain : HiddenChain, IParameterSet
{
    protected TabularChain(TableShape shape, ChainStructure moves, HmmKernels? generated)
        : base(moves, generated)
    {
        (Shape, Moves, Generated) = (shape, moves, generated);
        Parameters =
        [
            Probabilities("initial", ParameterGroups.Initial, Initial, moves.Initial, States),
            Probabilities("transitions", ParameterGroups.Transitions, Transitions, moves.Transitions, States, States),
            .. Final is null ? [] : new[] { Probabilities("final", ParameterGroups.Transitions, Final, moves.Final!, States) },
        ];
        if (shape.Substates > 1)
        {
            Engine = new SubstateChain(moves, shape.Substates);
        }
    }

    public TableShape Shape { get; }

    /// <summary>The graph that the user gave. In continuous time, a step can also take several of its transitions.</summary>
    public ChainStructure Moves { get; }

    /// <summary>
    /// <c>initial</c>; <c>transitions</c>, or in continuous time <c>intensities</c>; and any <c>final</c> and
    /// <c>transitionSlopes</c>.
    /// </summary>
    public ParameterArray[] Parameters { get; protected init; }

    protected HmmKernels? Generated { get; }

    /// <summary>Makes a chain without parameters.</summary>
    /// <param name="shape">The model's shape. What it has fixed is marked in <see cref="Parameters"/> by the caller.</param>
    /// <param name="moves">Which starts, transitions and stops exist.</param>
    /// <param name="generated">The kernels of the model's class: of one matrix, or of one for each step if they vary.</param>
    public static TabularChain Create(TableShape shape, ChainStructure moves, HmmKernels? generated) => new(shape, moves, generated);

    /// <summary>The statistics that the chain needs besides its counts.</summary>
    public static StatisticsLayout LayoutFor(TableShape shape) => new(sums: 0);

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
        foreach ((ParameterArray source, ParameterArray target) in ((TabularChain)other).Parameters.Zip(Parameters))
        {
            source.Values.CopyTo(target.Values, 0);
        }

        Refresh();
    }

    /// <summary>
    /// Finishes a start, which has written the start and the matrix as for a plain chain, without regard to fixed cells. This
    /// restores those from <see cref="TableShape.Fixed"/>, and gives all other parameters values that suit the data.
    /// </summary>
    public virtual void FinishStart(in Dataset<double> data, FitOptions options) => Refresh();

    /// <summary>Gives the N×N probabilities of the transitions into the last of some rows, which is not the first.</summary>
    public virtual void MatrixInto(ReadOnlySpan<double> rows, Span<double> matrix) => Transitions.CopyTo(matrix);

    public virtual void Gradient(Span<double> statistics, double[][] gradient) => throw new NotSupportedException();

    /// <summary>Any warnings of collinear inputs or of perfect separation, given all of the model's statistics.</summary>
    public virtual IEnumerable<FitWarning> Diagnose(Span<double> statistics, FitOptions options, Func<int, Subject> subject) => [];

    /// <summary>What <c>Describe</c> adds to the tables of the states and the matrix.</summary>
    public virtual IEnumerable<TextTable> Tables(IReadOnlyList<string>? stateNames) => [];

    protected static ParameterArray Probabilities(
        string name, ParameterGroups group, double[] values, bool[] exists, params int[] lengths)
    {
        var array = new ParameterArray(name, ParameterRange.Distribution, group, values, lengths);
        Array.ConvertAll(exists, isThere => !isThere).CopyTo(array.IsFixed, 0);
        return array;
    }
}
