using System.Collections.Immutable;
using System.Globalization;
using Hmm.Generator.Diagnostics;
using Hmm.Generator.Kernels;
using Hmm.Shared;
using Microsoft.CodeAnalysis.Text;

namespace Hmm.Generator.Declarations;

/// <summary>The model that a declaration means, whether it came from sizes, enums or a file.</summary>
internal sealed record Shape(int States, int Symbols, bool EndState)
{
    private const int LeftToRight = 1;

    /// <summary>The longest jump of a left-to-right model.</summary>
    public int? MaxJump { get; init; }

    /// <summary>The transitions, if they were listed.</summary>
    public int[][]? Successors { get; init; }

    public IReadOnlyList<string>? StateNames { get; init; }

    public IReadOnlyList<string>? SymbolNames { get; init; }

    public ModelFile? File { get; init; }

    public long Edges => Enumerable.Range(0, States).Sum(from => (long)(Successors?[from].Length ?? Reach(from)));

    public bool IsSpecialized => KernelLimits.CanCompile(States, Edges);

    /// <summary>
    /// After an error the shape is the smallest there is, so that the class has its members and raises no further errors.
    /// </summary>
    public static (Shape Shape, Fault[] Faults) Resolve(ModelSpec spec, FileSpec file)
    {
        (Shape? shape, Fault? error) = spec.ModelFile is null ? FromArguments(spec) : FromFile(spec, file);
        return shape is null ? (new Shape(1, 1, false), [error!]) : (shape, [.. shape.Warnings()]);
    }

    public ImmutableArray<int> Targets(int from) =>
        [.. Successors?[from] ?? Enumerable.Range(MaxJump is null ? 0 : from, Reach(from))];

    private static (Shape?, Fault?) FromFile(ModelSpec spec, FileSpec file)
    {
        string? other = spec switch
        {
            { States: not null } => "States",
            { Symbols: not null } => "Symbols",
            { Topology: not null } => "Topology",
            { MaxJump: not null } => "MaxJump",
            { EndState: not null } => "EndState",
            { Transitions.Count: > 0 } => "[Transitions]",
            _ => null,
        };
        if (other is not null || file.Matches != 1)
        {
            return (null, other is not null
                ? new Fault(Descriptors.BadArguments, other, $"The model file gives the whole shape; remove {other}")
                : new Fault(Descriptors.MissingFile, "ModelFile", spec.ModelFile!, file.Matches));
        }

        try
        {
            ModelFile model = ModelFile.Read(
                file.Text ?? throw new ModelFileException("The file cannot be read as Unicode; save it as UTF-8.", 1, 1));
            return (new Shape(model.States, model.Symbols, model.Final is not null)
            {
                Successors = model.Successors(),
                StateNames = model.StateNames,
                SymbolNames = model.SymbolNames,
                File = model,
            }, null);
        }
        catch (ModelFileException e)
        {
            return (null, new Fault(
                Descriptors.InvalidFile, "ModelFile", e.Message)
            { InFile = new LinePosition(e.Line - 1, e.Column - 1) });
        }
    }

    private static (Shape?, Fault?) FromArguments(ModelSpec spec)
    {
        int? states = spec.Enums?.State.Names?.Count ?? spec.States, symbols = spec.Enums?.Symbol.Names?.Count ?? spec.Symbols;
        Fault? error = CheckEnum(spec.Enums?.State) ?? CheckEnum(spec.Enums?.Symbol)
            ?? CheckSize("States", states, ModelLimits.MaxStates)
                ?? CheckSize("Symbols", symbols, ModelLimits.MaxSymbols(states!.Value))
            ?? CheckTopology(spec) ?? CheckTransitions(spec, states!.Value);
        return error is not null ? (null, error) : (new Shape(states!.Value, symbols!.Value, spec.EndState == true)
        {
            MaxJump = spec.Topology == LeftToRight ? Math.Min(spec.MaxJump ?? 1, states.Value) : null,
            Successors = spec.Transitions.Count == 0
                ? null
                : [.. Enumerable.Range(0, states.Value).Select(from => Listed(spec, from))],
            StateNames = spec.Enums?.State.Names,
            SymbolNames = spec.Enums?.Symbol.Names,
        }, null);
    }

    private static int[] Listed(ModelSpec spec, int from) =>
        [.. spec.Transitions.Where(row => row.From == from).SelectMany(row => row.To).Distinct().OrderBy(to => to)];

    private static Fault? CheckEnum(EnumSpec? type) =>
        type is { Names: null } ? new Fault(Descriptors.UnsuitableEnum, "", type.Type.Replace("global::", "")) : null;

    private static Fault? CheckSize(string name, int? size, int most) =>
        size >= 1 && size <= most
            ? null
            : new Fault(Descriptors.BadSize, name, name, size?.ToString(CultureInfo.InvariantCulture) ?? "missing", most);

    private static Fault? CheckTopology(ModelSpec spec) => spec switch
    {
        { Topology: < 0 or > LeftToRight } => new(Descriptors.BadArguments, "Topology", "Topology must be Dense or LeftToRight"),
        { Topology: not null, Transitions.Count: > 0 } =>
            new(Descriptors.BadArguments, "Topology", "[Transitions] gives the topology; remove Topology"),
        { Topology: not LeftToRight, MaxJump: not null } => new(Descriptors.BadArguments, "MaxJump",
            "MaxJump needs Topology = Topology.LeftToRight; add that, or remove MaxJump"),
        _ => TopologyRules.CheckMaxJump(spec.MaxJump ?? 1) is string fault
            ? new(Descriptors.BadArguments, "MaxJump", fault)
            : null,
    };

    private static Fault? CheckTransitions(ModelSpec spec, int states)
    {
        for (int index = 0; index < spec.Transitions.Count; index++)
        {
            (int from, ValueList<int> to) = spec.Transitions[index];
            string? fault = from < 0 || from >= states
                ? FormattableString.Invariant($"There is no state {from}; a state must be from 0 to {states - 1}.")
                : TopologyRules.CheckSuccessors(states, from, to, endState: true);
            if (fault is not null)
            {
                return new Fault(Descriptors.BadArguments, "", fault) { Transitions = index };
            }
        }

        return spec.Transitions.Count == 0 || spec.EndState == true ? null : Enumerable.Range(0, states)
            .Where(from => Listed(spec, from).Length == 0).Select(from => new Fault(Descriptors.NoWayOut, "", from))
                .FirstOrDefault();
    }

    private int Reach(int from) => MaxJump is int jump ? Math.Min(jump, States - 1 - from) + 1 : States;

    private IEnumerable<Fault> Warnings()
    {
        // A listed model may start anywhere, so a state that nothing leads to can still be first. State 0 is taken to be meant
        // so.
        int[] unreachable = Successors is null
            ? []
            : TopologyRules.Unreachable(Successors, File?.Starts() ?? [0, .. Successors.SelectMany(to => to)]);
        if (unreachable.Length > 0)
        {
            // A file that the runtime accepts must not break a build that treats warnings as errors.
            yield return new Fault(Descriptors.Unreachable, "ModelFile", unreachable[0]) { IsNote = File is not null };
        }

        if (!IsSpecialized)
        {
            yield return new Fault(Descriptors.FallsBack, "States", KernelLimits.MaxStates, KernelLimits.MaxTransitions);
        }
    }
}
