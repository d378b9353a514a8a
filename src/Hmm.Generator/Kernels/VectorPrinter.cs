namespace Hmm.Generator.Kernels;

/// <summary>Prints for 2, 4 or 8 sequences, one to each lane of a vector.</summary>
internal sealed class VectorPrinter(int lanes) : Printer(lanes)
{
    public override string Type => $"{Operations}<double>";

    public override string Zero => $"{Type}.Zero";

    protected override string Operations => $"Vector{64 * Lanes}";

    public override string Broadcast(string scalar) => $"{Operations}.Create({scalar})";

    public override string SumOfLanes(string value) => $"{Operations}.Sum({value})";

    public override string DeclareWinner(string winner, int state) => $"{Operations}<long> {winner} = {Broadcast($"{state}L")};";

    public override string Challenge(string winner, int state, string candidate, string best) =>
        $"{winner} = {Operations}.ConditionalSelect("
        + $"{Operations}.GreaterThan({candidate}, {best}).AsInt64(), {Broadcast($"{state}L")}, {winner});";

    protected override string Choose(string left, string right, string then, string otherwise) =>
        $"{Operations}.ConditionalSelect({Operations}.LessThan({left}, {right}), {then}, {otherwise})";

    protected override string Load(string row, int offset) => $"{Operations}.LoadUnsafe(ref {row}, {offset})";

    protected override string Store(string row, int offset, Expression value) =>
        $"{(value is Expression.Local ? Print(value) : $"({Print(value)})")}.StoreUnsafe(ref {row}, {offset});";
}
