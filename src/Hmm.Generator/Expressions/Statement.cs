using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Expressions;

/// <summary>One line of a <see cref="Listing"/>.</summary>
internal abstract record Statement
{
    /// <summary>Starts a paragraph of code: an empty line, and then the comment if there is one.</summary>
    public sealed record Paragraph(string? Comment) : Statement;

    /// <summary>Declares a local, or assigns it if it has been declared.</summary>
    public sealed record Assignment(Local Target, Expression Value) : Statement;

    public sealed record Store(Element Target, Expression Value) : Statement;

    /// <summary>Adds the sum of a value's lanes to one number in memory.</summary>
    public sealed record AddLanes(Scalar Target, Expression Value) : Statement;

    /// <summary>Sets <c>Winner</c> to <c>State</c> in the lanes where <c>Candidate &gt; Best</c>.</summary>
    public sealed record UpdateWinner(Local Winner, Expression State, Expression Candidate, Expression Best) : Statement;

    /// <summary>Stores the back-pointer of a state in the row <c>winners</c>, as one byte for each lane.</summary>
    public sealed record StoreWinner(int State, Local Winner) : Statement;

    /// <summary>The locals, loads and constants that the statement reads.</summary>
    public IEnumerable<Expression> Inputs() => this switch
    {
        Assignment assignment => assignment.Value.Leaves(),
        Store store => store.Value.Leaves(),
        AddLanes add => [add.Target, .. add.Value.Leaves()],
        UpdateWinner update => [update.Winner, update.State, .. update.Candidate.Leaves(), .. update.Best.Leaves()],
        StoreWinner store => [store.Winner],
        _ => [],
    };
}
