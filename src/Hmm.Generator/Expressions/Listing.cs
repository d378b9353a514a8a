using System.Diagnostics.CodeAnalysis;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Expressions;

/// <summary>
/// An expression graph in the order of its evaluation: statements without branches, which name values and store them. A
/// <see cref="Printer"/> writes it as C# at any width.
/// </summary>
/// <param name="carried">The locals that are declared before this code and read after it, as a loop's are.</param>
internal sealed class Listing(params IReadOnlyCollection<Local> carried)
{
    private readonly HashSet<Local> _locals = [.. carried];
    private List<Statement> _statements = [];

    public IReadOnlyCollection<Local> Carried => carried;

    /// <summary>The locals that have been given a value, here or before this code.</summary>
    public IReadOnlyCollection<Local> Locals => _locals;

    public IReadOnlyList<Statement> Statements => _statements;

    /// <summary>The number of statements, without comments.</summary>
    public int Length => _statements.Count(statement => statement is not Statement.Paragraph);

    /// <summary>The locals, loads and constants that the code reads.</summary>
    public IEnumerable<Expression> Inputs => _statements.SelectMany(statement => statement.Inputs());

    /// <summary>The rows that the code loads from or stores to.</summary>
    public IEnumerable<string> Rows => Inputs.OfType<Element>()
        .Concat(_statements.OfType<Statement.Store>().Select(store => store.Target))
        .Select(element => element.Row);

    public bool Has(Local local) => _locals.Contains(local);

    public void Add(Statement statement) => _statements.Add(statement);

    public void Paragraph(string? comment = null) => Add(new Statement.Paragraph(comment));

    /// <summary>Gives a local a value, and returns the local. A structural zero needs none, and is returned as it is.</summary>
    [return: NotNullIfNotNull(nameof(value))]
    public Expression? Let(Local local, Expression? value)
    {
        if (value is null)
        {
            return null;
        }

        if (value != local)
        {
            _locals.Add(local);
            Add(new Statement.Assignment(local, value));
        }

        return local;
    }

    [return: NotNullIfNotNull(nameof(value))]
    public Expression? Let(string name, Expression? value) => Let(new Local(name), value);

    /// <summary>Returns a local that holds an entry of a row, and loads it on the first call.</summary>
    public Expression Load(string row, int index)
    {
        Local local = new($"{row}{index}");
        return Has(local) ? local : Let(local, new Element(row, index));
    }

    public void Store(string row, int index, Expression? value) =>
        Add(new Statement.Store(new Element(row, index), value ?? Literal.Zero));

    /// <summary>Removes each assignment whose value is never read, and each comment that is left with no code.</summary>
    /// <param name="readLater">What the code that follows reads, besides the carried locals.</param>
    public void RemoveDeadCode(params IEnumerable<Expression> readLater)
    {
        HashSet<Expression> needed = [.. carried, .. readLater];
        List<Statement> kept = [];
        foreach (Statement statement in Enumerable.Reverse(_statements))
        {
            bool isLive = statement switch
            {
                Statement.Paragraph => kept is [.., not Statement.Paragraph],
                Statement.Assignment assignment => needed.Remove(assignment.Target),
                Statement.UpdateWinner update => needed.Contains(update.Winner),
                _ => true,
            };
            if (isLive)
            {
                kept.Add(statement);
                needed.UnionWith(statement.Inputs());
            }
        }

        kept.Reverse();
        _statements = kept;
    }
}
