using Hmm.CompilerServices;
using Hmm.Emissions;

namespace Hmm.Models;

/// <summary>The arguments of a model's constructor: sizes, parameters, or neither for what a generated class declares.</summary>
internal sealed record ModelRecipe(EmissionType Type)
{
    public EmissionShape? Emission { get; private init; }

    /// <summary>The states and their transitions.</summary>
    public ModelDeclaration? Graph { get; private init; }

    public ModelDocument? Parameters { get; private init; }

    /// <summary>The user's <see cref="IEmissionFamily{T}"/>.</summary>
    public object? Family { get; init; }

    public static ModelRecipe BySize(EmissionShape emission, int states, Topology topology, int maxJump, bool endState) =>
        new(emission.Type)
        {
            Emission = emission,
            Graph = new ModelDeclaration { States = states, Topology = topology, MaxJump = maxJump, EndState = endState },
        };

    public static ModelRecipe BySize(EmissionShape emission, int states, int[][] successors, bool endState)
    {
        ArgumentNullException.ThrowIfNull(successors);
        return new ModelRecipe(emission.Type)
        {
            Emission = emission,
            Graph = new ModelDeclaration { States = states, Successors = successors, EndState = endState },
        };
    }

    public static ModelRecipe ByParameters(
        EmissionType type,
        double[] initial,
        double[][] transitions,
        double[]? final,
        string[]? stateNames,
        Action<ModelDocument> addEmission)
    {
        ModelDocument document = new ModelDocument(FamilyList.Of(type).Kind)
            .Add(nameof(initial), initial)
            .Add(nameof(transitions), transitions)
            .Add(nameof(final), final)
            .Add(nameof(stateNames), stateNames);
        addEmission(document);
        return From(type, document);
    }

    public static ModelRecipe From(EmissionType type, ModelDocument document)
    {
        ArgumentNullException.ThrowIfNull(document);
        return new ModelRecipe(type) { Parameters = document };
    }
}
