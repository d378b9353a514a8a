using System.ComponentModel;
using Hmm.Files;
using Hmm.Shared;

namespace Hmm.CompilerServices;

/// <summary>A model file that has been read, for the constructor of a generated class. Applications do not use it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModelSource
{
    private readonly ModelFile _file;
    private readonly string _origin;

    private ModelSource(string json, string origin)
    {
        _origin = origin;
        try
        {
            _file = ModelFile.Read(json);
        }
        catch (ModelFileException fault)
        {
            throw new InvalidDataException(
                FormattableString.Invariant($"{origin}, line {fault.Line}, column {fault.Column}: {fault.Message}"));
        }
    }

    /// <summary>Reads the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>Its content.</returns>
    /// <exception cref="InvalidDataException">The text is not a valid model file.</exception>
    public static ModelSource Parse(string json)
    {
        ArgumentNullException.ThrowIfNull(json);
        return new ModelSource(json, "Model file");
    }

    /// <summary>Reads a model file.</summary>
    /// <param name="path">Where it is.</param>
    /// <returns>Its content.</returns>
    /// <exception cref="InvalidDataException">The file is not a valid model file.</exception>
    public static ModelSource Load(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return new ModelSource(TextDecoder.ReadToEnd(stream), path);
    }

    /// <summary>Reads the rest of a stream as a model file.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <returns>Its content.</returns>
    /// <exception cref="InvalidDataException">The stream does not hold a valid model file.</exception>
    public static ModelSource Load(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Parse(TextDecoder.ReadToEnd(stream));
    }

    /// <summary>
    /// Builds from the parameters, state names and symbol names. What the class refuses is a fault of the file.
    /// </summary>
    internal TResult Build<TResult>(Func<ModelParameters, string[]?, string[]?, TResult> build)
    {
        var parameters = new ModelParameters
        {
            Initial = Values(_file.Initial),
            Transitions = [.. _file.Transitions.Select(Values)],
            Final = _file.Final is null ? null : Values(_file.Final),
            Emissions = [.. _file.Emissions.Select(Values)],
            LearnedInitialZeros = _file.LearnedInitialZeros,
            LearnedTransitionZeros = _file.LearnedTransitionZeros,
            LearnedFinalZeros = _file.LearnedFinalZeros,
        };

        try
        {
            return build(parameters, _file.StateNames, _file.SymbolNames);
        }
        catch (ArgumentException misfit)
        {
            throw new InvalidDataException($"{_origin} does not fit the class: {misfit.Message}", misfit);
        }

        static double[] Values(IReadOnlyList<JsonValue> numbers) => [.. numbers.Select(number => number.Number)];
    }
}
