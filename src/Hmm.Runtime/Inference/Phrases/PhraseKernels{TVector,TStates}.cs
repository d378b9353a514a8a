using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <inheritdoc/>
internal unsafe class PhraseKernels<TVector, TStates> : PhraseKernels
    where TVector : unmanaged, ILanes<TVector>
    where TStates : struct, IStateCount
{
    [MethodImpl(Lanes.Hot)]
    public override void Multiply(in PhraseTable table)
    {
        nint states = States(table), vectors = Vectors(table);
        using Scratch scratch = Scratch.Of<TVector>(vectors);
        TVector* matrices = (TVector*)table.Matrices, row = (TVector*)scratch.Pointer;
        for (int matrix = Phrase.OneStep + 1, end = table.Phrasing.Matrices; matrix < end; matrix++)
        {
            (int left, int symbol, int right) = table.Phrasing.FactorsOf(matrix);
            for (nint i = 0; i < states; i++)
            {
                WeighRow(Matrix(table, matrices, left), i, Row(table, table.Emissions, symbol), states, vectors, row);
                for (nint c = 0; c < vectors; c++)
                {
                    Matrix(table, matrices, matrix)[(c * states) + i] = Product(row, Matrix(table, matrices, right), c, states);
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Repeat(in PhraseTable table, double* row, double* rows, int lanes)
    {
        for (nint lane = 0, vectors = Vectors(table); lane < lanes; lane++)
        {
            Lanes.Copy((TVector*)row, (TVector*)rows + (lane * vectors), (int)vectors);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Dot(in PhraseTable table, double* rows, double* others, int stride, int lanes, double* results)
    {
        for (nint lane = 0, vectors = Vectors(table); lane < lanes; lane++, rows += vectors * TVector.Count, others += stride)
        {
            TVector sum = *(TVector*)rows * *(TVector*)others;
            for (nint c = 1; c < vectors; c++)
            {
                sum = TVector.MultiplyAdd(((TVector*)rows)[c], ((TVector*)others)[c], sum);
            }

            results[lane] = TVector.Sum(sum);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Scale(in PhraseTable table, double* rows, double* factors, int lanes, double* scaled)
    {
        for (nint lane = 0, vectors = Vectors(table); lane < lanes; lane++)
        {
            nint at = lane * vectors;
            Lanes.Scale((TVector*)rows + at, TVector.Broadcast(factors[lane]), (TVector*)scaled + at, (int)vectors);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Advance(in PhraseTable table, double* rows, int lanes, double* following)
    {
        TVector* transitions = Matrix(table, (TVector*)table.Matrices, Phrase.OneStep);
        for (nint at = 0, states = States(table), vectors = Vectors(table); at < lanes * vectors; at += vectors)
        {
            for (nint c = 0; c < vectors; c++)
            {
                ((TVector*)following)[at + c] = Product((TVector*)rows + at, transitions, c, states);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override bool AllAtLeast(in PhraseTable table, double* rows, int lanes, double least)
    {
        // The row of missing values has a 1 for each state, and a 0 in the padding.
        TVector* ones = Row(table, table.Emissions, table.Symbols);
        for (nint c = 0, vectors = Vectors(table); c < vectors; c++)
        {
            TVector smallest = ((TVector*)rows)[c];
            for (nint lane = 1; lane < lanes; lane++)
            {
                smallest = TVector.Min(smallest, ((TVector*)rows)[(lane * vectors) + c]);
            }

            if (TVector.AnyLess(smallest, ones[c] * TVector.Broadcast(least)))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Lanes.Hot)]
    public override double* Forward(in PhraseTable table, in PhraseBlock block, double* rows, double* next, bool keepRows)
    {
        nint states = States(table), vectors = Vectors(table), emissionPitch = EmissionPitch(table);
        nint lanePitch = block.LanePitch, length = block.Lanes * vectors, distance = (nint)((TVector*)next - (TVector*)rows);
        TVector* matrices = (TVector*)table.Matrices, emissions = (TVector*)table.Emissions, current = (TVector*)rows;
        for (Phrase* step = block.Phrases, end = step + block.Count; step < end; step++)
        {
            Phrase* phrase = step;
            for (TVector* alpha = current, last = current + length; alpha < last; alpha += vectors, phrase += lanePitch)
            {
                TVector* matrix = matrices + (phrase->Matrix * (states * vectors));
                TVector* emission = emissions + (phrase->Symbol * emissionPitch);
                for (nint c = 0; c < vectors; c++)
                {
                    alpha[distance + c] = Product(alpha, matrix, c, states) * emission[c];
                }
            }

            current += distance;
            distance = keepRows ? distance : -distance;
        }

        return (double*)current;
    }

    [MethodImpl(Lanes.Hot)]
    public override void Backward(in PhraseTable table, in PhraseBlock block, double* beta) =>
        GoBack(table, block, (TVector*)beta, counts: false, null, null, null);

    [MethodImpl(Lanes.Hot)]
    public override void Count(
        in PhraseTable table, in PhraseBlock block, double* beta, double* alpha, double* gradients, double* emitted) =>
        GoBack(table, block, (TVector*)beta, counts: true, (TVector*)alpha, (TVector*)gradients, (TVector*)emitted);

    [MethodImpl(Lanes.Hot)]
    public override void Differentiate(in PhraseTable table, double* gradients, double* emitted)
    {
        nint states = States(table), vectors = Vectors(table);
        using Scratch scratch = Scratch.Of<TVector>(2 * vectors);
        TVector* alpha = (TVector*)scratch.Pointer, beta = alpha + vectors, ones = Row(table, table.Emissions, table.Symbols);
        for (int matrix = table.Phrasing.Matrices - 1; matrix > Phrase.OneStep; matrix--)
        {
            // Each row is a path of two phrases from one state. Its alpha is taken where they meet.
            (int left, int symbol, int right) = table.Phrasing.FactorsOf(matrix);
            TVector* emission = Row(table, table.Emissions, symbol), posteriors = Row(table, emitted, symbol);
            for (nint i = 0; i < states; i++)
            {
                WeighRow(Matrix(table, (TVector*)table.Matrices, left), i, emission, states, vectors, alpha);
                WeighRow(Matrix(table, (TVector*)gradients, matrix), i, ones, states, vectors, beta);
                for (nint c = 0; c < vectors; c++)
                {
                    AddOuterProduct((double*)alpha, beta[c], Matrix(table, (TVector*)gradients, right) + (c * states), states);
                    TVector between = Product(beta, Matrix(table, (TVector*)table.Transposes, right), c, states);
                    posteriors[c] = TVector.MultiplyAdd(alpha[c], between, posteriors[c]);
                    Matrix(table, (TVector*)gradients, left)[(c * states) + i] += emission[c] * between;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint States(in PhraseTable table) => TStates.Value > 0 ? TStates.Value : table.States;

    /// <summary>The vectors of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Vectors(in PhraseTable table) => (States(table) + TVector.Count - 1) / TVector.Count;

    /// <summary>The vectors from one symbol's row to the next one's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint EmissionPitch(in PhraseTable table) => Lanes.Pad((int)States(table)) / TVector.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector* Row(in PhraseTable table, double* bySymbol, int symbol) =>
        (TVector*)bySymbol + (symbol * EmissionPitch(table));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector* Matrix(in PhraseTable table, TVector* first, int matrix) =>
        first + (matrix * States(table) * Vectors(table));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void GoBack(
        in PhraseTable table, in PhraseBlock block, TVector* rows, bool counts, TVector* alphas, TVector* gradients,
        TVector* emitted)
    {
        nint states = States(table), vectors = Vectors(table), emissionPitch = EmissionPitch(table);
        nint lanePitch = block.LanePitch, length = block.Lanes * vectors;
        TVector* transposes = (TVector*)table.Transposes, emissions = (TVector*)table.Emissions, weighted = rows + length;
        for (nint index = block.Count - 1; index >= 0; index--)
        {
            Phrase* phrase = block.Phrases + index;
            TVector* alpha = alphas + (index * length);
            for (TVector* beta = rows; beta < weighted; beta += vectors, alpha += vectors, phrase += lanePitch)
            {
                nint matrix = phrase->Matrix * (states * vectors), row = phrase->Symbol * emissionPitch;
                for (nint c = 0; c < vectors; c++)
                {
                    TVector weight = weighted[c] = beta[c] * emissions[row + c];
                    if (counts)
                    {
                        emitted[row + c] = TVector.MultiplyAdd(alpha[length + c], beta[c], emitted[row + c]);
                        AddOuterProduct((double*)alpha, weight, gradients + matrix + (c * states), states);
                    }
                }

                for (nint c = 0; c < vectors; c++)
                {
                    beta[c] = Product(weighted, transposes + matrix, c, states);
                }
            }
        }
    }

    /// <summary>Copies a row out of a matrix, times a weight for each state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WeighRow(TVector* matrix, nint i, TVector* weights, nint states, nint vectors, TVector* row)
    {
        for (nint c = 0; c < vectors; c++)
        {
            row[c] = matrix[(c * states) + i] * weights[c];
        }
    }

    /// <summary>Vector <paramref name="c"/> of a row times a matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Product(TVector* row, TVector* matrix, nint c, nint states)
    {
        double* values = (double*)row;
        TVector* lines = matrix + (c * states);
        if (TStates.Value == 0)
        {
            return LongProduct(values, lines, states);
        }

        TVector sum = AddTerm(TVector.Broadcast(values[0]) * lines[0], values, lines, 1);
        sum = AddTerm(AddTerm(AddTerm(sum, values, lines, 2), values, lines, 3), values, lines, 4);
        return AddTerm(AddTerm(AddTerm(sum, values, lines, 5), values, lines, 6), values, lines, 7);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector AddTerm(TVector sum, double* row, TVector* lines, int i) =>
        i < TStates.Value ? TVector.MultiplyAdd(TVector.Broadcast(row[i]), lines + i, sum) : sum;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector LongProduct(double* row, TVector* lines, nint states)
    {
        // Four sums, because each multiply-add waits for the one before it.
        TVector s0 = default, s1 = default, s2 = default, s3 = default;
        nint i = 0;
        for (; i + 4 <= states; i += 4)
        {
            s0 = TVector.MultiplyAdd(TVector.Broadcast(row[i]), lines + i, s0);
            s1 = TVector.MultiplyAdd(TVector.Broadcast(row[i + 1]), lines + i + 1, s1);
            s2 = TVector.MultiplyAdd(TVector.Broadcast(row[i + 2]), lines + i + 2, s2);
            s3 = TVector.MultiplyAdd(TVector.Broadcast(row[i + 3]), lines + i + 3, s3);
        }

        for (; i < states; i++)
        {
            s0 = TVector.MultiplyAdd(TVector.Broadcast(row[i]), lines + i, s0);
        }

        return s0 + s1 + (s2 + s3);
    }

    /// <summary>Adds <c>alpha[i] × weighted</c> to each line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void AddOuterProduct(double* alpha, TVector weighted, TVector* lines, nint states)
    {
        if (TStates.Value == 0)
        {
            for (nint i = 0; i < states; i++)
            {
                lines[i] = TVector.MultiplyAdd(weighted, alpha + i, lines[i]);
            }

            return;
        }

        AddToLine(alpha, weighted, lines, 0);
        AddToLine(alpha, weighted, lines, 1);
        AddToLine(alpha, weighted, lines, 2);
        AddToLine(alpha, weighted, lines, 3);
        AddToLine(alpha, weighted, lines, 4);
        AddToLine(alpha, weighted, lines, 5);
        AddToLine(alpha, weighted, lines, 6);
        AddToLine(alpha, weighted, lines, 7);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddToLine(double* alpha, TVector weighted, TVector* lines, int i)
    {
        if (i < TStates.Value)
        {
            lines[i] = TVector.MultiplyAdd(weighted, alpha + i, lines[i]);
        }
    }
}
