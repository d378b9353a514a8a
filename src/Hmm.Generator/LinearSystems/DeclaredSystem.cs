using Hmm.Generator.Declarations;
using Hmm.Generator.Diagnostics;
using Hmm.Rules;

namespace Hmm.Generator.LinearSystems;

/// <summary>The linear dynamical system that a declaration means, whether it came from sizes or a file.</summary>
internal sealed record DeclaredSystem(SystemShape Sizes, ModelMembers? File = null)
{
    public bool IsSpecialized => Math.Max(Sizes.States, Sizes.Dimensions) <= KalmanEmitter.MaxSize;

    /// <summary>After an error the system is the smallest there is, so that the class raises no further errors.</summary>
    public static (DeclaredSystem System, Fault[] Faults) Resolve(ModelSpec spec, FileSpec file)
    {
        (DeclaredSystem? system, Fault? error) = spec.ModelFile is null ? FromArguments(spec) : FromFile(spec, file);
        if (spec.Transitions.Count > 0)
        {
            const string Message = "[Transitions] is for hidden Markov models; remove it";
            error = new Fault(Descriptors.BadArguments, "", Message) { Transitions = 0 };
        }

        if (error is not null)
        {
            return (new DeclaredSystem(new SystemShape(1, 1)), [error]);
        }

        if (system!.IsSpecialized)
        {
            return (system, []);
        }

        return (system, [new Fault(Descriptors.FallsBack, "States", KalmanEmitter.MaxSize, KalmanEmitter.MaxSize, "dimensions")]);
    }

    private static (DeclaredSystem?, Fault?) FromArguments(ModelSpec spec)
    {
        var sizes = new SystemShape(
            spec.States ?? 0, spec.Dimensions ?? 0, spec.Controls ?? 0, spec.TransitionOffset == true,
            spec.ObservationOffset == true);
        Fault? error = Shape.CheckSize("States", spec.States, SystemShape.MaxSize)
            ?? Shape.CheckSize("Dimensions", spec.Dimensions, SystemShape.MaxSize)
            ?? (spec.Controls is null or 0 ? null : Shape.CheckSize("Controls", spec.Controls, SystemShape.MaxSize));
        return (new DeclaredSystem(sizes), error);
    }

    private static (DeclaredSystem?, Fault?) FromFile(ModelSpec spec, FileSpec file)
    {
        string? conflictingArgument = spec switch
        {
            { States: not null } => "States",
            { Dimensions: not null } => "Dimensions",
            { Controls: not null } => "Controls",
            { TransitionOffset: not null } => "TransitionOffset",
            { ObservationOffset: not null } => "ObservationOffset",
            _ => null,
        };
        return file.Read(spec, conflictingArgument, members => new DeclaredSystem(SystemRules.Check(members), members));
    }
}
