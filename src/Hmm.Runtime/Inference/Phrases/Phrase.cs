using System.Runtime.InteropServices;

namespace Hmm.Inference;

/// <summary>
/// Consecutive steps that a recurrence takes at once: a matrix for all but the last emission, and the last symbol. For the
/// symbols x, y, z that is <c>alpha' = (alpha · A diag(b_x) A diag(b_y) A) ∘ b_z</c>.
/// </summary>
/// <param name="Matrix">The number of the matrix in its <see cref="PhraseTable"/>.</param>
/// <param name="Symbol">The row of the last symbol.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Phrase(ushort Matrix, ushort Symbol)
{
    /// <summary>
    /// The matrix of a sequence's first step, which no transition leads into. With a missing symbol it is no step.
    /// </summary>
    public const int Identity = 0;

    /// <summary>The matrix of a single step: the transitions themselves.</summary>
    public const int OneStep = 1;

    public static Phrase Of(uint matrix, uint symbol) => new((ushort)matrix, (ushort)symbol);
}

/// <summary>How a matrix is made of two with lower numbers: <c>Left · diag(b_Symbol) · Right</c>.</summary>
internal readonly record struct PhraseFactors(int Left, int Symbol, int Right);
