using Hmm.Generator.Declarations;
using Hmm.Generator.Diagnostics;
using Hmm.Generator.Kernels;

namespace Hmm.Generator.Tables;

/// <summary>The tabular model that a declaration means.</summary>
/// <param name="Chain">Its states and its graph. The emission of this shape means nothing.</param>
/// <param name="Table">Its columns.</param>
internal sealed record DeclaredTable(Shape Chain, TableSpec Table)
{
    /// <summary>Whether the engine runs on histories of states, whose graph is not the declared one.</summary>
    public bool HasHistories => Table.Columns.Any(column => column.LagsAboutMean);

    public bool IsSpecialized => Table.Error is null && !HasHistories
        && (Table.TransitionsVary ? Chain.States <= KernelLimits.MaxVaryingStates : Chain.IsSpecialized);

    /// <summary>The faults are those of the chain. Those of the columns come from <see cref="TableReader"/>.</summary>
    public static (DeclaredTable Table, Fault[] Faults) Resolve(ModelSpec spec, TableSpec table)
    {
        (Shape chain, Fault[] faults) = Shape.ResolveChain(table.HasTime || table.Error is not null ? WithStays(spec) : spec);
        var declared = new DeclaredTable(chain, table);
        Fault[] others = [.. faults.Where(fault => fault.Descriptor.Id != Descriptors.FallsBack.Id)];
        if (declared.IsSpecialized || declared.HasHistories || table.Error is not null)
        {
            return (declared, others);
        }

        const int Most = KernelLimits.MaxVaryingStates;
        return table.TransitionsVary
            ? (declared, [.. others, new(Descriptors.FallsBack, "States", Most, Most * Most, "transitions on inputs or time")])
            : (declared, faults);
    }

    /// <summary>The transitions that one step can make.</summary>
    public TransitionGraph StepGraph()
    {
        var graph = new TransitionGraph([.. Enumerable.Range(0, Chain.States).Select(Chain.Targets)]);
        return Table.HasTime ? graph.Closure() : graph;
    }

    /// <summary>In continuous time every state can stay, whether or not its list says so.</summary>
    private static ModelSpec WithStays(ModelSpec spec)
    {
        int states = spec is { Transitions.Count: > 0, States: > 0 and <= TableLimits.MostVaryingStates } ? spec.States.Value : 0;
        IEnumerable<TransitionsSpec> stays =
            Enumerable.Range(0, states).Select(state => new TransitionsSpec(state, new([state])));
        return spec with { Transitions = new(spec.Transitions.Concat(stays)) };
    }
}
