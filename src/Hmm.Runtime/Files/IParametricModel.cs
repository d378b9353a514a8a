using System.ComponentModel;

namespace Hmm;

/// <summary>A model whose parameters are the members of a model file. Every model of the library is one.</summary>
/// <remarks>It lets <see cref="ModelFileExtensions"/> and <see cref="ModelJsonConverter"/> serve them all.</remarks>
public interface IParametricModel
{
    /// <summary>Returns a copy of the members of the model's file.</summary>
    /// <returns>The members.</returns>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    ModelDocument ToDocument();

    /// <summary>Makes a model of the same class and sizes with other parameters.</summary>
    /// <param name="parameters">The members of its file.</param>
    /// <returns>The new model.</returns>
    /// <exception cref="ArgumentException">The parameters are not valid, or are of other sizes.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    IParametricModel CloneWith(ModelDocument parameters);
}

/// <summary>
/// A class of model that can be read from the text of its file, as <see cref="ModelJsonConverter{TModel}"/> does.
/// </summary>
/// <typeparam name="TSelf">The class.</typeparam>
public interface IParsableModel<TSelf>
    where TSelf : IParsableModel<TSelf>
{
    /// <summary>Reads a model from the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">It is not a valid file of this class.</exception>
    static abstract TSelf Parse(string json);
}
