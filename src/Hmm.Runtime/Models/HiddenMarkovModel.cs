using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using Hmm.CompilerServices;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Inference;
using Hmm.Kernels;
using Hmm.Models;
using Hmm.Transitions;

namespace Hmm;

/// <summary>A Markov chain of hidden states, each of which emits an observation.</summary>
/// <typeparam name="T">The type of an observed value.</typeparam>
[JsonConverter(typeof(ModelJsonConverter))]
public abstract partial class HiddenMarkovModel<T>
    where T : unmanaged
{
    /// <summary>Every public model comes through here, so none can escape the declaration of a generated class.</summary>
    private protected HiddenMarkovModel(ModelRecipe recipe)
    {
        ModelDeclaration? declaration = CompiledDeclaration;
        IsSpecialized = KernelChoice.Choose(declaration?.Kernels) is not null;
        Adopt(new ModelBuilder<T>(recipe, declaration).Build());
    }

    /// <summary>Makes a model of a kind that another package defines.</summary>
    /// <param name="build">Makes the parts. It may read what the model's class declares, and nothing else of it.</param>
    private protected HiddenMarkovModel(Func<HiddenMarkovModel<T>, ModelParts> build)
    {
        IsSpecialized = KernelChoice.Choose(CompiledDeclaration?.Kernels) is not null;
        Adopt(build(this));
    }

    /// <summary>Makes a model that shares the parameters of another, and reads values of its own type.</summary>
    private protected HiddenMarkovModel(HiddenMarkovModel<int> model)
    {
        (Chain, Emission, Plan) = (model.Chain, Emission<T>.Of(model.Emission.Family), model.Plan);
        (IsSpecialized, ShortCalls) = (model.IsSpecialized, model.ShortCalls);
    }

    /// <summary>The number of hidden states, N.</summary>
    public int States => Chain.States;

    /// <summary>The number of values in one step of a sequence.</summary>
    public int Dimensions => Emission.Dimensions;

    /// <summary>Whether the model runs on kernels that were generated for its shape.</summary>
    /// <remarks>It does not if its class was compiled without optimisation, as in a Debug build.</remarks>
    public bool IsSpecialized { get; }

    /// <summary>Whether the model has parameters. One built by size has none until it takes them from data.</summary>
    public bool HasParameters
    {
        get => Chain.HasParameters;
        private set => Chain.HasParameters = value;
    }

    /// <summary>Whether the model gives each state a probability of ending the sequence.</summary>
    public bool HasEndState => Chain.Final is not null;

    /// <summary>The names of the states, or <see langword="null"/> if they have none.</summary>
    /// <remarks>
    /// Training without labels gives the states no particular order, so name them after <see cref="SortStates"/>.
    /// </remarks>
    /// <exception cref="ArgumentException">
    /// There is not a name for each state, or the class has them in another order.
    /// </exception>
    public IReadOnlyList<string>? StateNames
    {
        get => StateVocabulary?.Names;
        set => StateVocabulary = DeclaredNames.Resolve(
            Vocabulary.OfNames(value, "stateNames", States, "state"), "stateNames", CompiledDeclaration?.StateNames);
    }

    /// <summary>The probability of starting in each state.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Initial => Parameter(Chain.Initial);

    /// <summary>N×N, row-major: the probability of moving from the row's state to the column's.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Transitions => Parameter(Chain.Transitions);

    /// <summary>The probability of stopping after each state; empty without an end state.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Final => Parameter(Chain.Final);

    internal HiddenChain Chain { get; private set; }

    internal TransitionModel Engine => Chain.Engine;

    internal Emission<T> Emission { get; private set; }

    internal ShortCalls? ShortCalls { get; private set; }

    internal Vocabulary? StateVocabulary { get; private set; }

    /// <summary>What the generator compiled. Constructors read it, so an override must not depend on the instance.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected virtual ModelDeclaration? CompiledDeclaration => null;

    /// <summary>The names of the values that a state can emit, in a family that has them.</summary>
    internal Vocabulary? SymbolVocabulary { get; private protected set; }

    /// <summary>Makes a model of the same class with its own copy of the parameters.</summary>
    /// <returns>The copy. Fields that a derived class adds are copied shallowly.</returns>
    public virtual HiddenMarkovModel<T> Clone()
    {
        var clone = (HiddenMarkovModel<T>)MemberwiseClone();
        clone.Chain = Chain.Clone();
        clone.Emission = Emission<T>.Of(Emission.Family.Clone());
        clone.ShortCalls = ShortCalls?.CopyFor(clone.Chain, clone.Emission.Family);
        return clone;
    }

    internal void RequireParameters() => Require.Parameters(HasParameters);

    private protected ReadOnlySpan<double> Parameter(string table) => Parameter(Emission.Family[table]);

    [MemberNotNull(nameof(Chain))]
    [MemberNotNull(nameof(Emission))]
    private protected void Adopt(ModelParts parts)
    {
        (Chain, Family family, HasParameters, StateVocabulary, SymbolVocabulary) = parts;
        Emission = Emission<T>.Of(family);
        ShortCalls = ShortCalls.For(IsSpecialized ? CompiledDeclaration?.Calls : null, Chain, family);
        Plan = null;
    }

    private ReadOnlySpan<double> Parameter(double[]? values)
    {
        RequireParameters();
        return values;
    }
}
