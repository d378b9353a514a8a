using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>The matrix of every <see cref="Phrase"/>, in scratch for the length of one call.</summary>
/// <remarks>
/// A row holds the states of one sequence side by side, padded with zeros to whole vectors. A matrix is stored in the order in
/// which a product reads it: the first vector of every row, then the second, and so on.
/// </remarks>
internal unsafe struct PhraseTable
{
    public Phrasing Phrasing;
    public int States;
    public int Symbols;

    /// <summary>The values of a row.</summary>
    public int Pitch;

    public double* Matrices;

    /// <summary>The transpose of each matrix, or <see langword="null"/> if the call never goes backward.</summary>
    public double* Transposes;

    /// <summary>A row for each symbol and one for missing values, each of <see cref="Lanes.Pad"/> values.</summary>
    public double* Emissions;

    /// <summary>How many times longer than usual the call's segments are, since a step costs so much less.</summary>
    public int Stretch;

    /// <summary>Whether k-grams have been formed for all steps so far, and found no value outside the alphabet.</summary>
    public bool HasCheckedSymbols;

    public double* Initial;
    public double* Exit;

    /// <summary>The values of a matrix.</summary>
    public readonly int MatrixLength => States * Pitch;

    public readonly PhraseKernels Kernels => PhraseKernels.For(States);

    /// <summary>How many times the usual steps a thread takes at a time. Each unit has to take its counts apart.</summary>
    public readonly int UnitFactor => Phrasing.IsOfRuns ? States : 6;

    public static int PitchFor(int states) => (states + StateCount.VectorLanes(states) - 1) & -StateCount.VectorLanes(states);

    /// <summary>Gives a call a table, if one pays.</summary>
    /// <param name="context">The call, whose <see cref="InferenceContext{T}.Phrases"/> is set.</param>
    /// <param name="bothWays">Whether the call also goes backward.</param>
    /// <param name="forSweepsOnly">
    /// Whether the segments are for a scaled pass, and only their checkpoints come from phrases.
    /// </param>
    /// <returns>The memory of the table, if there is one.</returns>
    public static Scratch Attach<T>(scoped ref InferenceContext<T> context, bool bothWays, bool forSweepsOnly = false)
        where T : unmanaged
    {
        var table = new PhraseTable { Phrasing = Phrasing.For(context), States = context.States };
        if (table.Phrasing.IsNone)
        {
            return default;
        }

        var family = (CategoricalFamily)context.Emission.Family;
        (table.Symbols, table.Pitch) = (family.Symbols, PitchFor(table.States));
        table.Stretch = forSweepsOnly ? 1 : bothWays ? 2 : 4;
        table.HasCheckedSymbols = !table.Phrasing.IsOfRuns;
        table.Emissions = family.Table.Row(0);
        var memory = new Scratch(table.LayOut(null, bothWays));
        table.LayOut(memory.Pointer, bothWays);
        table.Fill((HiddenChain)context.Transitions);
        context.Phrases = (PhraseTable*)memory.Pointer;
        *context.Phrases = table;
        return memory;
    }

    /// <summary>Where a cell lies in a matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int Cell(int row, int column)
    {
        int width = StateCount.VectorLanes(States);
        return ((column & -width) * States) + (row * width) + (column & (width - 1));
    }

    private nuint LayOut(byte* memory, bool bothWays)
    {
        var layout = new BufferLayout(memory);
        layout.Take<PhraseTable>(1);
        Initial = layout.Take<double>(Pitch);
        Exit = layout.Take<double>(Pitch);
        Matrices = layout.Take<double>((long)Phrasing.Matrices * MatrixLength);
        Transposes = bothWays ? layout.Take<double>((long)Phrasing.Matrices * MatrixLength) : null;
        return layout.Bytes;
    }

    [MethodImpl(Lanes.Hot)]
    private readonly void Fill(HiddenChain chain)
    {
        new Span<double>(Initial, Pitch).Clear();
        new Span<double>(Exit, Pitch).Clear();
        new Span<double>(Matrices, 2 * MatrixLength).Clear();
        for (int i = 0; i < States; i++)
        {
            (Initial[i], Exit[i]) = (chain.Initial[i], chain.Exit[i]);
            Matrices[(Phrase.Identity * MatrixLength) + Cell(i, i)] = 1;
            for (int j = 0; j < States; j++)
            {
                Matrices[(Phrase.OneStep * MatrixLength) + Cell(i, j)] = chain.Transitions[(i * States) + j];
            }
        }

        Kernels.Multiply(this);
        if (Transposes is null)
        {
            return;
        }

        int length = MatrixLength, end = Phrasing.Matrices * length;
        new Span<double>(Transposes, end).Clear();
        for (int cell = 0; cell < States * States; cell++)
        {
            (int i, int j) = Math.DivRem(cell, States);
            double* source = Matrices + Cell(i, j), target = Transposes + Cell(j, i);
            for (nint at = 0; at < end; at += length)
            {
                target[at] = source[at];
            }
        }
    }
}
