using Hmm.Core;

namespace Hmm.Inference;

/// <summary>The arithmetic on a <see cref="PhraseTable"/>, for one number of states.</summary>
/// <remarks>
/// A product waits for the one before it, so several segments take turns. They are called lanes here too, though each has
/// vectors of its own. <i>Rows</i> are a row for each lane, end to end.
/// </remarks>
internal abstract unsafe class PhraseKernels
{
    // By the number of states. The last serves all larger numbers.
    private static readonly PhraseKernels?[] Instances = new PhraseKernels?[Lanes.Most + 2];

    public static PhraseKernels For(int states) => Instances[Math.Min(states, Lanes.Most + 1)] ??= Create(states);

    /// <summary>Fills each matrix after the first two from its factors.</summary>
    public abstract void Multiply(in PhraseTable table);

    /// <summary>Copies one row to every lane.</summary>
    public abstract void Repeat(in PhraseTable table, double* row, double* rows, int lanes);

    /// <summary>Gives each lane's row times another row. Those are <paramref name="stride"/> values apart.</summary>
    public abstract void Dot(in PhraseTable table, double* rows, double* others, int stride, int lanes, double* results);

    /// <summary>Multiplies each lane's row by its factor.</summary>
    public abstract void Scale(in PhraseTable table, double* rows, double* factors, int lanes, double* scaled);

    /// <summary>Gives each lane's row times the transitions.</summary>
    public abstract void Advance(in PhraseTable table, double* rows, int lanes, double* following);

    /// <summary>Tells whether every state of every lane has at least this value.</summary>
    public abstract bool AllAtLeast(in PhraseTable table, double* rows, int lanes, double least);

    /// <summary>Runs <c>alpha = (alpha · matrix) ∘ b</c> over a block, and returns where its last rows are.</summary>
    /// <param name="table">The matrices.</param>
    /// <param name="block">The phrases.</param>
    /// <param name="rows">The rows that enter the block.</param>
    /// <param name="next">Where those of the first phrase go.</param>
    /// <param name="keepRows">Whether the others follow at the same distance. If not, the two places take turns.</param>
    public abstract double* Forward(in PhraseTable table, in PhraseBlock block, double* rows, double* next, bool keepRows);

    /// <summary>Runs <c>beta = matrix · (b ∘ beta)</c> over a block, from its last phrase to its first.</summary>
    public abstract void Backward(in PhraseTable table, in PhraseBlock block, double* beta);

    /// <summary>Runs <see cref="Backward"/>, and adds what each phrase contributes to the expected counts.</summary>
    /// <param name="table">The matrices.</param>
    /// <param name="block">The phrases.</param>
    /// <param name="beta">Scaled so that its product with alpha is the posterior.</param>
    /// <param name="alpha">The rows that entered the block, followed by those of each phrase.</param>
    /// <param name="gradients">For each matrix, the derivative of the log-likelihood by each of its cells.</param>
    /// <param name="emitted">For each symbol, the posteriors of the last steps of the phrases that end in it.</param>
    public abstract void Count(
        in PhraseTable table, in PhraseBlock block, double* beta, double* alpha, double* gradients, double* emitted);

    /// <summary>
    /// Undoes <see cref="Multiply"/> by the chain rule. That leaves the whole gradient with the transitions, and adds the
    /// posteriors of the steps inside the phrases to those that were emitted.
    /// </summary>
    public abstract void Differentiate(in PhraseTable table, double* gradients, double* emitted);

    private static PhraseKernels Create(int states)
    {
        var creation = new Creation();
        StateCount.Dispatch(states, ref creation);
        return creation.Result!;
    }

    private struct Creation : IRowWork
    {
        public PhraseKernels? Result { get; private set; }

        public void RunOnRows<TVector, TStates>()
            where TVector : unmanaged, ILanes<TVector>
            where TStates : struct, IStateCount => Result = TStates.Value > 0 && TStates.Value <= TVector.Count
                ? new RegisterPhraseKernels<TVector, TStates>()
                : new PhraseKernels<TVector, TStates>();
    }
}
