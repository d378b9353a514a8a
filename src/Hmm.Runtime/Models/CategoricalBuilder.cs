using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Shared;

namespace Hmm.Models;

/// <summary>Builds the parts of a <see cref="CategoricalHmm"/>, within what its class declares.</summary>
internal static class CategoricalBuilder
{
    public static ModelParts<int> AsDeclared(ModelDeclaration? declaration) => declaration switch
    {
        null => throw new InvalidOperationException(
            "Only a class marked [HiddenMarkovModel] knows its shape. Pass sizes or parameters to the base constructor."),
        { Parameters: { } parameters } => ByParameters(parameters, null, null, declaration),
        _ => BySize(declaration, declaration),
    };

    public static ModelParts<int> BySize(ModelDeclaration shape, ModelDeclaration? declaration)
    {
        ChainBuilder.RequireStates(shape.States, declaration, "states");
        RequireSymbols(shape.States, shape.Symbols, declaration, "symbols");
        HiddenChain chain = ChainBuilder.BySize(shape, declaration);
        return Assemble(
            chain, new CategoricalEmission(shape.States, shape.Symbols), hasParameters: false, null, null, declaration);
    }

    public static ModelParts<int> ByParameters(
        ModelParameters parameters, string[]? stateNames, string[]? symbolNames, ModelDeclaration? declaration)
    {
        (double[] initial, double[][] emissions) = (parameters.Initial, parameters.Emissions);
        ArgumentNullException.ThrowIfNull(initial);
        ArgumentNullException.ThrowIfNull(emissions);
        int states = initial.Length, symbols = emissions.FirstOrDefault()?.Length ?? 0;
        ChainBuilder.RequireStates(states, declaration, nameof(initial));
        Arguments.RequireMatrix(emissions, nameof(emissions), states, symbols, "symbol");
        RequireSymbols(states, symbols, declaration, nameof(emissions));

        HiddenChain chain = ChainBuilder.ByParameters(parameters, declaration);
        var emission = new CategoricalEmission(states, symbols);
        for (int i = 0; i < states; i++)
        {
            Span<double> row = emission.Probabilities.AsSpan(i * symbols, symbols);
            Arguments.CopyDistribution(emissions[i], row, ParameterRules.Element(nameof(emissions), i), nameof(emissions));
        }

        emission.Refresh();
        return Assemble(chain, emission, hasParameters: true, stateNames, symbolNames, declaration);
    }

    private static void RequireSymbols(int states, int symbols, ModelDeclaration? declaration, string parameter)
    {
        Arguments.RequireInRange(ModelLimits.CheckSymbols(states, symbols), parameter);
        Arguments.RequireDeclared(symbols, declaration?.Symbols, "symbols", parameter);
    }

    private static ModelParts<int> Assemble(
        HiddenChain chain,
        CategoricalEmission emission,
        bool hasParameters,
        string[]? stateNames,
        string[]? symbolNames,
        ModelDeclaration? declaration) => new(
            chain,
            emission,
            hasParameters,
            Arguments.Names(stateNames, declaration?.StateNames, chain.States, nameof(stateNames), "state"),
            Arguments.Names(symbolNames, declaration?.SymbolNames, emission.Symbols, nameof(symbolNames), "symbol"));
}
