using System.ComponentModel;
using System.Text.Json;
using Hmm.Files;

namespace Hmm.CompilerServices;

/// <summary>A model file on its way into a constructor. Generated code passes this on; applications do not use it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModelSource
{
    private ModelSource(JsonElement root) => Root = root;

    internal JsonElement Root { get; }

    /// <summary>Reads the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The file.</returns>
    public static ModelSource Parse(string json) => new(ModelText.Parse(json));

    /// <summary>Reads a model file.</summary>
    /// <param name="path">Its path.</param>
    /// <returns>The file.</returns>
    public static ModelSource Load(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Load(stream);
    }

    /// <summary>Reads a model file from the rest of a stream, which stays open.</summary>
    /// <param name="stream">The stream.</param>
    /// <returns>The file.</returns>
    public static ModelSource Load(Stream stream) => Parse(ModelText.Decode(stream));
}
