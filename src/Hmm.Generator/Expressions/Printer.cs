using Hmm.Generator.Text;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Expressions;

/// <summary>Turns listings and expressions into C# for one number of lanes. It never changes the order of operations.</summary>
internal abstract class Printer(int lanes)
{
    public int Lanes => lanes;

    /// <summary>The floating-point registers that x64 has at this width.</summary>
    public int Registers => lanes == 8 ? 32 : 16;

    protected abstract string RealType { get; }

    protected abstract string IntegerType { get; }

    protected abstract string Zero { get; }

    /// <summary>The type that has the static arithmetic methods.</summary>
    protected abstract string Operations { get; }

    /// <summary>The variable that lies <paramref name="offset"/> places after a reference.</summary>
    public static string At(string reference, int offset) => offset == 0 ? reference : $"Unsafe.Add(ref {reference}, {offset})";

    public void Write(SourceWriter writer, Listing code)
    {
        HashSet<Local> declared = [.. code.Carried];
        foreach (Statement statement in code.Statements)
        {
            writer.Line(statement switch
            {
                Statement.Paragraph { Comment: null } => "",
                Statement.Paragraph paragraph => $"\n// {paragraph.Comment}",
                Statement.Assignment(var local, var value) => declared.Add(local) ? Declare(local, value) : Assign(local, value),
                Statement.Store(var target, var value) => Store(target, value),
                Statement.AddLanes(var target, var value) => $"{At(target.Array, target.Offset)} += {SumOfLanes(Print(value))};",
                Statement.UpdateWinner(var winner, var state, var candidate, var best) =>
                    UpdateWinner(winner.Name, Print(state), Print(candidate), Print(best)),
                Statement.StoreWinner(var state, var winner) =>
                    $"global::Hmm.CompilerServices.Winners.Store({winner.Name}, ref {At("winners", state * lanes)});",
                _ => throw new ArgumentOutOfRangeException(nameof(code)),
            });
        }
    }

    public string Print(Expression expression) => expression switch
    {
        Local local => local.Name,
        Element element => Load(element.Row, element.Index * lanes),
        Scalar scalar => Broadcast(At(scalar.Array, scalar.Offset)),
        Lane lane => $"{Operations}.Shuffle({lane.Vector}, {Integer(lane.Index)})",
        Literal literal => literal == Literal.Zero ? Zero : Broadcast(literal.Text),
        StateNumber number => Integer(number.State),
        Sum sum => $"{Print(sum.Left)} + {Term(sum.Right)}",
        Difference difference => $"{Print(difference.Left)} - {Term(difference.Right)}",
        Product product => $"{Term(product.Left)} * {Factor(product.Right)}",
        Maximum maximum => Call("MaxNative", maximum.Left, maximum.Right),
        Minimum minimum => Call("MinNative", minimum.Left, minimum.Right),
        MultiplyAdd fused => Call("MultiplyAddEstimate", fused.Left, fused.Right, fused.Addend),
        IfLess choice => Choose(Print(choice.Left), Print(choice.Right), Print(choice.Then), Print(choice.Otherwise)),
        Formula formula => string.Format(null, formula.Format, [.. formula.Arguments.Select(Factor)]),
        _ => throw new ArgumentOutOfRangeException(nameof(expression)),
    };

    public string Declare(Local local, Expression value) =>
        $"{(value is StateNumber ? IntegerType : RealType)} {local.Name} = {Print(value)};";

    public string Assign(Local local, Expression value) => $"{local.Name} = {Print(value)};";

    public string Store(Element target, Expression value) => Store(target.Row, target.Index * lanes, value);

    protected abstract string Broadcast(string scalar);

    protected abstract string Integer(int value);

    protected abstract string SumOfLanes(string value);

    /// <summary>Prints a <see cref="Statement.UpdateWinner"/> without a branch.</summary>
    protected abstract string UpdateWinner(string winner, string state, string candidate, string best);

    protected abstract string Choose(string left, string right, string then, string otherwise);

    protected abstract string Load(string row, int offset);

    protected abstract string Store(string row, int offset, Expression value);

    private string Call(string method, params Expression[] arguments) =>
        $"{Operations}.{method}({string.Join(", ", Array.ConvertAll(arguments, Print))})";

    // Floating-point arithmetic is not associative, so a + (b + c) and a * (b * c) keep their parentheses.
    private string Term(Expression operand) => operand is Sum or Difference ? $"({Print(operand)})" : Print(operand);

    private string Factor(Expression operand) => operand is Product ? $"({Print(operand)})" : Term(operand);
}
