using Hmm.Core;
using Hmm.Data;
using Hmm.MarkovChains;

namespace Hmm;

public sealed unsafe partial class MarkovChain : IValueCheck<int>
{
    int IValueCheck<int>.Dimensions => 1;

    /// <summary>Replaces the parameters with the data's frequencies, with a small seeded count added to each cell.</summary>
    /// <param name="sequences">The data.</param>
    /// <param name="options">Gives the seed, and the frozen groups of a chain that already has parameters.</param>
    public void Initialize(SequenceBatch<int> sequences, FitOptions? options = null)
    {
        options ??= FitOptions.Default;
        using var offsets = Scratch.Of<long>(sequences.Count + 1L);
        var data = new Dataset<int>(sequences, this, (long*)offsets.Pointer);
        data.RequireTrainable(learnsTransitions: false);
        _tables = NewTrainer(data).FirstStart(data, HasParameters ? options : options with { Frozen = ParameterGroups.None });
    }

    /// <inheritdoc cref="Initialize(SequenceBatch{int}, FitOptions?)"/>
    /// <param name="sequence">The data.</param>
    /// <param name="options">Gives the seed, and the frozen groups of a chain that already has parameters.</param>
    public void Initialize(ReadOnlySpan<int> sequence, FitOptions? options = null)
    {
        fixed (int* states = sequence)
        {
            Initialize(new SequenceBatch<int>(states, sequence.Length), options);
        }
    }

    /// <summary>Sets the parameters to the frequencies in the data, with any pseudo-counts. Earlier zeros are not held.</summary>
    /// <param name="sequences">The data. Empty sequences, and those of weight 0, are skipped.</param>
    /// <param name="options">Gives the frozen groups, and pseudo-counts for starts and transitions.</param>
    /// <param name="cancellationToken">Stops training. The chain then holds the last completed iteration.</param>
    /// <returns>The log-likelihood reached, with the information criteria that compare orders.</returns>
    /// <remarks>
    /// A context that nothing follows keeps its row, which in a new chain is uniform; but see
    /// <see cref="FitOptions.AbsorbDeadEnds"/>. Counting is one iteration. If states are missing, or a sequence is shorter than
    /// the order, the counts start EM, which runs as the options say.
    /// </remarks>
    /// <exception cref="ImpossibleSequenceException">The frozen parameters give a sequence probability 0.</exception>
    public FitResult Fit(SequenceBatch<int> sequences, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        options ??= FitOptions.Default;
        using var offsets = Scratch.Of<long>(sequences.Count + 1L);
        var data = new Dataset<int>(sequences, this, (long*)offsets.Pointer);
        data.RequireTrainable(learnsTransitions: States > 1 && Order > 0 && options.Updates(ParameterGroups.Transitions));
        ChainTrainer trainer = NewTrainer(data);
        try
        {
            return trainer.Fit(data, options, cancellationToken);
        }
        finally
        {
            _tables = trainer.Result ?? _tables;
        }
    }

    /// <inheritdoc cref="Fit(SequenceBatch{int}, FitOptions?, CancellationToken)"/>
    /// <param name="sequence">The data.</param>
    /// <param name="options">Gives the frozen groups, and pseudo-counts for starts and transitions.</param>
    /// <param name="cancellationToken">Stops training. The chain then holds the last completed iteration.</param>
    public FitResult Fit(ReadOnlySpan<int> sequence, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        fixed (int* states = sequence)
        {
            return Fit(new SequenceBatch<int>(states, sequence.Length), options, cancellationToken);
        }
    }

    /// <summary>Counts the parameters that training can vary independently. A chain has no structural zeros.</summary>
    /// <param name="frozen">The groups to leave out.</param>
    /// <returns>The degrees of freedom.</returns>
    public long CountFreeParameters(ParameterGroups frozen = ParameterGroups.None) =>
        ChainTrainer.FreeParameters(States, Order, frozen);

    void IValueCheck<int>.Validate(ReadOnlySpan<int> values, int sequence) => Check(values, sequence, "sequences");

    private ChainTrainer NewTrainer(in Dataset<int> data) =>
        new(_tables ?? ChainTables.Uniform(States, Order), Order > 0 ? new DeadEnds(data, States) : null, StateNames);
}
