using Hmm.Generator.Expressions;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>The input nodes of a <see cref="Step"/>. Each may be any expression: a load, a local or a constant.</summary>
/// <param name="Carry">For a state, the value that the previous step passed on.</param>
/// <param name="Emission">For a state, the weight of this step's observation.</param>
/// <param name="Transition">The weight of moving from one state to another.</param>
internal sealed record StepInputs(
    Func<int, Expression> Carry, Func<int, Expression> Emission, Func<int, int, Expression> Transition)
{
    /// <summary>Loads each input through the reference <c>carry</c>, <c>emission</c> or <c>transitions</c>.</summary>
    public static StepInputs InMemory(TransitionGraph graph) => new(
        state => new Element("carry", state),
        state => new Element("emission", state),
        (from, to) => new Scalar("transitions", graph.Offset((from, to))));
}
