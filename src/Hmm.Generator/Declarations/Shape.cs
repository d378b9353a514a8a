using System.Collections.Immutable;
using System.Globalization;
using Hmm.Emissions;
using Hmm.Generator.Diagnostics;
using Hmm.Generator.Kernels;
using Hmm.Models;
using Hmm.Rules;

namespace Hmm.Generator.Declarations;

/// <summary>The model that a declaration means, whether it came from sizes, enums or a file.</summary>
internal sealed record Shape(int States, EmissionShape Emission, bool EndState)
{
    private const int LeftToRight = 1;

    /// <summary>The longest jump of a left-to-right model.</summary>
    public int? MaxJump { get; init; }

    /// <summary>The transitions, if they were listed.</summary>
    public int[][]? Successors { get; init; }

    public IReadOnlyList<string>? StateNames { get; init; }

    public IReadOnlyList<string>? SymbolNames { get; init; }

    public ModelMembers? File { get; init; }

    public FamilySpec? Family { get; init; }

    /// <summary>Whether the density is unrolled. Past these sizes the runtime's loops are as fast, and much smaller.</summary>
    /// <remarks>The runtime treats a full covariance in one dimension as a variance, and would not call its kernel.</remarks>
    public bool HasDensity => Emission.HasCorrelations
        ? Emission.Size is > 1 and <= 16
        : Emission.Size <= 32 && Emission.Description.Term.Length > 0;

    /// <summary>Whether whole methods are written for short calls.</summary>
    public bool HasCalls => Emission.Type == EmissionType.Categorical && new CallEmitter(States, Emission.Size).Suits;

    public long Edges => Enumerable.Range(0, States).Sum(from => (long)(Successors?[from].Length ?? Reach(from)));

    public bool IsSpecialized => KernelLimits.CanCompile(States, Edges);

    /// <summary>
    /// After an error the shape is the smallest there is, so that the class has its members and raises no further errors.
    /// </summary>
    public static (Shape Shape, Fault[] Faults) Resolve(ModelSpec spec, FileSpec file)
    {
        (Shape? shape, Fault? error) = spec.ModelFile is null ? FromArguments(spec) : FromFile(spec, file);
        EmissionType type = shape?.Emission.Type ?? (spec.ModelFile is null ? null : KindOf(file))
            ?? EmissionArguments.TypeOf(spec);
        error ??= (spec.Base ?? type) == type
            ? null
            : new Fault(Descriptors.ForeignBase, "", spec.Type.Identifier, $"{spec.Base}Hmm");
        FamilySpec? family = spec.Family?.Value is null ? null : spec.Family;
        return error is null
            ? (shape! with { Family = family }, [.. shape.Warnings()])
            : (new Shape(1, new EmissionShape(spec.Base ?? type, 1), false) { Family = family }, [error]);
    }

    /// <summary>Resolves only the states and the graph, for a model whose emissions are declared elsewhere.</summary>
    public static (Shape Shape, Fault[] Faults) ResolveChain(ModelSpec spec) =>
        Resolve(spec with { Dimensions = 1 }, FileSpec.Find(null, [], default));

    public static Fault? CheckSize(string name, int? size, int most, string alternative = "") => size >= 1 && size <= most
        ? null
        : new(Descriptors.BadSize, name, name, size?.ToString(CultureInfo.InvariantCulture) ?? "missing", most, alternative);

    public ImmutableArray<int> Targets(int from) =>
        [.. Successors?[from] ?? Enumerable.Range(MaxJump is null ? 0 : from, Reach(from))];

    private static (Shape?, Fault?) FromFile(ModelSpec spec, FileSpec file)
    {
        string? other = spec switch
        {
            { States: not null } => "States",
            { Symbols: not null } => "Symbols",
            { Dimensions: not null } => "Dimensions",
            { Components: not null } => "Components",
            { Covariance: not null } => "Covariance",
            { Emission: not null } => "Emission",
            { Topology: not null } => "Topology",
            { MaxJump: not null } => "MaxJump",
            { EndState: not null } => "EndState",
            { Transitions.Count: > 0 } => "[Transitions]",
            _ => null,
        };
        (Shape? shape, Fault? error) = file.Read(spec, other, Read);
        return (shape, error ?? EmissionArguments.CheckChoices(spec) ?? CheckFamilyArgument(spec, shape!));
    }

