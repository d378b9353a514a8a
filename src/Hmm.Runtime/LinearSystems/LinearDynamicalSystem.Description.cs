using System.Diagnostics;
using Hmm.Files;
using Hmm.LinearSystems;

namespace Hmm;

[DebuggerDisplay("{ToString(),nq}")]
[DebuggerTypeProxy(typeof(DebugView))]
public partial class LinearDynamicalSystem
{
    /// <summary>Describes the model for people: its equations, and each of its matrices with labels.</summary>
    /// <returns>Tables in plain text, which say what they leave out of a large model. Their layout may change.</returns>
    /// <example>
    /// <code>
    /// var level = new LinearDynamicalSystem([0], [[100]], [[1]], [[0.1]], [[1]], [[4]]);
    /// Console.WriteLine(level.Describe());
    /// </code>
    /// </example>
    public string Describe() => TextTable.Join(
    [
        // The heading is not from ToString, which a derived class may have overridden to call this.
        Heading(nameof(LinearDynamicalSystem)) + Environment.NewLine + SystemText.Equations(_parameters.Shape),
        .. HasParameters ? SystemText.Tables(_parameters) : [],
    ]);

    /// <summary>Names the class and its shape, as in <c>LinearDynamicalSystem: 4 states, 2 dimensions</c>.</summary>
    /// <returns>One line.</returns>
    public override string ToString() => Heading(kind: null);

    private string Heading(string? kind)
    {
        string[] sizes =
            [ShortText.Count(States, "state"), ShortText.Count(Dimensions, "dimension"), ShortText.Count(Controls, "control")];
        return ShortText.Heading(this, Controls > 0 ? sizes : sizes[..^1], HasParameters, kind);
    }

    private sealed class DebugView(LinearDynamicalSystem model)
    {
        public int States => model.States;

        public int Dimensions => model.Dimensions;

        public int Controls => model.Controls;

        public bool HasParameters => model.HasParameters;

        public bool IsSpecialized => model.IsSpecialized;

        [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
        public DebugRow[] Members => model.HasParameters
            ? [.. model.Parameters.ToDocument().Members.Values.Select(member => new DebugRow(member.Name, member.Value))]
            : [];
    }
}
