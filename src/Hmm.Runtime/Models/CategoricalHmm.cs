using System.ComponentModel;
using System.Text.Json;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Files;
using Hmm.Models;
using Hmm.Shared;

namespace Hmm;

/// <summary>A hidden Markov model whose states each emit one of M symbols, numbered from 0.</summary>
public class CategoricalHmm : HiddenMarkovModel<int>
{
    /// <summary>Creates a model without parameters, which <c>Fit</c> or <c>Initialize</c> takes from data.</summary>
    /// <param name="states">The number of hidden states.</param>
    /// <param name="symbols">The size of the alphabet.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    public CategoricalHmm(int states, int symbols, bool endState = false) => SetSize(states, symbols, endState);

    /// <summary>Creates a model from copies of its parameters. Zeros in all but the emissions stay 0 in training.</summary>
    /// <param name="initial">The N probabilities of the first state.</param>
    /// <param name="transitions">N rows of N probabilities, a row for each state that is left.</param>
    /// <param name="emissions">N rows of M probabilities.</param>
    /// <param name="final">For an end state, the probability of stopping after each state, which completes its transitions.</param>
    /// <param name="stateNames">A name for each state.</param>
    /// <param name="symbolNames">A name for each symbol.</param>
    public CategoricalHmm(
        double[] initial,
        double[][] transitions,
        double[][] emissions,
        double[]? final = null,
        string[]? stateNames = null,
        string[]? symbolNames = null)
    {
        ArgumentNullException.ThrowIfNull(initial);
        ArgumentNullException.ThrowIfNull(transitions);
        ArgumentNullException.ThrowIfNull(emissions);
        SetParameters(new ChainParameters(initial, transitions, final), emissions, stateNames, symbolNames);
    }

    /// <summary>Creates a generated model of its declared size, without parameters.</summary>
    protected CategoricalHmm()
    {
        ModelDeclaration declared = CompiledDeclaration
            ?? throw new InvalidOperationException($"{GetType().Name} has no [HiddenMarkovModel] attribute, so it must pass sizes or parameters to its base class.");
        SetSize(declared.States, declared.Symbols, declared.EndState);
    }

    /// <summary>Creates a model from a file.</summary>
    /// <param name="source">The file.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected CategoricalHmm(ModelSource source)
    {
        ArgumentNullException.ThrowIfNull(source);
        ModelReader file = ModelReader.Open(source.Root, Kind);
        ChainParameters chain = ChainParameters.Read(file);
        double[][] emissions = file.Required("emissions", ModelReader.Matrix);
        string[]? stateNames = file.Optional("stateNames", ModelReader.Names), symbolNames = file.Optional("symbolNames", ModelReader.Names);
        file.Close();
        try
        {
            SetParameters(chain, emissions, stateNames, symbolNames);
        }
        catch (ArgumentException e)
        {
            throw new InvalidDataException(e.Message, e);
        }
    }

    /// <summary>Gets the size of the alphabet, M.</summary>
    public int Symbols => Categorical.Symbols;

    /// <summary>Gets the N×M emission probabilities, with a row for each state.</summary>
    public ReadOnlySpan<double> Emissions => Parameter(Categorical.Probabilities);

    /// <summary>Gets the name of each symbol, if they have names.</summary>
    public IReadOnlyList<string>? SymbolNames { get; private set; }

    private protected sealed override string Kind => "categorical-hmm";

    private CategoricalEmission Categorical => (CategoricalEmission)Emission;

    /// <summary>Reads a model from the text of its file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The text is not a valid model of this kind.</exception>
    public static CategoricalHmm Parse(string json) => new(ModelSource.Parse(json));

    /// <summary>Reads a model from its file.</summary>
    /// <param name="path">The file.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The file is not a valid model of this kind.</exception>
    public static CategoricalHmm Load(string path) => new(ModelSource.Load(path));

    /// <summary>Reads a model from the rest of a stream, which stays open.</summary>
    /// <param name="stream">The stream.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The stream does not hold a valid model of this kind.</exception>
    public static CategoricalHmm Load(Stream stream) => new(ModelSource.Load(stream));

    /// <inheritdoc/>
    public override CategoricalHmm Clone() => (CategoricalHmm)base.Clone();

    private protected sealed override void WriteEmissions(Utf8JsonWriter writer)
    {
        writer.WriteNames("symbolNames", SymbolNames);
        writer.WriteMatrix("emissions", Categorical.Probabilities, Symbols);
    }

    private static string Describe(int states, int symbols, bool endState) =>
        $"{states} states, {symbols} symbols and {(endState ? "an" : "no")} end state";

    private void RequireSize(int states, int symbols, bool endState)
    {
        if (states is < 1 or > Limits.MaxStates)
        {
            throw new ArgumentOutOfRangeException(nameof(states), $"There are {states} states; expected 1 to {Limits.MaxStates}.");
        }

        if (symbols < 1 || symbols > Limits.MaxSymbols(states))
        {
            throw new ArgumentOutOfRangeException(nameof(symbols), $"There are {symbols} symbols; expected 1 to {Limits.MaxSymbols(states)}.");
        }

        if (CompiledDeclaration is { } declared && (declared.States, declared.Symbols, declared.EndState) != (states, symbols, endState))
        {
            throw new ArgumentException($"The parameters have {Describe(states, symbols, endState)}, but {GetType().Name} is " +
                $"declared with {Describe(declared.States, declared.Symbols, declared.EndState)}.");
        }
    }

    private void SetSize(int states, int symbols, bool endState)
    {
        RequireSize(states, symbols, endState);
        Chain = new HiddenChain(ChainStructure.Dense(states, endState), CompiledDeclaration?.Kernels);
        Emission = new CategoricalEmission(states, symbols);
    }

    private void SetParameters(ChainParameters chain, double[][] emissions, string[]? stateNames, string[]? symbolNames)
    {
        int states = chain.Initial.Length, symbols = emissions.FirstOrDefault()?.Length ?? 1;
        RequireSize(states, symbols, chain.Final is not null);
        Parameters.RequireShape(emissions, states, symbols, nameof(emissions), "symbol");
        Chain = chain.Build(CompiledDeclaration?.Kernels);
        Emission = new CategoricalEmission(states, symbols);
        for (int j = 0; j < states; j++)
        {
            Parameters.CopyDistribution(emissions[j], Categorical.Probabilities.AsSpan(j * symbols), $"emissions[{j}]");
        }

        Emission.Refresh();
        StateNames = Parameters.CopyNames(stateNames, states, nameof(stateNames), "state");
        SymbolNames = Parameters.CopyNames(symbolNames, symbols, nameof(symbolNames), "symbol");
        HasParameters = true;
    }
}