    private static Fault? CheckFamilyArgument(ModelSpec spec, Shape shape)
    {
        bool needsFamily = shape.Emission.Type == EmissionType.Custom;
        bool hasFamily = spec.Family is not null;
        return needsFamily == hasFamily
            ? null
            : new Fault(Descriptors.BadArguments, "Family", "Give Family if the model file is a custom-hmm, and only then");
    }

    /// <summary>The family that a file names, if it can be read that far.</summary>
    private static EmissionType? KindOf(FileSpec file) => FamilyList.All
        .FirstOrDefault(family => file.Content.Text?.IndexOf($"\"{family.Kind}\"", StringComparison.OrdinalIgnoreCase) >= 0)
        ?.Type;

    private static Shape Read(ModelMembers file)
    {
        (int states, EmissionShape emission) = HmmRules.Check(file, FamilyList.Of(file));
        ILookup<int, double> learned = HmmRules.LearnedPairs(file).ToLookup(pair => (int)pair[0], pair => pair[1]);
        return new Shape(states, emission, file.Has("final"))
        {
            Successors = [.. file.Source("transitions")!.Items.Select((row, from) => Support(row, learned[from]))],
            StateNames = file.Has("stateNames") ? file.Names("stateNames") : null,
            SymbolNames = emission.Description.HasSymbols && file.Has("symbolNames") ? file.Names("symbolNames") : null,
            File = file,
        };
    }

    /// <summary>The entries of a row of probabilities that are not structural zeros, in ascending order.</summary>
    private static int[] Support(JsonValue row, IEnumerable<double> learnedZeros) =>
        [.. Enumerable.Range(0, row.Items.Count).Where(i => !row.Items[i].IsZero).Union(learnedZeros.Select(i => (int)i))
            .OrderBy(i => i)];

    private static (Shape?, Fault?) FromArguments(ModelSpec spec)
    {
        int? given = spec.Enums?.State.Names?.Count ?? spec.States;
        if ((CheckEnum(spec.Enums?.State) ?? CheckEnum(spec.Enums?.Symbol)
            ?? CheckSize("States", given, ModelLimits.MaxStates)) is { } first)
        {
            return (null, first);
        }

        int states = given!.Value;
        (EmissionShape emission, Fault? error) = EmissionArguments.Resolve(spec, states);
        error ??= CheckTopology(spec) ?? CheckTransitions(spec, states);
        return error is not null ? (null, error) : (new Shape(states, emission, spec.EndState == true)
        {
            MaxJump = spec.Topology == LeftToRight ? Math.Min(spec.MaxJump ?? 1, states) : null,
            Successors = spec.Transitions.Count == 0 ? null : [.. Enumerable.Range(0, states).Select(from => Listed(spec, from))],
            StateNames = spec.Enums?.State.Names,
            SymbolNames = spec.Enums?.Symbol.Names,
        }, null);
    }

    private static int[] Listed(ModelSpec spec, int from) =>
        [.. spec.Transitions.Where(row => row.From == from).SelectMany(row => row.To).Distinct().OrderBy(to => to)];

    private static Fault? CheckEnum(EnumSpec? type) =>
        type is { Names: null } ? new Fault(Descriptors.UnsuitableEnum, "", type.Type.Replace("global::", "")) : null;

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
        // A listed model may start anywhere, so a state that nothing leads to can still be first. For state 0, that is expected.
        int[] unreachable = Successors is null
            ? []
            : TopologyRules.Unreachable(Successors, File is null
            ? [0, .. Successors.SelectMany((targets, from) => targets.Where(to => to != from))]
            : Support(File.Source("initial")!, HmmRules.Learned(File, HmmRules.LearnedInitial)));
        if (unreachable.Length > 0)
        {
            // A file that the runtime accepts must not break a build that treats warnings as errors.
            yield return new Fault(Descriptors.Unreachable, "ModelFile", unreachable[0]) { IsNote = File is not null };
        }

        if (!IsSpecialized)
        {
            yield return new Fault(
                Descriptors.FallsBack, "States", KernelLimits.MaxStates, KernelLimits.MaxTransitions, "transitions");
        }
    }
}
