namespace Hmm;

/// <summary>Makes a partial class a <see cref="TabularHmm{TRow}"/>, with kernels compiled for its shape.</summary>
/// <typeparam name="TRow">A record, struct or class. Each member that has the attribute of a family is a column.</typeparam>
/// <example>
/// <code>
/// public readonly record struct Move([Gamma(ZeroMass = true)] double Step, [VonMises] double Angle, [Input] double Water);
///
/// [TabularHmm&lt;Move&gt;(States = 2, TransitionsOn = [nameof(Move.Water)])]
/// public partial class Elk;
/// </code>
/// </example>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class TabularHmmAttribute<TRow> : Attribute
{
    /// <summary>The number of hidden states.</summary>
    public int States { get; set; }

    /// <summary>The inputs that the transitions depend on.</summary>
    public string[] TransitionsOn { get; set; } = [];

    /// <summary>Which transitions exist. For any other graph, use <see cref="TransitionsAttribute"/>.</summary>
    public Topology Topology { get; set; }

    /// <summary>How many states ahead a <see cref="Topology.LeftToRight"/> model can move at once. The default is 1.</summary>
    public int MaxJump { get; set; } = 1;

    /// <summary>Whether each state has a probability of ending the sequence.</summary>
    public bool EndState { get; set; }
}
