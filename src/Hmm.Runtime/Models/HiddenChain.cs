using Hmm.CompilerServices;
using Hmm.Inference;
using Hmm.Kernels;
using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Models;

/// <summary>The hidden half of a model: its start, transition and stop probabilities, and the kernels that run them.</summary>
internal sealed class HiddenChain
{
    private readonly HmmKernels? _compiled;
    private readonly DynamicKernels _dynamic;
    private readonly HmmKernels _single;
    private readonly Lock _gate = new();
    private ChainLogs? _logs;
    private volatile bool _logsAreCurrent;
    private long _extendedSteps;

    public HiddenChain(ChainStructure structure, HmmKernels? compiled)
    {
        Structure = structure;
        States = structure.States;
        Edges = structure.Transitions.AsSpan().Count(true);
        Initial = new double[States];
        Transitions = new double[States * States];
        Final = structure.Final is null ? null : new double[States];
        Exit = Final ?? [.. Enumerable.Repeat(1.0, States)];
        IsSparse = Plan.PrefersSparseKernels(States, Edges);
        _compiled = compiled;
        _dynamic = new DynamicKernels(States, IsSparse ? structure.Transitions : null);

        // A small model's kernels are dense whatever its zeros, but code that takes a step at a time gains by skipping them.
        bool isSmall = States <= Lanes.Most;
        Sources = isSmall ? new Adjacency(States, structure.Transitions, incoming: true) : _dynamic.Sources;
        Targets = isSmall ? new Adjacency(States, structure.Transitions, incoming: false) : _dynamic.Targets;
        _single = compiled?.Supports(1) == true ? compiled : _dynamic;
        StepKernels = compiled?.CanAdvance == true ? compiled : null;
    }

    public ChainStructure Structure { get; }

    public int States { get; }

    /// <summary>The number of transitions that exist.</summary>
    public int Edges { get; }

    public bool IsSparse { get; }

    /// <summary>The generated kernels, if they have one for a single step.</summary>
    public HmmKernels? StepKernels { get; }

    public double[] Initial { get; }

    /// <summary>N×N, row-major.</summary>
    public double[] Transitions { get; }

    /// <summary>The probability of stopping after each state; <see langword="null"/> without an end state.</summary>
    public double[]? Final { get; }

    /// <summary>The last row of beta: <see cref="Final"/>, or ones.</summary>
    public double[] Exit { get; }

    /// <summary>For each state, a superset of the states that lead to it.</summary>
    public Adjacency Sources { get; }

    /// <summary>For each state, every state.</summary>
    public Adjacency AllSources => field ??= new Adjacency(States, exists: null, incoming: true);

    /// <summary>For each state, a superset of the states that it leads to.</summary>
    public Adjacency Targets { get; }

    /// <summary>The logarithms of the parameters. They are taken on first use, since training seldom needs them.</summary>
    public ChainLogs Logs => _logsAreCurrent ? _logs! : TakeLogs();

    /// <summary>How many steps scaled arithmetic has handed over to be run in extended range.</summary>
    public long ExtendedSteps => _extendedSteps;

    public HmmKernels Kernels(int lanes) => lanes == 1 ? _single : _compiled?.Supports(lanes) == true ? _compiled : _dynamic;

    public HmmKernels ViterbiKernels(int lanes) =>
        lanes == 1 && Plan.PrefersRowViterbi(States, Edges) ? _dynamic : Kernels(lanes);

    public void CountExtendedSteps(int steps) => Interlocked.Add(ref _extendedSteps, steps);

    /// <summary>Marks each state that some path with a probability above 0 visits.</summary>
    public unsafe void FindReachable(Span<bool> reachable)
    {
        using Scratch scratch = Scratch.Of<int>(States);
        var queue = new Span<int>(scratch.Pointer, States);
        int found = 0;
        for (int j = 0; j < States; j++)
        {
            reachable[j] = Initial[j] > 0;
            if (reachable[j])
            {
                queue[found++] = j;
            }
        }

        for (int next = 0; next < found && found < States; next++)
        {
            foreach (int j in Targets[queue[next]])
            {
                if (!reachable[j] && Transitions[(queue[next] * States) + j] > 0)
                {
                    reachable[j] = true;
                    queue[found++] = j;
                }
            }
        }
    }

    /// <summary>Brings the derived tables up to date. Call it after writing to the parameters.</summary>
    public void Refresh()
    {
        _dynamic.Pack(Transitions);
        _logsAreCurrent = false;
    }

    public HiddenChain Clone()
    {
        var clone = new HiddenChain(Structure, _compiled);
        clone.CopyFrom(this);
        return clone;
    }

    /// <summary>Takes the parameters of a chain of the same structure.</summary>
    public void CopyFrom(HiddenChain other)
    {
        other.Initial.CopyTo(Initial, 0);
        other.Transitions.CopyTo(Transitions, 0);
        other.Exit.CopyTo(Exit, 0);
        Refresh();
    }

    private ChainLogs TakeLogs()
    {
        lock (_gate)
        {
            _logs ??= new ChainLogs(new double[States], new double[Transitions.Length], new double[States]);
            if (!_logsAreCurrent)
            {
                Log(Initial, _logs.Initial);
                Log(Transitions, _logs.Transitions);
                Log(Exit, _logs.Exit);
                _dynamic.PackLogs(_logs.Transitions);
                _logsAreCurrent = true;
            }

            return _logs;
        }

        static void Log(double[] values, double[] logs)
        {
            for (int i = 0; i < values.Length; i++)
            {
                logs[i] = Math.Log(values[i]);
            }
        }
    }
}

/// <summary>The logarithms of a <see cref="HiddenChain"/>'s parameters.</summary>
internal sealed record ChainLogs(double[] Initial, double[] Transitions, double[] Exit);
