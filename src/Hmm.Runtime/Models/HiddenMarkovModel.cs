using System.ComponentModel;
using System.Text;
using System.Text.Json;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Files;
using Hmm.Models;

namespace Hmm;

/// <summary>A hidden Markov model: a chain of hidden states, each of which emits an observation.</summary>
/// <typeparam name="T">The type of an observed value.</typeparam>
/// <remarks>
/// Results are those of exact log-domain arithmetic. Inference and <see cref="Expect"/> may run on many threads at once; whatever
/// changes the parameters must not overlap other calls.
/// </remarks>
public abstract partial class HiddenMarkovModel<T>
    where T : unmanaged
{
    private protected HiddenMarkovModel()
    {
    }

    /// <summary>Gets the number of hidden states, N.</summary>
    public int States => Chain.States;

    /// <summary>Gets the number of values in one step of a sequence.</summary>
    public int Dimensions => Emission.Dimensions;

    /// <summary>Gets whether the model runs kernels that were generated for its shape.</summary>
    public bool IsSpecialized => CompiledDeclaration?.Kernels is not null;

    /// <summary>Gets whether the model has parameters. One built by size gets them from <c>Initialize</c> or <c>Fit</c>.</summary>
    public bool HasParameters { get; private protected set; }

    /// <summary>Gets whether each state has a probability of ending the sequence.</summary>
    public bool HasEndState => Chain.Final is not null;

    /// <summary>Gets the N probabilities of the first state.</summary>
    public ReadOnlySpan<double> Initial => Parameter(Chain.Initial);

    /// <summary>Gets the N×N transition probabilities, with a row for each state that is left.</summary>
    public ReadOnlySpan<double> Transitions => Parameter(Chain.Transitions);

    /// <summary>Gets the probability of stopping after each state, or nothing if there is no end state.</summary>
    public ReadOnlySpan<double> Final => Parameter(Chain.Final);

    /// <summary>Gets the name of each state, if they have names.</summary>
    public IReadOnlyList<string>? StateNames { get; private protected set; }

    // A derived constructor sets these two. It cannot pass them to ours, because they depend on CompiledDeclaration.
    internal HiddenChain Chain { get; private protected set; } = null!;

    internal Emission<T> Emission { get; private protected set; } = null!;

    /// <summary>Gets what a generated class was compiled for. Constructors read it, so it must not depend on the instance.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected virtual ModelDeclaration? CompiledDeclaration => null;

    /// <summary>The value of <c>model</c> in the file.</summary>
    private protected abstract string Kind { get; }

    /// <summary>Returns the text of the model's file, which keeps every bit of the parameters.</summary>
    /// <returns>JSON.</returns>
    public string ToJson()
    {
        RequireParameters();
        return ModelWriter.Write(Kind, writer =>
        {
            writer.WriteNames("stateNames", StateNames);
            ChainParameters.Write(writer, Chain);
            WriteEmissions(writer);
        });
    }

    /// <summary>Saves the model. The file is replaced atomically, so a crash leaves the old model whole.</summary>
    /// <param name="path">The file to write.</param>
    public void Save(string path) => ModelWriter.Replace(path, ToJson());

    /// <summary>Writes the model's file as UTF-8.</summary>
    /// <param name="stream">The stream to write to, which stays open.</param>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        stream.Write(Encoding.UTF8.GetBytes(ToJson()));
    }

    /// <summary>Returns a model of the same class, with its own copy of the parameters.</summary>
    /// <returns>The copy.</returns>
    public virtual HiddenMarkovModel<T> Clone()
    {
        var clone = (HiddenMarkovModel<T>)MemberwiseClone();
        (clone.Chain, clone.Emission) = (Chain.Clone(), Emission.Clone());
        return clone;
    }

    private protected abstract void WriteEmissions(Utf8JsonWriter writer);

    private protected ReadOnlySpan<double> Parameter(double[]? values)
    {
        RequireParameters();
        return values;
    }

    private void RequireParameters()
    {
        if (!HasParameters)
        {
            throw new InvalidOperationException("The model has no parameters yet. Call Fit or Initialize, or pass them to its constructor.");
        }
    }
}
