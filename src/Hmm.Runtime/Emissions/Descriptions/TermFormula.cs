namespace Hmm.Emissions;

/// <summary>Arithmetic on one observed value, in which a family gives the generator its log-density.</summary>
internal abstract record TermFormula
{
    public static TermFormula operator +(TermFormula left, TermFormula right) => new Sum(left, right);

    public static TermFormula operator -(TermFormula left, TermFormula right) => new Difference(left, right);

    public static TermFormula operator *(TermFormula left, TermFormula right) => new Product(left, right);

    public sealed record Zero : TermFormula;

    /// <summary>The observed value.</summary>
    public sealed record Value : TermFormula;

    /// <summary>The result of the step before.</summary>
    public sealed record Previous : TermFormula;

    /// <summary>One of the three constants that a density derives for each distribution and dimension.</summary>
    public sealed record Constant(string Name, int Index) : TermFormula;

    public sealed record Sum(TermFormula Left, TermFormula Right) : TermFormula;

    public sealed record Difference(TermFormula Left, TermFormula Right) : TermFormula;

    public sealed record Product(TermFormula Left, TermFormula Right) : TermFormula;

    /// <summary>Chooses by whether the observed value is above 0.</summary>
    public sealed record IfPositive(TermFormula Then, TermFormula Otherwise) : TermFormula;
}
