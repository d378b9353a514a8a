using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Kernels;

namespace Hmm.Transitions;

/// <summary>The usual hidden Markov chain, with one transition matrix for all steps.</summary>
/// <remarks>A derived class has more parameters, and an <see cref="Engine"/> of its own.</remarks>
internal unsafe class HiddenChain : TransitionModel
{
    private readonly HmmKernels? _generated;
    private readonly PackedTransitions _packed;

    // By the number of lanes. Those that the hardware will not use are created only if a test asks for them.
    private readonly HmmKernels?[] _kernels = new HmmKernels?[Lanes.Most + 1];
    private readonly HmmKernels _singleViterbi;
    private readonly Lock _gate = new();
    private ChainLogs? _logs;
    private volatile bool _logsAreCurrent;

    public HiddenChain(ChainStructure structure, HmmKernels? generated)
        : this(structure, generated, new PackedTransitions(structure.States, structure.IsSparse ? structure.Transitions : null))
    {
    }

    private HiddenChain(ChainStructure structure, HmmKernels? generated, PackedTransitions packed)
        : base(structure, Edges(structure, packed.Incoming, incoming: true), Edges(structure, packed.Outgoing, incoming: false))
    {
        (_generated, _packed, Packed) = (generated, packed, packed);
        Transitions = new double[States * States];
        StepKernels = generated?.CanAdvance == true ? generated : null;
        _kernels[1] = CreateKernels(1);
        _kernels[Lanes.Widest] = CreateKernels(Lanes.Widest);

        // For one sequence, comparing the states side by side in a vector beats generated scalar code from four dense states up.
        _singleViterbi = Lanes.Widest >= 4 && structure.Edges > 3 * States ? packed.CreateKernels(1) : Kernels(1);
    }

    /// <summary>N×N, row-major.</summary>
    public double[] Transitions { get; }

    /// <summary>What inference runs on.</summary>
    public TransitionModel Engine { get => field ?? this; protected init; }

    /// <summary>Any parameters besides the start, the matrix and the stop.</summary>
    public virtual IEnumerable<double> OtherParameters => [];

    /// <summary>Whether the model has parameters. It is kept here so that models which share a chain agree on it.</summary>
    public bool HasParameters { get; set; }

    public bool IsGenerated => _generated is not null;

    /// <summary>The logarithms of the parameters. They are taken on first use, since training seldom needs them.</summary>
    public ChainLogs Logs => _logsAreCurrent ? _logs! : TakeLogs();

    /// <summary>Grows whenever the parameters change, so that a table made from them can tell that it is out of date.</summary>
    public long Version { get; private set; }

    public override (double[] Initial, double[] Exit) EndLogs => (Logs.Initial, Logs.Exit);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override HmmKernels Kernels(int lanes) => _kernels[lanes] ??= CreateKernels(lanes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override HmmKernels ViterbiKernels(int lanes) => lanes == 1 ? _singleViterbi : Kernels(lanes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ref double BlockWeights(scoped in Stage stage, int first, int steps, bool inLogs, double* room) =>
        ref inLogs ? ref Logs.Transitions[0] : ref Transitions[0];

    public override ReadOnlySpan<double> StepWeights(ReadOnlySpan<double> values, int step, double* room) => Transitions;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddSums(ReadOnlySpan<double> sums, Span<double> counts)
    {
        double[] transitions = Transitions;
        for (int cell = 0; cell < transitions.Length; cell++)
        {
            counts[cell] += sums[cell] * transitions[cell];
        }
    }

    /// <summary>Brings the derived tables up to date. Call it after writing to the parameters.</summary>
    public virtual void Refresh()
    {
        _packed.Pack(Transitions);
        _logsAreCurrent = false;
        Version++;
    }

    public virtual HiddenChain Clone()
    {
        var clone = new HiddenChain(Structure, _generated) { HasParameters = HasParameters };
        clone.CopyFrom(this);
        return clone;
    }

    /// <summary>Takes the parameters of a chain of the same structure.</summary>
    public virtual void CopyFrom(HiddenChain other)
    {
        other.Initial.CopyTo(Initial, 0);
        other.Transitions.CopyTo(Transitions, 0);
        other.Exit.CopyTo(Exit, 0);
        Refresh();
    }

    /// <summary>Takes starting values from made-up counts of starts, stops and transitions.</summary>
    public virtual void Start(ReadOnlySpan<double> counts, ParameterGroups frozen) =>
        ChainEstimator.Maximize(this, counts, new FitOptions { Frozen = frozen });

    /// <summary>The update of EM, from all of the model's statistics. The chain's counts come first in them.</summary>
    public virtual void Maximize(Span<double> statistics, FitOptions options) =>
        ChainEstimator.Maximize(this, statistics, options);

    /// <summary>Throws if the chain cannot have the start that the options ask for.</summary>
    public virtual void RequireStart(FitOptions options) =>
        StationaryStart.Require(Structure, HasParameters ? Transitions : [], options);

    /// <inheritdoc cref="ChainEstimator.Constrain"/>
    public virtual void Constrain(FitOptions options) => ChainEstimator.Constrain(this, options);

    public virtual double LogPrior(FitOptions options) => ChainEstimator.LogPrior(this, options);

    public virtual long FreeParameters(ParameterGroups frozen) => ChainEstimator.FreeParameters(this, frozen);

    public override bool CanOccur(int cell) => Transitions[cell] > 0;

    /// <summary>A small model's kernels are dense whatever its zeros, but code that takes a step at a time skips them.</summary>
    private static Adjacency Edges(ChainStructure structure, PackedMatrix packed, bool incoming) =>
        structure.States <= Lanes.Most ? new Adjacency(structure.States, structure.Transitions, incoming) : packed.Adjacency;

    private static void TakeLogs(double[] values, double[] logs)
    {
        for (int i = 0; i < values.Length; i++)
        {
            logs[i] = Math.Log(values[i]);
        }
    }

    private HmmKernels CreateKernels(int lanes) =>
        _generated?.Supports(lanes) == true ? _generated : _packed.CreateKernels(lanes);

    private ChainLogs TakeLogs()
    {
        lock (_gate)
        {
            _logs ??= new ChainLogs(new double[States], new double[Transitions.Length], new double[States]);
            if (!_logsAreCurrent)
            {
                TakeLogs(Initial, _logs.Initial);
                TakeLogs(Transitions, _logs.Transitions);
                TakeLogs(Exit, _logs.Exit);
                _packed.PackLogs(_logs.Transitions);
                _logsAreCurrent = true;
            }

            return _logs;
        }
    }
}

/// <summary>The logarithms of a <see cref="HiddenChain"/>'s parameters.</summary>
internal sealed record ChainLogs(double[] Initial, double[] Transitions, double[] Exit);
