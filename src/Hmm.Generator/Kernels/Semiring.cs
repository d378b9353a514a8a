using Hmm.Generator.Expressions;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>How weights combine along a path (⊗), and how the paths into one state combine (⊕).</summary>
internal abstract class Semiring
{
    /// <summary>Probabilities: ⊗ multiplies and ⊕ adds.</summary>
    public static Semiring SumProduct { get; } = new SumProductSemiring();

    /// <summary>Log-probabilities of best paths: ⊗ adds and ⊕ takes the maximum.</summary>
    public static Semiring MaxPlus { get; } = new MaxPlusSemiring();

    /// <summary>Whether ⊕ picks one term. The state that it comes from is the winner, which is Viterbi's back-pointer.</summary>
    public virtual bool HasWinners => false;

    /// <summary>The local that holds the winner of a total.</summary>
    public static Local WinnerOf(Local total) => new($"{total.Name}From");

    /// <summary><c>left ⊗ right</c>. The identity of ⊗ is folded away, but not that of ⊕, which would hide a NaN.</summary>
    public abstract Expression Times(Expression left, Expression right);

    /// <summary>Sets <paramref name="total"/> to the ⊕ of no terms.</summary>
    public abstract void Clear(Listing code, Local total);

    /// <summary>
    /// <c>total ⊕= value ⊗ weight</c>, where the value comes from the state <paramref name="source"/>. The first term declares
    /// the total. Terms must come in ascending order of source.
    /// </summary>
    public abstract void Accumulate(Listing code, Local total, int source, Expression value, Expression weight);

    /// <summary><c>total ⊕= later</c>, where all terms of <paramref name="later"/> come from higher states.</summary>
    public abstract void Merge(Listing code, Local total, Local later);

    private sealed class SumProductSemiring : Semiring
    {
        public override Expression Times(Expression left, Expression right) => Arithmetic.Times(left, right)!;

        public override void Clear(Listing code, Local total) => code.Let(total, Literal.Zero);

        public override void Accumulate(Listing code, Local total, int source, Expression value, Expression weight) =>
            code.Let(total, Arithmetic.TimesPlus(value, weight, code.Has(total) ? total : null));

        public override void Merge(Listing code, Local total, Local later) => code.Let(total, new Sum(total, later));
    }

    private sealed class MaxPlusSemiring : Semiring
    {
        public override bool HasWinners => true;

        public override Expression Times(Expression left, Expression right)
        {
            if (left == Literal.Zero)
            {
                return right;
            }

            return right == Literal.Zero ? left : new Sum(left, right);
        }

        public override void Clear(Listing code, Local total)
        {
            code.Let(total, Literal.NegativeInfinity);
            code.Let(WinnerOf(total), new StateNumber(0));
        }

        public override void Accumulate(Listing code, Local total, int source, Expression value, Expression weight)
        {
            if (code.Has(total))
            {
                Challenge(code, total, code.Let($"{total.Name}Via{source}", Times(value, weight)), new StateNumber(source));
            }
            else
            {
                code.Let(total, Times(value, weight));
                code.Let(WinnerOf(total), new StateNumber(source));
            }
        }

        public override void Merge(Listing code, Local total, Local later) => Challenge(code, total, later, WinnerOf(later));

        /// <summary>Only a strictly better path replaces the winner, so the lowest state wins a tie.</summary>
        private static void Challenge(Listing code, Local total, Expression candidate, Expression state)
        {
            code.Add(new Statement.UpdateWinner(WinnerOf(total), state, candidate, total));
            code.Let(total, new Maximum(total, candidate));
        }
    }
}
