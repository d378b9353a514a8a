using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Kernels;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>Gives the engine the matrices of a <see cref="VaryingChain"/>, and takes their expected transitions back.</summary>
/// <remarks>
/// Matrices are computed for whole vectors of <see cref="Points"/>, with a vector for each cell. With as many lanes as a vector
/// has, that is the layout of the kernels. With any other number, they go through a copy.
/// </remarks>
internal abstract unsafe class VaryingTransitions : TransitionModel
{
    private readonly HmmKernels? _generated;
    private readonly HmmKernels?[] _kernels = new HmmKernels?[Lanes.Most + 1];
    private readonly double[] _logInitial, _logExit;

    protected VaryingTransitions(VaryingChain chain, ChainStructure structure, HmmKernels? generated)
        : base(
            structure,
            new Adjacency(structure.States, structure.Transitions, incoming: true),
            new Adjacency(structure.States, structure.Transitions, incoming: false))
    {
        (Chain, Substates, WeightsPerStep) = (chain, chain.Shape.Substates, chain.States * chain.States);
        (_generated, _logInitial, _logExit) = (Substates == 1 ? generated : null, new double[States], new double[States]);
        StepKernels = OwnKernels(1);
        _kernels[1] = _generated?.Supports(1) == true ? _generated : StepKernels;
    }

    public override (double[] Initial, double[] Exit) EndLogs => (_logInitial, _logExit);

    protected VaryingChain Chain { get; }

    private static int Width => Lanes.Widest;

    /// <summary>Makes the transitions of a chain, at the hardware's vector width.</summary>
    public static VaryingTransitions For(VaryingChain chain, HmmKernels? generated)
    {
        var factory = new Factory(chain, generated);
        Lanes.Dispatch(Width, ref factory);
        return factory.Result!;
    }

    /// <summary>Takes the chain's start. Its other parameters are read where they are.</summary>
    public void Refresh()
    {
        for (int state = 0; state < States; state++)
        {
            Initial[state] = state % Substates == 0 ? Chain.Initial[state / Substates] : 0;
            _logInitial[state] = Math.Log(Initial[state]);
        }
    }

    public override bool CanOccur(int cell) => Structure.Transitions[cell] && Chain.CanOccur(ModelCell(cell));

    public override HmmKernels Kernels(int lanes) =>
        _kernels[lanes] ??= _generated?.Supports(lanes) == true ? _generated : OwnKernels(lanes);

    [MethodImpl(Lanes.Hot)]
    public override ref double BlockWeights(scoped in Stage stage, int first, int steps, bool inLogs, double* room)
    {
        Points points = Points.Of(stage, Chain.Shape).From(first);
        int vectors = points.Vectors(steps);
        if (stage.Lanes == Width)
        {
            Evaluate(points, vectors, inLogs, room);
            return ref *room;
        }

        using Scratch own = Scratch.Of<double>((long)vectors * WeightsPerStep * Width);
        Evaluate(points, vectors, inLogs, (double*)own.Pointer);
        Regroup((double*)own.Pointer, Width, room, stage.Lanes, steps * stage.Lanes);
        return ref *room;
    }

    public override ReadOnlySpan<double> StepWeights(ReadOnlySpan<double> values, int step, double* room)
    {
        var weights = new Span<double>(room, States * States);
        if (Substates == 1)
        {
            MatrixInto(values, step, weights);
            return weights;
        }

        using Scratch matrix = Scratch.Of<double>(WeightsPerStep);
        MatrixInto(values, step, new Span<double>(matrix.Pointer, WeightsPerStep));
        weights.Clear();
        for (int from = 0; from < States; from++)
        {
            foreach (int to in Targets[from])
            {
                weights[(from * States) + to] = ((double*)matrix.Pointer)[ModelCell((from * States) + to)];
            }
        }

        return weights;
    }

