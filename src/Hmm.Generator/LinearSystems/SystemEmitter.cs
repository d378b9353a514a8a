using Hmm.Generator.Declarations;
using Hmm.Generator.Text;
using Hmm.Rules;

namespace Hmm.Generator.LinearSystems;

/// <summary>Writes the file of a linear dynamical system.</summary>
internal static class SystemEmitter
{
    private static readonly ClassEmitter Class = new(
        "global::Hmm.LinearDynamicalSystem",
        "SystemDeclaration",
        [
            "double[] initialMean", "double[][] initialCovariance", "double[][] transition", "double[][] transitionCovariance",
            "double[][] observation", "double[][] observationCovariance",
            "double[]? transitionOffset = null", "double[]? observationOffset = null", "double[][]? control = null",
        ]);

    public static string Emit(ModelSpec spec, DeclaredSystem system)
    {
        SystemShape sizes = system.Sizes;
        List<(string Name, SystemPattern Pattern)> kernels = [];
        List<string> description = [$"A linear dynamical system of {sizes.States} states and {sizes.Dimensions} dimensions."];
        if (system.IsSpecialized)
        {
            kernels.Add(("Kernels", new SystemPattern(sizes.States, sizes.Dimensions)));
            description.Add(
                "Its kernels are the square-root Kalman filter and smoother, unrolled. Matrices lie column after column.");
            SystemPattern? sparse = system.File is null ? null : SystemPattern.Of(system.File);
            if (sparse is not null && sparse.Zeros().Any())
            {
                kernels.Insert(0, ("SparseKernels", sparse));
                description.Add(
                    "SparseKernels leaves out the model file's zeros, and runs for as long as the parameters keep them.");
            }
        }
        else
        {
            description.Add("It is too large for kernels of its own, so it uses the runtime's.");
        }

        (string, string?)[] members =
        [
            ("States", $"{sizes.States}"),
            ("Dimensions", $"{sizes.Dimensions}"),
            ("Controls", sizes.Controls == 0 ? null : $"{sizes.Controls}"),
            ("TransitionOffset", sizes.HasTransitionOffset ? "true" : null),
            ("ObservationOffset", sizes.HasObservationOffset ? "true" : null),
            ("Kernels", $"[{string.Join(", ", kernels.Select(each => $"new {each.Name}()"))}]"),
            ("Parameters", system.File is null ? null : DeclarationEmitter.Document(system.File)),
        ];
        return Class.Emit(spec, [.. description], members, writer =>
        {
            foreach ((string name, SystemPattern pattern) in kernels)
            {
                writer.Line();
                new KalmanEmitter(writer, pattern).Emit(name);
            }
        });
    }
}
