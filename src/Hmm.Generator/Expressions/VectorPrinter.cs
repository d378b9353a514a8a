namespace Hmm.Generator.Expressions;

/// <summary>Prints for 2, 4 or 8 sequences, one to each lane of a vector.</summary>
internal sealed class VectorPrinter(int lanes) : Printer(lanes)
{
    protected override string RealType => $"{Operations}<double>";

    protected override string IntegerType => $"{Operations}<long>";

    protected override string Zero => $"{RealType}.Zero";

    protected override string Operations { get; } = $"Vector{64 * lanes}";

    protected override string Broadcast(string scalar) => $"{Operations}.Create({scalar})";

    protected override string Integer(int value) => Broadcast($"{value}L");

    // The library sums each half on its own, which takes nearly twice as long as adding the halves first.
    protected override string SumOfLanes(string value) =>
        Lanes == 2 ? $"{Operations}.Sum({value})" : $"Vector{32 * Lanes}.Sum({value}.GetLower() + {value}.GetUpper())";

    protected override string UpdateWinner(string winner, string state, string candidate, string best) =>
        $"{winner} = {Operations}.ConditionalSelect("
        + $"{Operations}.GreaterThan({candidate}, {best}).AsInt64(), {state}, {winner});";

    protected override string Choose(string left, string right, string then, string otherwise) =>
        $"{Operations}.ConditionalSelect({Operations}.LessThan({left}, {right}), {then}, {otherwise})";

    protected override string Load(string row, int offset) => $"{Operations}.LoadUnsafe(ref {row}, {offset})";

    protected override string Store(string row, int offset, Expression value) =>
        $"{(value is Expression.Local ? Print(value) : $"({Print(value)})")}.StoreUnsafe(ref {row}, {offset});";
}
