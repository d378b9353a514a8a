using Hmm.Generator.Expressions;
using Hmm.Generator.Kernels;
using Hmm.Generator.Text;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Tests.Kernels;

public sealed class ExpressionGraphTests
{
    private static readonly Local A = new("a"), B = new("b"), C = new("c");

    [Fact]
    public void AStepTakesAnyExpressionAsItsEmission()
    {
        TransitionGraph graph = new([[0, 1], [1]]);
        StepInputs inputs = StepInputs.InMemory(graph) with
        {
            Emission = state => state == 0 ? Literal.One : new Scalar("table", 0),
            Transition = (from, to) => new Local($"a{from}{to}"),
        };

        Assert.Equal(
            [
                "double x0 = carry0;",
                "double next0 = x0 * a00;",
                "carry0 = next0;",
                "double x1 = carry1 * table;",
                "double next1 = x0 * a01;",
                "next1 = double.MultiplyAddEstimate(x1, a11, next1);",
                "carry1 = next1;",
            ],
            Lines(Step.InLocals(Recurrence.Propagate, graph, inputs)));
    }

    [Fact]
    public void FoldingKeepsWhatCouldBeNaN()
    {
        Assert.Equal(A, Semiring.SumProduct.Times(A, Literal.One));
        Assert.Equal(A, Semiring.MaxPlus.Times(Literal.Zero, A));
        Assert.Equal(new Product(A, Literal.Zero), Semiring.SumProduct.Times(A, Literal.Zero));
        Assert.Equal(new Sum(A, Literal.NegativeInfinity), Semiring.MaxPlus.Times(A, Literal.NegativeInfinity));
    }

    [Fact]
    public void PrintingKeepsTheOrderOfOperations()
    {
        ScalarPrinter printer = new();
        Assert.Equal("a + b + c", printer.Print(new Sum(new Sum(A, B), C)));
        Assert.Equal("a + (b + c)", printer.Print(new Sum(A, new Sum(B, C))));
        Assert.Equal("a * (b * c)", printer.Print(new Product(A, new Product(B, C))));
        Assert.Equal("(a - b) * c", printer.Print(new Product(new Difference(A, B), C)));
    }

    [Fact]
    public void DeadCodeGoesWithItsWinners()
    {
        Listing code = new();
        foreach (Local total in new[] { A, B })
        {
            Semiring.MaxPlus.Accumulate(code, total, 0, new Local("x0"), C);
            Semiring.MaxPlus.Accumulate(code, total, 1, new Local("x1"), C);
        }

        code.Store("output", 0, B);
        code.RemoveDeadCode();

        Assert.Equal(
            ["double b = x0 + c;", "double bVia1 = x1 + c;", "b = double.MaxNative(b, bVia1);", "output = b;"], Lines(code));
    }

    private static string[] Lines(Listing code)
    {
        SourceWriter writer = new();
        new ScalarPrinter().Write(writer, code);
        return writer.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }
}
