using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Kernels;
using Hmm.Training;

namespace Hmm.Transitions;

/// <summary>
/// All that the engine knows of the hidden states: where they start and stop, the weights of the transitions at each step, and
/// where the expected counts of those go.
/// </summary>
/// <remarks>
/// <para>
/// The engine asks for weights a block at a time, and names the steps, so they may differ from step to step and from lane to
/// lane. It hands them to <see cref="Kernels"/> unread, so their layout is between this class and its kernels. Code that takes
/// one step at a time asks for a plain matrix instead.
/// </para>
/// <para>
/// A transition belongs to the step that it leads into. The engine also asks for those into the first step of a sequence and past
/// its last, which have no effect. No weight may be above 1, and none of a transition outside <see cref="Structure"/> above 0.
/// </para>
/// </remarks>
internal abstract unsafe class TransitionModel
{
    protected TransitionModel(ChainStructure structure, Adjacency sources, Adjacency targets)
    {
        (Structure, Sources, Targets) = (structure, sources, targets);
        States = structure.States;
        Initial = new double[States];
        Final = structure.Final is null ? null : new double[States];
        Exit = Final ?? [.. Enumerable.Repeat(1.0, States)];
    }

    public ChainStructure Structure { get; }

    public int States { get; }

    /// <summary>
    /// How many of these states stand for each of the model's N. If an emission depends on the p states before its own, there are
    /// N^p, and a state's number has a digit in base N for its own and then for each of those, the latest first.
    /// </summary>
    public int Substates { get; init; } = 1;

    public int ModelStates => Substates == 1 ? States : States / Substates;

    public double[] Initial { get; }

    /// <summary>The probability of stopping after each state; <see langword="null"/> without an end state.</summary>
    public double[]? Final { get; }

    /// <summary>The last row of beta: <see cref="Final"/>, or ones.</summary>
    public double[] Exit { get; }

    /// <summary>For each state, a superset of the states that lead to it.</summary>
    public Adjacency Sources { get; }

    /// <summary>For each state, a superset of the states that it leads to.</summary>
    public Adjacency Targets { get; }

    /// <summary>For each state, every state.</summary>
    public Adjacency AllStates => field ??= new Adjacency(States, exists: null, incoming: true);

    /// <summary>The values of room that the weights of one step of one lane need: 0 if all steps share theirs.</summary>
    public int WeightsPerStep { get; protected init; }

    /// <summary>Whether the weights depend on the values of the step that they lead into.</summary>
    public bool Varies => WeightsPerStep > 0;

    public int StepWeightsLength => Varies ? States * States : 0;

    /// <summary>Generated kernels that can run a single step from <see cref="StepWeights"/>, if there are any.</summary>
    public HmmKernels? StepKernels { get; protected init; }

    /// <summary>The matrix as the runtime's own kernels read it, if all steps share one.</summary>
    /// <remarks>Its logarithms are current once <see cref="EndLogs"/> has been read.</remarks>
    public PackedTransitions? Packed { get; protected init; }

    /// <summary>The logarithms of <see cref="Initial"/> and <see cref="Exit"/>.</summary>
    public abstract (double[] Initial, double[] Exit) EndLogs { get; }

    /// <summary>The kernels of the forward and backward recurrences.</summary>
    public abstract HmmKernels Kernels(int lanes);

    public virtual HmmKernels ViterbiKernels(int lanes) => Kernels(lanes);

    /// <summary>
    /// Returns the weights of the transitions into some staged steps, for <see cref="KernelBlock.Transitions"/>.
    /// </summary>
    /// <param name="stage">Gives each lane's place in the data.</param>
    /// <param name="first">The first of the steps, counted from the stage's first.</param>
    /// <param name="steps">How many there are.</param>
    /// <param name="inLogs">Whether to give logarithms, for Viterbi.</param>
    /// <param name="room">Holds <see cref="WeightsPerStep"/> values for each step and lane.</param>
    public abstract ref double BlockWeights(scoped in Stage stage, int first, int steps, bool inLogs, double* room);

