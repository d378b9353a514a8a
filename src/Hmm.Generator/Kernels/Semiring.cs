using Hmm.Generator.Text;
using static Hmm.Generator.Kernels.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>How weights join along a path (⊗) and how paths into one state join (⊕).</summary>
internal abstract class Semiring
{
    public static Semiring SumProduct { get; } = new Probabilities();

    public static Semiring MaxPlus { get; } = new BestPaths();

    /// <summary>Whether ⊕ picks one term, whose state the kernel records.</summary>
    public virtual bool HasWinners => false;

    public abstract Expression Times(Expression left, Expression right);

    /// <summary>Declares <paramref name="total"/> as the ⊕ of no terms.</summary>
    public abstract void Empty(SourceWriter writer, Printer printer, Local total);

    /// <summary>Declares <paramref name="total"/> as its first term.</summary>
    public virtual void Start(SourceWriter writer, Printer printer, Local total, Term term) =>
        writer.Line(printer.Declare(total, Times(term.Value, term.Weight)));

    /// <summary>Adds a term to <paramref name="total"/>. Terms come in ascending order of state.</summary>
    public abstract void Add(SourceWriter writer, Printer printer, Local total, Term term);

    /// <summary>Declares <paramref name="total"/> as the ⊕ of some terms.</summary>
    public void Total(SourceWriter writer, Printer printer, Local total, Term[] terms)
    {
        if (terms.Length == 0)
        {
            Empty(writer, printer, total);
            return;
        }

        Start(writer, printer, total, terms[0]);
        foreach (Term term in terms.Skip(1))
        {
            Add(writer, printer, total, term);
        }
    }

    /// <summary>Records what there is to know of a complete total besides its value.</summary>
    public virtual void Finish(SourceWriter writer, Printer printer, Local total, int state)
    {
    }

    /// <summary><c>Value ⊗ Weight</c>, which comes from <c>State</c>.</summary>
    public readonly record struct Term(int State, Expression Value, Expression Weight);

    private sealed class Probabilities : Semiring
    {
        public override Expression Times(Expression left, Expression right) => new Product(left, right);

        public override void Empty(SourceWriter writer, Printer printer, Local total) =>
            writer.Line($"{printer.Type} {total.Name} = {printer.Zero};");

        public override void Add(SourceWriter writer, Printer printer, Local total, Term term) =>
            writer.Line(printer.Assign(total, new MultiplyAdd(term.Value, term.Weight, total)));
    }

    private sealed class BestPaths : Semiring
    {
        public override bool HasWinners => true;

        public override Expression Times(Expression left, Expression right) => new Sum(left, right);

        public override void Empty(SourceWriter writer, Printer printer, Local total)
        {
            writer.Line($"{printer.Type} {total.Name} = {printer.Broadcast("double.NegativeInfinity")};");
            writer.Line(printer.DeclareWinner(Winner(total), 0));
        }

        public override void Start(SourceWriter writer, Printer printer, Local total, Term term)
        {
            base.Start(writer, printer, total, term);
            writer.Line(printer.DeclareWinner(Winner(total), term.State));
        }

        // Only a strictly better path takes over, so the lowest state wins a tie.
        public override void Add(SourceWriter writer, Printer printer, Local total, Term term)
        {
            Local candidate = new($"{total.Name}Via{term.State}");
            writer.Line(printer.Declare(candidate, Times(term.Value, term.Weight)));
            writer.Line(printer.Challenge(Winner(total), term.State, candidate.Name, total.Name));
            writer.Line($"{total.Name} = {printer.Max(total.Name, candidate.Name)};");
        }

        public override void Finish(SourceWriter writer, Printer printer, Local total, int state) => writer.Line(
            $"global::Hmm.CompilerServices.Winners.Store({Winner(total)}, ref {Printer.At("winners", state * printer.Lanes)});");

        private static string Winner(Local total) => $"{total.Name}From";
    }
}
