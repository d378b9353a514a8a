using static Hmm.Generator.Kernels.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>Spells expressions in C# for one number of lanes.</summary>
internal abstract class Printer(int lanes)
{
    public int Lanes => lanes;

    /// <summary>The floating-point registers that x64 has at this width.</summary>
    public int Registers => lanes == 8 ? 32 : 16;

    public abstract string Type { get; }

    public abstract string Zero { get; }

    /// <summary>The type that has the static arithmetic methods.</summary>
    protected abstract string Operations { get; }

    public static string At(string reference, int offset) => offset == 0 ? reference : $"Unsafe.Add(ref {reference}, {offset})";

    public string Print(Expression expression) => expression switch
    {
        Local local => local.Name,
        Element element => Load(element.Row, element.State * lanes),
        Weight weight => Broadcast(At("transitions", weight.Offset)),
        Scalar scalar => Broadcast(At(scalar.Array, scalar.Offset)),
        Literal literal => Broadcast(literal.Text),
        IfLess choice => Choose(Print(choice.Left), Print(choice.Right), Print(choice.Then), Print(choice.Otherwise)),
        Difference difference =>
            $"{Print(difference.Left)} - {(difference.Right is Product ? Print(difference.Right) : Factor(difference.Right))}",
        Formula formula => string.Format(null, formula.Format, [.. formula.Arguments.Select(Factor)]),
        Sum sum => $"{Print(sum.Left)} + {Print(sum.Right)}",
        Product product => $"{Factor(product.Left)} * {Factor(product.Right)}",
        MultiplyAdd fused =>
            $"{Operations}.MultiplyAddEstimate({Print(fused.Left)}, {Print(fused.Right)}, {Print(fused.Addend)})",
        _ => throw new ArgumentOutOfRangeException(nameof(expression)),
    };

    public string Declare(Local local, Expression value) => $"{Type} {local.Name} = {Print(value)};";

    public string Assign(Local local, Expression value) => $"{local.Name} = {Print(value)};";

    public string Store(Element target, Expression value) => Store(target.Row, target.State * lanes, value);

    public string Max(string left, string right) => $"{Operations}.MaxNative({left}, {right})";

    public abstract string Broadcast(string scalar);

    public abstract string SumOfLanes(string value);

    public abstract string DeclareWinner(string winner, int state);

    /// <summary>
    /// Makes <paramref name="state"/> the winner wherever the candidate is strictly the greater, without a branch.
    /// </summary>
    public abstract string Challenge(string winner, int state, string candidate, string best);

    protected abstract string Choose(string left, string right, string then, string otherwise);

    protected abstract string Load(string row, int offset);

    protected abstract string Store(string row, int offset, Expression value);

    private string Factor(Expression factor) => factor is Sum or Difference ? $"({Print(factor)})" : Print(factor);
}