    /// <summary>Returns the N×N probabilities of the transitions into one step, row-major.</summary>
    /// <param name="values">The sequence up to that step at least, unless it has ended; empty if its values are integers.</param>
    /// <param name="step">The step.</param>
    /// <param name="room">Holds <see cref="StepWeightsLength"/> values.</param>
    /// <remarks>
    /// Unless there are <see cref="StepKernels"/>, the kernels for one lane must take these as they take
    /// <see cref="BlockWeights"/>.
    /// </remarks>
    public abstract ReadOnlySpan<double> StepWeights(ReadOnlySpan<double> values, int step, double* room);

    /// <summary>Adds to the statistics what <see cref="HmmKernels.Expect"/> has left in the room for the weights.</summary>
    /// <param name="stage">The staged steps.</param>
    /// <param name="first">The first of the block's, counted from the stage's first.</param>
    /// <param name="steps">How many there are.</param>
    /// <param name="room">What <see cref="BlockWeights"/> filled.</param>
    /// <param name="counts">The N×N expected transitions of all steps together.</param>
    /// <param name="sums">The emission's sums, in which it keeps a place for those of the transitions.</param>
    public virtual void AccumulateBlock(in Stage stage, int first, int steps, double* room, double* counts, double* sums)
    {
    }

    /// <summary>
    /// Adds to the emission's sums what the transitions keep there of one step. It is called only if they vary.
    /// </summary>
    /// <param name="values">The sequence.</param>
    /// <param name="step">The step.</param>
    /// <param name="pairs">The N×N expected transitions into it.</param>
    /// <param name="sums">The emission's sums.</param>
    public virtual void AccumulateStep(ReadOnlySpan<double> values, int step, ReadOnlySpan<double> pairs, double* sums)
    {
    }

    /// <summary>The state that follows one of these when the model moves to its state <paramref name="next"/>.</summary>
    /// <remarks>Before the first step, the chain is in state 0.</remarks>
    public int Successor(int state, int next) => Substates == 1 ? next : (next * Substates) + (state / ModelStates);

    /// <summary>Adds up the substates in rows of these states, which may be overwritten by the result.</summary>
    public void Fold(ReadOnlySpan<double> rows, Span<double> folded)
    {
        for (int cell = 0; cell * Substates < rows.Length; cell++)
        {
            folded[cell] = Distribution.Total(rows.Slice(cell * Substates, Substates));
        }
    }

    /// <summary>Adds a multiple of an N×N matrix over these states to one over the model's.</summary>
    public void AddFolded(ReadOnlySpan<double> pairs, double factor, Span<double> folded)
    {
        for (int cell = 0; cell < pairs.Length; cell++)
        {
            folded[ModelCell(cell)] += factor * pairs[cell];
        }
    }

    /// <summary>The cell of the model's matrix that a cell of one over these states belongs to.</summary>
    public int ModelCell(int cell) => (cell / States / Substates * ModelStates) + (cell % States / Substates);

    /// <summary>Turns a path of these states into one of the model's. A missing state stays so.</summary>
    public void Fold(Span<int> path)
    {
        foreach (ref int state in Substates > 1 ? path : [])
        {
            state = state < 0 ? state : state / Substates;
        }
    }

    /// <summary>
    /// Turns the sums of <see cref="KernelBlock.Counts"/> into expected transitions, and adds them to the counts.
    /// </summary>
    public abstract void AddSums(ReadOnlySpan<double> sums, Span<double> counts);

    /// <summary>Marks each state that some path with a probability above 0 visits.</summary>
    public void FindReachable(Span<bool> reachable)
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
                if (!reachable[j] && CanOccur((queue[next] * States) + j))
                {
                    reachable[j] = true;
                    queue[found++] = j;
                }
            }
        }
    }

    /// <summary>Whether the transition in a cell of the matrix may have a probability above 0 at some step.</summary>
    public virtual bool CanOccur(int cell) => Structure.Transitions[cell];
}
