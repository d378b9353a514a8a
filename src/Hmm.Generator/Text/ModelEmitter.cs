using Hmm.Emissions;
using Hmm.Generator.Declarations;
using Hmm.Generator.Kernels;

namespace Hmm.Generator.Text;

/// <summary>Writes the file of a hidden Markov model.</summary>
internal static class ModelEmitter
{
    public static string Emit(ModelSpec spec, Shape shape)
    {
        bool isCustom = shape.Emission.Type == EmissionType.Custom;
        string parent = $"global::Hmm.{shape.Emission.Type}Hmm{(isCustom ? $"<{shape.Family?.Value ?? "double"}>" : "")}";
        string family = shape.Family is null ? "null!" : $"new {shape.Family.Type}()";
        var emitter = new ClassEmitter(parent, "ModelDeclaration", ParametersOf(shape.Emission.Description))
        {
            FirstArguments = isCustom ? $"{family}, " : "",
            HidesFactories = !isCustom,
        };
        string[] description =
        [
            $"A hidden Markov model of {shape.States} states and {(isCustom ? "a custom family" : shape.Emission)}, "
                + $"with {shape.Edges} transitions{(shape.EndState ? " and an end state" : "")}.",
            shape.IsSpecialized
                ? "Its kernels run one sequence to a vector lane. "
                    + "The runtime feeds them blocks of steps, and rescales between blocks."
                : "It is too large for kernels of its own, so it uses the runtime's.",
        ];
        return emitter.Emit(spec, description, DeclarationEmitter.Members(shape), writer =>
        {
            if (shape.IsSpecialized)
            {
                writer.Line();
                KernelEmitter.Emit(
                    writer, new TransitionGraph([.. Enumerable.Range(0, shape.States).Select(shape.Targets)]), "Kernels");
            }

            if (shape.HasCalls)
            {
                writer.Line();
                new CallEmitter(shape.States, shape.Emission.Size).Emit(writer, "Calls");
            }

            if (shape.HasDensity)
            {
                writer.Line();
                DensityEmitter.Emit(writer, shape.Emission, shape.Emission.Description.Term, "Density");
            }
        });
    }

    /// <summary>The parameters of a family's constructor by parameters, as a type, a name and a default.</summary>
    private static string[] ParametersOf(FamilyDescription family)
    {
        IEnumerable<string> own = family.Members.Select(member => $"{member.Type} {member.Name}");
        string[] names = family.HasSymbols ? ["string[]? symbolNames = null"] : [];
        return ["double[] initial", "double[][] transitions", .. own, "double[]? final = null", "string[]? stateNames = null",
            .. names];
    }
}
