namespace Hmm.Generator.Kernels;

/// <summary>Prints for a single sequence, in <see cref="double"/>.</summary>
internal sealed class ScalarPrinter() : Printer(1)
{
    public override string Type => "double";

    public override string Zero => "0.0";

    protected override string Operations => "double";

    public override string Broadcast(string scalar) => scalar;

    public override string SumOfLanes(string value) => value;

    public override string DeclareWinner(string winner, int state) => $"long {winner} = {state};";

    // The JIT turns "? 1 : 0" into a flag, but any other choice inside a loop into a branch, which the data would mispredict.
    public override string Challenge(string winner, int state, string candidate, string best) =>
        $"{winner} ^= ({winner} ^ {state}) & unchecked(-({candidate} > {best} ? 1 : 0));";

    protected override string Choose(string left, string right, string then, string otherwise) =>
        $"({left} < {right} ? {then} : {otherwise})";

    protected override string Load(string row, int offset) => At(row, offset);

    protected override string Store(string row, int offset, Expression value) => $"{At(row, offset)} = {Print(value)};";
}
