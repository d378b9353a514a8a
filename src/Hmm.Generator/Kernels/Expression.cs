namespace Hmm.Generator.Kernels;

/// <summary>A symbolic value with one number for each lane. A <see cref="Printer"/> turns it into C#.</summary>
internal abstract record Expression
{
    public sealed record Local(string Name) : Expression;

    /// <summary>The value of one state in a row.</summary>
    public sealed record Element(string Row, int State) : Expression;

    /// <summary>One entry of the transition matrix, the same in every lane.</summary>
    public sealed record Weight(int Offset) : Expression;

    /// <summary>One value of an array, the same in every lane.</summary>
    public sealed record Scalar(string Array, int Offset) : Expression;

    public sealed record Literal(string Text) : Expression
    {
        public static Literal Zero { get; } = new("0.0");

        public static Literal NegativeInfinity { get; } = new("double.NegativeInfinity");
    }

    /// <summary>In each lane, <c>Left &lt; Right ? Then : Otherwise</c>.</summary>
    public sealed record IfLess(Expression Left, Expression Right, Expression Then, Expression Otherwise) : Expression;

    /// <summary>Scalar C# with holes for its arguments, for what no vector kernel needs.</summary>
    public sealed record Formula(string Format, params Expression[] Arguments) : Expression;

    public sealed record Sum(Expression Left, Expression Right) : Expression;

    public sealed record Difference(Expression Left, Expression Right) : Expression;

    public sealed record Product(Expression Left, Expression Right) : Expression;

    public sealed record MultiplyAdd(Expression Left, Expression Right, Expression Addend) : Expression;
}
