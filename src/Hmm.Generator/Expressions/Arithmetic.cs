using System.Diagnostics.CodeAnalysis;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Expressions;

/// <summary>Builds products and sums, and folds away factors of 1 and terms that do not exist.</summary>
/// <remarks>
/// <see langword="null"/> is a structural zero: an entry that the model does not have, so a term with it is left out.
/// <see cref="Literal.Zero"/> is a number like any other and is never folded, because 0 × ∞ and 0 × NaN are NaN.
/// </remarks>
internal static class Arithmetic
{
    public static Expression? Times(Expression? left, Expression? right)
    {
        if (left is null || right is null)
        {
            return null;
        }

        if (left == Literal.One)
        {
            return right;
        }

        return right == Literal.One ? left : new Product(left, right);
    }

    /// <summary><c>left × right + addend</c>.</summary>
    [return: NotNullIfNotNull(nameof(addend))]
    public static Expression? TimesPlus(Expression? left, Expression? right, Expression? addend) => Times(left, right) switch
    {
        null => addend,
        var term when addend is null => term,
        Product product => new MultiplyAdd(product.Left, product.Right, addend),
        var term => new Sum(addend, term),
    };
}
