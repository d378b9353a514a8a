using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Kernels;
using Hmm.Rules;
using Hmm.Transitions;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Models;

/// <summary>What a constructor has made of its arguments.</summary>
internal sealed record ModelParts(
    HiddenChain Chain, Family Family, bool HasParameters, Vocabulary? StateNames, Vocabulary? SymbolNames);

/// <summary>Builds the parts of any hidden Markov model, within what its class declares.</summary>
internal sealed class ModelBuilder<T>(ModelRecipe recipe, ModelDeclaration? declaration)
    where T : unmanaged
{
    private const int MostCustomValues = 1 << 24;

    private readonly FamilyDescription _description = FamilyList.Of(recipe.Type);
    private readonly IEmissionFamily<T>? _custom = (recipe.Family ?? declaration?.Family) as IEmissionFamily<T>;

    public ModelParts Build()
    {
        if (recipe.Graph is { } graph)
        {
            return BySize(graph, recipe.Emission!);
        }

        if ((recipe.Parameters ?? declaration?.Parameters) is { } document)
        {
            return document.Build(_description.Kind, _ => ByParameters(document.Members));
        }

        if (declaration is null)
        {
            throw new InvalidOperationException(
                "Only a class marked [HiddenMarkovModel] knows its shape. Pass sizes or parameters to the base constructor.");
        }

        return BySize(declaration, declaration.Shape);
    }

    /// <summary>The names that were given, or else those that the class declares.</summary>
    private static Vocabulary? Names(ModelMembers? members, string member, string[]? declared, string unknownMember)
    {
        if (members?.Has(member) != true)
        {
            return DeclaredNames.Resolve(given: null, member, declared);
        }

        string[] names = members.Names(member);
        string? unknown = UnknownName.Read(members, unknownMember, names);
        return DeclaredNames.Resolve(Vocabulary.OfNames(names, unknown), member, declared);
    }

    private ModelParts BySize(ModelDeclaration graph, EmissionShape emission)
    {
        RequireInRange(ModelLimits.CheckStates(graph.States), "states");
        RequireInRange(ModelLimits.CheckComponents(graph.States, emission.Components), "components");
        RequireInRange(
            Enum.IsDefined(emission.Covariance) ? null : $"{emission.Covariance} is not a covariance type.", "covarianceType");
        FamilyRecipe family = CheckFamily(graph.States, emission, "states", emission.Description.SizeUnit);
        return Assemble(ChainBuilder.BySize(graph, declaration), family.Create(), members: null);
    }

    private ModelParts ByParameters(ModelMembers members)
    {
        (int states, EmissionShape emission) = HmmRules.Check(members, _description);
        if (_custom is not null)
        {
            string name = members.Text("family");
            Require(name == _custom.Name ? null : $"family is \"{name}\"; it must be \"{_custom.Name}\".", "family");
            RequireLength(members.Matrix("parameters")[0], "parameters[0]", _custom.ParameterCount, $"parameter of {name}");
        }

        Family family = CheckFamily(states, emission, "initial", _description.MainTable).Create();
        family.Read(members.Matrix);
        return Assemble(ChainBuilder.ByParameters(members, declaration), family, members);
    }

    private FamilyRecipe CheckFamily(int states, EmissionShape emission, string statesParameter, string sizeParameter)
    {
        if (emission.Type == EmissionType.Custom)
        {
            RequireCustom(states);
            emission = emission with { Size = _custom!.Dimensions };
        }

        RequireInRange(emission.CheckSize(states), sizeParameter);
        if (declaration is not null)
        {
            Require(
                states == declaration.States
                    ? null
                    : Invariant($"The model has {states} states, but its class declares {declaration.States}."),
                statesParameter);
            Require(
                emission == declaration.Shape || _custom is not null ? null
                : $"The model has {emission}, but its class declares {declaration.Shape}.",
                sizeParameter);
        }

        return new FamilyRecipe(emission, states) { Kernels = KernelChoice.Choose(declaration?.Density), Custom = _custom };
    }

    private void RequireCustom(int states)
    {
        ArgumentNullException.ThrowIfNull(_custom, "family");
        int most = MostCustomValues / states;
        Require(
            typeof(T) == typeof(int) || typeof(T) == typeof(double) ? null : "A family's values must be int or double.",
            "family");
        RequireInRange(
            _custom.ParameterCount >= 1 && _custom.ParameterCount <= most && (uint)_custom.StatisticsCount <= most ? null
            : Invariant($"{_custom.Name} must have from 1 to {most} parameters, and from 0 to as many statistics."),
            "family");
        RequireInRange(
            _custom.FreeParameterCount >= 0 && _custom.FreeParameterCount <= _custom.ParameterCount
                ? null
                : Invariant($"{_custom.Name}.FreeParameterCount must be from 0 to its {_custom.ParameterCount} parameters."),
            "family");
    }

    private ModelParts Assemble(HiddenChain chain, Family family, ModelMembers? members) => new(
        chain,
        family,
        HasParameters: members is not null,
        Names(members, "stateNames", declaration?.StateNames, UnknownName.OfStates),
        Names(_description.HasSymbols ? members : null, "symbolNames", declaration?.SymbolNames, UnknownName.OfSymbols));
}
