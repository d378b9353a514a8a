using Hmm.Generator.Kernels;
using Hmm.Generator.Text;
using static Hmm.Generator.Kernels.Expression;

namespace Hmm.Generator.LinearSystems;

/// <summary>
/// Straight-line scalar code. A value that is known to be 0 is <see langword="null"/> and emits nothing, and neither does a value
/// that nothing stores, so one description of an algorithm gives every variant of it.
/// </summary>
internal sealed class Listing
{
    public static readonly Expression One = new Literal("1.0");

    private static readonly Printer Printer = new ScalarPrinter();

    /// <summary>A local or an element and its new value; or a comment, which has no value.</summary>
    private readonly List<(Expression Target, Expression? Value)> _lines = [];

    /// <summary>The locals that are declared before this code, and read after it.</summary>
    public string[] Carried { get; init; } = [];

    /// <summary>The body of a loop that follows this code, and may read its locals.</summary>
    public Listing? Loop { get; init; }

    /// <summary>The statements that will be written.</summary>
    public int Length => Live().Count(line => line.Value is not null);

    private IEnumerable<Expression> Inputs => Live().SelectMany(line => Leaves(line.Value));

    public static Expression? Times(Expression? left, Expression? right) =>
        left is null || right is null ? null : left == One ? right : right == One ? left : new Product(left, right);

    /// <summary><c>left × right + addend</c>.</summary>
    public static Expression? TimesPlus(Expression? left, Expression? right, Expression? addend) => Times(left, right) switch
    {
        null => addend,
        var term when addend is null => term,
        Product product => new MultiplyAdd(product.Left, product.Right, addend),
        var term => new Sum(addend, term),
    };

    public void Comment(string text) => _lines.Add((new Local(text), null));

    /// <summary>Declares or assigns a local.</summary>
    public Expression? Let(string name, Expression? value)
    {
        var local = new Local(name);
        if (value is not null && value != local)
        {
            _lines.Add((local, value));
        }

        return value is null ? null : local;
    }

    public void Store(string reference, int offset, Expression? value) =>
        _lines.Add((new Element(reference, offset), value ?? Literal.Zero));

    /// <summary>Declares <c>sum + Σ left[k] right[k]</c>. A long sum has two chains, so that its additions overlap.</summary>
    public Expression? Dot(string name, IEnumerable<Expression?> left, IEnumerable<Expression?> right, Expression? sum = null)
    {
        (Expression? Left, Expression? Right)[] terms =
            [.. left.Zip(right, (a, b) => (a, b)).Where(term => Times(term.a, term.b) is not null)];
        Expression? odd = null;
        for (int k = 0; k < terms.Length; k++)
        {
            if (k % 2 == 1 && terms.Length >= 4)
            {
                odd = Let($"{name}Odd", TimesPlus(terms[k].Left, terms[k].Right, odd));
            }
            else
            {
                sum = Let(name, TimesPlus(terms[k].Left, terms[k].Right, sum));
            }
        }

        return Let(name, odd is null ? sum : new Sum(sum!, odd));
    }

    public void Write(SourceWriter writer)
    {
        HashSet<string> declared = [.. Carried];
        foreach ((Expression target, Expression? value) in Live())
        {
            writer.Line(target switch
            {
                Local comment when value is null => $"\n// {comment.Name}",
                Local local => declared.Add(local.Name) ? Printer.Declare(local, value) : Printer.Assign(local, value),
                _ => Printer.Store((Element)target, value!),
            });
        }
    }

    /// <summary>Whether the code that will be written reads or writes through a reference.</summary>
    public bool Uses(string reference) =>
        Inputs.Concat(Live().Select(line => line.Target)).Any(leaf => leaf is Element element && element.Row == reference)
        || Loop?.Uses(reference) == true;

    private static IEnumerable<Expression> Leaves(Expression? value) => value switch
    {
        null => [],
        Sum sum => Leaves(sum.Left).Concat(Leaves(sum.Right)),
        Difference difference => Leaves(difference.Left).Concat(Leaves(difference.Right)),
        Product product => Leaves(product.Left).Concat(Leaves(product.Right)),
        MultiplyAdd fused => Leaves(fused.Left).Concat(Leaves(fused.Right)).Concat(Leaves(fused.Addend)),
        Formula formula => formula.Arguments.SelectMany(Leaves),
        _ => [value],
    };

    /// <summary>Walks backwards, and keeps the stores and what they need. A comment stays if some code follows it.</summary>
    private List<(Expression Target, Expression? Value)> Live()
    {
        HashSet<Expression> needed = [.. Carried.Select(name => new Local(name)), .. Loop?.Inputs ?? []];
        List<(Expression Target, Expression? Value)> live = [];
        foreach ((Expression target, Expression? value) in Enumerable.Reverse(_lines))
        {
            if (value is null ? live is [.., { Value: not null }] : target is Element || needed.Remove(target))
            {
                live.Add((target, value));
                needed.UnionWith(Leaves(value));
            }
        }

        live.Reverse();
        return live;
    }
}
