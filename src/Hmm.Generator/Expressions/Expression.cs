namespace Hmm.Generator.Expressions;

/// <summary>
/// A node of the expression graph: a symbolic value with one number for each lane. It does not know how many lanes there are;
/// a <see cref="Printer"/> supplies that when it turns the node into C#.
/// </summary>
internal abstract record Expression
{
    /// <summary>The value last given to this name in a <see cref="Listing"/>. Nodes share a value by naming it.</summary>
    public sealed record Local(string Name) : Expression;

    /// <summary>One entry of a row in memory, which holds the lanes of each entry side by side.</summary>
    public sealed record Element(string Row, int Index) : Expression;

    /// <summary>One number of an array in memory, the same in every lane.</summary>
    public sealed record Scalar(string Array, int Offset) : Expression;

    /// <summary>One lane of a local vector, the same in every lane.</summary>
    public sealed record Lane(string Vector, int Index) : Expression;

    public sealed record Literal(string Text) : Expression
    {
        public static Literal Zero { get; } = new("0.0");

        public static Literal One { get; } = new("1.0");

        public static Literal NegativeInfinity { get; } = new("double.NegativeInfinity");
    }

    /// <summary>The number of a state, in every lane. It is an integer, where all other nodes are real.</summary>
    public sealed record StateNumber(int State) : Expression;

    /// <summary>In each lane, <c>Left &lt; Right ? Then : Otherwise</c>.</summary>
    public sealed record IfLess(Expression Left, Expression Right, Expression Then, Expression Otherwise) : Expression;

    /// <summary>Scalar C# as a format string and its arguments, for operations that no vector kernel needs.</summary>
    public sealed record Formula(string Format, params Expression[] Arguments) : Expression;

    public abstract record Binary(Expression Left, Expression Right) : Expression;

    public sealed record Sum(Expression Left, Expression Right) : Binary(Left, Right);

    public sealed record Difference(Expression Left, Expression Right) : Binary(Left, Right);

    public sealed record Product(Expression Left, Expression Right) : Binary(Left, Right);

    /// <summary>The processor's maximum, whose result for a NaN depends on the platform.</summary>
    public sealed record Maximum(Expression Left, Expression Right) : Binary(Left, Right);

    /// <summary>The processor's minimum, whose result for a NaN depends on the platform.</summary>
    public sealed record Minimum(Expression Left, Expression Right) : Binary(Left, Right);

    /// <summary><c>Left × Right + Addend</c>, rounded once if the processor can.</summary>
    public sealed record MultiplyAdd(Expression Left, Expression Right, Expression Addend) : Expression;

    /// <summary>The locals, loads and constants that this value is computed from.</summary>
    public IEnumerable<Expression> Leaves() => this switch
    {
        Binary binary => LeavesOf(binary.Left, binary.Right),
        MultiplyAdd fused => LeavesOf(fused.Left, fused.Right, fused.Addend),
        IfLess choice => LeavesOf(choice.Left, choice.Right, choice.Then, choice.Otherwise),
        Formula formula => LeavesOf(formula.Arguments),
        _ => [this],
    };

    private static IEnumerable<Expression> LeavesOf(params Expression[] operands) =>
        operands.SelectMany(operand => operand.Leaves());
}