    /// <summary>Gives the matrix of the model's own states into one step of a sequence.</summary>
    [MethodImpl(Lanes.Hot)]
    public void MatrixInto(ReadOnlySpan<double> values, int step, Span<double> matrix)
    {
        using Scratch memory = Scratch.Of<double>(Points.Length(Chain.Shape, lanes: 1, steps: 1));
        using Scratch own = Scratch.Of<double>(WeightsPerStep * Width);
        Evaluate(Load(values, step, (double*)memory.Pointer), vectors: 1, inLogs: false, (double*)own.Pointer);
        for (int cell = 0; cell < WeightsPerStep; cell++)
        {
            matrix[cell] = ((double*)own.Pointer)[cell * Width];
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void AccumulateBlock(in Stage stage, int first, int steps, double* room, double* counts, double* sums)
    {
        Points points = Points.Of(stage, Chain.Shape).From(first);
        int vectors = points.Vectors(steps), pitch = WeightsPerStep * Width;
        using Scratch own = Scratch.Of<double>(stage.Lanes == Width ? 0 : (long)vectors * pitch);
        double* xi = room;
        if (stage.Lanes != Width)
        {
            xi = (double*)own.Pointer;
            new Span<double>(xi + ((nint)(vectors - 1) * pitch), pitch).Clear();
            Regroup(room, stage.Lanes, xi, Width, steps * stage.Lanes);
        }

        // The counts are folded in the end, so the first substates can stand for all.
        for (int cell = 0; cell < WeightsPerStep; cell++)
        {
            if (Chain.Structure.Transitions[cell])
            {
                counts[((cell / ModelStates * States) + (cell % ModelStates)) * Substates] += Total(xi + (cell * Width), vectors);
            }
        }

        Accumulate(points, vectors, xi, OwnPart(sums));
    }

    public override void AccumulateStep(ReadOnlySpan<double> values, int step, ReadOnlySpan<double> pairs, double* sums)
    {
        using Scratch memory = Scratch.Of<double>(Points.Length(Chain.Shape, lanes: 1, steps: 1));
        using Scratch own = Scratch.Of<double>(WeightsPerStep * Width);
        var xi = new Span<double>(own.Pointer, WeightsPerStep * Width);
        xi.Clear();
        for (int cell = 0; cell < pairs.Length; cell++)
        {
            xi[ModelCell(cell) * Width] += pairs[cell];
        }

        Accumulate(Load(values, step, (double*)memory.Pointer), vectors: 1, (double*)own.Pointer, OwnPart(sums));
    }

    /// <summary>The kernels leave no sums, since <see cref="AccumulateBlock"/> does the counting.</summary>
    public override void AddSums(ReadOnlySpan<double> sums, Span<double> counts)
    {
    }

    /// <summary>Fills a matrix of vectors for each vector of points, with the transitions into them.</summary>
    protected abstract void Evaluate(in Points points, int vectors, bool inLogs, double* matrices);

    /// <summary>
    /// Adds to the statistics, given the expected transitions into each vector of points, which it may overwrite.
    /// </summary>
    protected abstract void Accumulate(in Points points, int vectors, double* xi, TransitionStatistics statistics);

    /// <summary>The sum of one cell over some matrices of vectors.</summary>
    protected abstract double Total(double* cell, int vectors);

    /// <summary>
    /// Copies the matrices of some points from groups of one size to groups of another. Both are powers of two.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void Regroup(double* source, int sourceGroup, double* target, int targetGroup, int points)
    {
        nint cells = WeightsPerStep;
        for (nint point = 0; point < points; point++)
        {
            double* from = source + ((point & -sourceGroup) * cells) + (point & (sourceGroup - 1));
            double* to = target + ((point & -targetGroup) * cells) + (point & (targetGroup - 1));
            for (nint cell = 0; cell < cells; cell++, from += sourceGroup, to += targetGroup)
            {
                *to = *from;
            }
        }
    }

    /// <summary>Stages one step, which is all NaN if the sequence has ended before it.</summary>
    private Points Load(ReadOnlySpan<double> values, int step, double* memory) => step < values.Length / Chain.Shape.Width
        ? Points.Load(memory, Chain.Shape, values, step, steps: 1)
        : Points.Load(memory, Chain.Shape, [], start: 0, steps: 0);

    private TransitionStatistics OwnPart(double* sums)
    {
        StatisticsMap map = Chain.Shape.Statistics;
        return new(Chain.Shape, map.InFamily(StatisticsMap.ChainPart, new Span<double>(sums, map.Layout.Length)));
    }

    private HmmKernels OwnKernels(int lanes)
    {
        var factory = new KernelFactory(this);
        Lanes.Dispatch(lanes, ref factory);
        return factory.Result!;
    }

    private struct KernelFactory(VaryingTransitions owner) : IVectorWork
    {
        public HmmKernels? Result { get; private set; }

        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes> => Result = new VaryingKernels<TLanes>(
                owner, new Adjacency(owner.ModelStates, owner.Chain.Structure.Transitions, incoming: false));
    }

    private struct Factory(VaryingChain chain, HmmKernels? generated) : IVectorWork
    {
        public VaryingTransitions? Result { get; private set; }

        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            ChainStructure structure = SubstateChain.Expand(chain.Structure, chain.Shape.Substates);
            Result = chain.IsContinuous
                ? new ContinuousTransitions<TLanes>(chain, structure, generated)
                : new LogitTransitions<TLanes>(chain, structure, generated);
        }
    }
}
