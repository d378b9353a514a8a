using System.ComponentModel;
using System.Text.Json.Serialization;
using Hmm.Models;

namespace Hmm;

/// <summary>A hidden Markov model in which each state emits from a family of your own.</summary>
/// <typeparam name="T">The type of an observed value: <see cref="double"/> or <see cref="int"/>.</typeparam>
[JsonConverter(typeof(ModelJsonConverter))]
public class CustomHmm<T> : HiddenMarkovModel<T>
    where T : unmanaged
{
    /// <summary>Creates a model that will take its parameters from data.</summary>
    /// <param name="family">What the states emit.</param>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="topology">Which transitions exist.</param>
    /// <param name="maxJump">How many states ahead a left-to-right model can move in one step.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public CustomHmm(
        IEmissionFamily<T> family,
        int states,
        Topology topology = Topology.Dense,
        int maxJump = 1,
        bool endState = false)
        : base(ModelRecipe.BySize(new(EmissionType.Custom, 1), states, topology, maxJump, endState) with { Family = family })
    {
    }

    /// <summary>Creates a model that has only the listed transitions, and will take its parameters from data.</summary>
    /// <param name="family">What the states emit.</param>
    /// <param name="states">The number of hidden states, at most 8,192.</param>
    /// <param name="successors">For each state, the states that can follow it.</param>
    /// <param name="endState">Whether each state has a probability of ending the sequence.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or a state has no way out.</exception>
    public CustomHmm(IEmissionFamily<T> family, int states, int[][] successors, bool endState = false)
        : base(ModelRecipe.BySize(new(EmissionType.Custom, 1), states, successors, endState) with { Family = family })
    {
    }

    /// <summary>Creates a model from a copy of its parameters. Zeros outside the emissions stay 0 through training.</summary>
    /// <param name="family">What the states emit.</param>
    /// <param name="initial">The probability of starting in each state.</param>
    /// <param name="transitions">For each state, the probability of moving to each state.</param>
    /// <param name="parameters">For each state, the family's parameters.</param>
    /// <param name="final">The probability of stopping after each state, which with its transitions sums to 1.</param>
    /// <param name="stateNames">A name for each state.</param>
    /// <exception cref="ArgumentException">The sizes disagree, or a parameter is not valid. The message names it.</exception>
    public CustomHmm(
        IEmissionFamily<T> family,
        double[] initial,
        double[][] transitions,
        double[][] parameters,
        double[]? final = null,
        string[]? stateNames = null)
        : base(ModelRecipe.ByParameters(EmissionType.Custom, initial, transitions, final, stateNames, document => document
            .Add(nameof(family), family?.Name ?? throw new ArgumentNullException(nameof(family)))
            .Add(nameof(parameters), parameters)) with
        { Family = family })
    {
    }

    /// <summary>Creates the model that a generated class declares.</summary>
    /// <exception cref="InvalidOperationException">The class is not a generated one.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected CustomHmm()
        : base(new ModelRecipe(EmissionType.Custom))
    {
    }

    /// <summary>Creates a model from a file that has been read.</summary>
    /// <param name="document">The file's content.</param>
    /// <param name="family">What the states emit; by default, what the class declares.</param>
    /// <exception cref="InvalidDataException">The file is not valid, or does not fit the declared shape.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected internal CustomHmm(ModelDocument document, IEmissionFamily<T>? family = null)
        : base(ModelRecipe.From(EmissionType.Custom, document) with { Family = family })
    {
    }

    /// <summary>The emission family.</summary>
    public IEmissionFamily<T> Family => (IEmissionFamily<T>)Emission.Family.Recipe.Custom!;

    /// <summary>The family's parameters, for one state after another.</summary>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Parameters => Parameter("parameters");

    /// <inheritdoc/>
    public override CustomHmm<T> Clone() => (CustomHmm<T>)base.Clone();
}

/// <summary>Reads the file of a <see cref="CustomHmm{T}"/>.</summary>
public static class CustomHmm
{
    /// <summary>Reads a model from the text of a model file.</summary>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="family">The family that the model was saved with.</param>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this kind. The message gives the line.</exception>
    public static CustomHmm<T> Parse<T>(IEmissionFamily<T> family, string json)
        where T : unmanaged => new(ModelDocument.Parse(json), family ?? throw new ArgumentNullException(nameof(family)));

    /// <summary>Reads a model from a file.</summary>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="family">The family that the model was saved with.</param>
    /// <param name="path">Where it is.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this kind. The message gives the line.</exception>
    public static CustomHmm<T> Load<T>(IEmissionFamily<T> family, string path)
        where T : unmanaged => new(ModelDocument.Load(path), family ?? throw new ArgumentNullException(nameof(family)));

    /// <summary>Reads a model from the rest of a stream.</summary>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="family">The family that the model was saved with.</param>
    /// <param name="stream">The stream, which stays open.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this kind. The message gives the line.</exception>
    public static CustomHmm<T> Load<T>(IEmissionFamily<T> family, Stream stream)
        where T : unmanaged => new(ModelDocument.Load(stream), family ?? throw new ArgumentNullException(nameof(family)));
}
