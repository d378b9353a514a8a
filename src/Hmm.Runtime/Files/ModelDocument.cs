using System.Text;
using Hmm.Files;
using Hmm.Rules;

namespace Hmm;

/// <summary>
/// The named members of a model file of any kind. Models read and write their files through it, and a model of your own can too.
/// </summary>
/// <remarks>
/// Names are found in any letter case, and a name with a dot is a member of a nested object. A getter throws
/// <see cref="ArgumentException"/> if its member is missing or of another type; call getters inside <see cref="Build"/>, which
/// reports that at its line. A document is not safe to share between threads.
/// </remarks>
public sealed class ModelDocument
{
    private const string Unnamed = "Model file";

    private readonly string _origin = Unnamed;
    private readonly string _text = "";

    /// <summary>Creates a document without members, to be filled and saved.</summary>
    /// <param name="model">The kind of model, such as <c>gaussian-hmm</c>.</param>
    public ModelDocument(string model)
    {
        ArgumentException.ThrowIfNullOrEmpty(model);
        Members = new ModelMembers(model);
    }

    private ModelDocument(string json, string origin)
    {
        (_origin, _text) = (origin, json);
        Members = LocateFaults(() => ModelMembers.Read(json));
    }

    /// <summary>Gets the kind of model, as it was written.</summary>
    public string Model => Members.Model;

    internal ModelMembers Members { get; }

    /// <summary>Reads the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>Its members.</returns>
    /// <exception cref="InvalidDataException">The text is not a model file.</exception>
    public static ModelDocument Parse(string json)
    {
        ArgumentNullException.ThrowIfNull(json);
        return json.EndsWith(".json", StringComparison.OrdinalIgnoreCase) && !json.Contains('{')
            ? throw new InvalidDataException("Parse takes the text of a model file, and this looks like a path. Call Load.")
            : new ModelDocument(json, Unnamed);
    }

    /// <summary>Reads a model file.</summary>
    /// <param name="path">Where it is.</param>
    /// <returns>Its members.</returns>
    /// <exception cref="InvalidDataException">The file is not a model file.</exception>
    public static ModelDocument Load(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        using FileStream stream = AtomicFile.OpenRead(path);
        return new ModelDocument(TextDecoder.ReadToEnd(stream, path), path);
    }

    /// <summary>Reads the rest of a stream as a model file.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <returns>Its members.</returns>
    /// <exception cref="InvalidDataException">The stream does not hold a model file.</exception>
    public static ModelDocument Load(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Parse(TextDecoder.ReadToEnd(stream, Unnamed));
    }

    /// <summary>Adds a member to a new document. Arrays are not copied, and <see langword="null"/> adds nothing.</summary>
    /// <param name="name">The member's name.</param>
    /// <param name="value">Its value.</param>
    /// <returns>This document.</returns>
    /// <exception cref="InvalidOperationException">The document was read from a file, or already has the member.</exception>
    public ModelDocument Add(string name, double value) => With(name, value);

    /// <inheritdoc cref="Add(string, double)"/>
    public ModelDocument Add(string name, string? value) => With(name, value);

    /// <inheritdoc cref="Add(string, double)"/>
    public ModelDocument Add(string name, string[]? value) => With(name, value);

    /// <inheritdoc cref="Add(string, double)"/>
    public ModelDocument Add(string name, double[]? value) => With(name, value);

    /// <inheritdoc cref="Add(string, double)"/>
    [CLSCompliant(false)]
    public ModelDocument Add(string name, double[][]? value) => With(name, value);

    /// <inheritdoc cref="Add(string, double)"/>
    [CLSCompliant(false)]
    public ModelDocument Add(string name, double[][][]? value) => With(name, value);

    /// <summary>Tells whether a member is present and not null.</summary>
    /// <param name="name">The member's name.</param>
    /// <returns><see langword="true"/> if it is.</returns>
    public bool Has(string name) => LocateFaults(() => Members.Has(name));

    /// <summary>Gets a number.</summary>
    /// <param name="name">The member's name.</param>
    /// <returns>Its value.</returns>
    public double Number(string name) => LocateFaults(() => Members.Number(name));

    /// <summary>Gets a string.</summary>
    /// <inheritdoc cref="Number"/>
    public string Text(string name) => LocateFaults(() => Members.Text(name));

    /// <summary>Gets an array of strings.</summary>
    /// <inheritdoc cref="Number"/>
    public string[] Names(string name) => LocateFaults(() => Members.Names(name));

    /// <summary>Gets an array of numbers.</summary>
    /// <inheritdoc cref="Number"/>
    public double[] Vector(string name) => LocateFaults(() => Members.Vector(name));

    /// <summary>Gets an array of rows, which may differ in length.</summary>
    /// <inheritdoc cref="Number"/>
    public double[][] Matrix(string name) => LocateFaults(() => Members.Matrix(name));

    /// <summary>Gets an array of matrices.</summary>
    /// <inheritdoc cref="Number"/>
    public double[][][] Matrices(string name) => LocateFaults(() => Members.Matrices(name));

    /// <summary>Makes a model from the members.</summary>
    /// <typeparam name="TModel">The model's type.</typeparam>
    /// <param name="model">The kind that the document must be.</param>
    /// <param name="build">Reads the members and constructs the model.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">
    /// The document was read from a file, and is of another kind or made <paramref name="build"/> throw an
    /// <see cref="ArgumentException"/>. If that one's message starts like <c>means[2][0]</c>, this one gives the value's line.
    /// </exception>
    public TModel Build<TModel>(string model, Func<ModelDocument, TModel> build)
    {
        ArgumentNullException.ThrowIfNull(build);
        return LocateFaults(() =>
        {
            try
            {
                Members.RequireKind(model);
                return build(this);
            }
            catch (ArgumentException fault) when (Members.File is not null)
            {
                throw Members.Locate(fault);
            }
        });
    }

    /// <summary>Returns the text of the file, which keeps every bit of each number.</summary>
    /// <returns>The JSON text.</returns>
    public string ToJson() => Encoding.UTF8.GetString(ModelWriter.Write(Members));

    /// <summary>Writes the file. It replaces an existing one atomically, so a crash leaves the old one whole.</summary>
    /// <param name="path">Where to write. Symbolic links are followed, and a pipe or a device is written to.</param>
    /// <exception cref="UnauthorizedAccessException">The file is read-only, or its directory is.</exception>
    public void Save(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        FileSaver.Save(path, ModelWriter.Write(Members));
    }

    /// <summary>Writes the file to a stream, in UTF-8.</summary>
    /// <param name="stream">The stream, which is flushed and stays open.</param>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        stream.Write(ModelWriter.Write(Members));
        stream.Flush();
    }

    /// <summary>Adds a flat, row-major matrix.</summary>
    internal ModelDocument Add(string name, double[] values, int columns) => With(name, values.Chunk(columns).ToArray());

    /// <summary>Adds the files of other models, as an array of objects.</summary>
    internal ModelDocument AddFiles(string name, string[] files) => With(name, new ModelWriter.NestedFiles(files));

    internal ModelDocument Add(string name, bool value) => With(name, value);

    /// <summary>Gives a parser the text of this file, or of one nested in it, and reports faults at their place here.</summary>
    internal TModel ParseWith<TModel>(Func<string, TModel> parse, JsonValue? nested = null) => LocateFaults(() =>
    {
        string json = nested is null ? _text : ModelWriter.Line(nested);
        try
        {
            return parse(json);
        }
        catch (InvalidDataException fault) when (fault.Data[nameof(ModelFileException.Line)] is int line
            && fault.Data[nameof(ModelFileException.Column)] is int column)
        {
            JsonValue original = nested ?? Members.File!;
            JsonValue place = original.Counterpart(JsonReader.Read(json), line, column) ?? original;
            throw place.Fault(fault.Message.Split(": ", 2)[1]);
        }
    });

    private ModelDocument With(string name, object? value)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        IEnumerable<string> taken = ["format", "model", .. Members.Values.Select(member => member.Name)];
        if (Members.File is not null || taken.Any(other => Covers(name, other) || Covers(other, name)))
        {
            throw new InvalidOperationException($"Cannot add \"{name}\": the document has it, or was read from a file.");
        }

        Members.Add(name, value);
        return this;

        // Whether two names are the same member, or the second is nested in the first.
        static bool Covers(string outer, string inner) => $"{inner}.".StartsWith($"{outer}.", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Reads something, and reports a fault in the file with its origin, line and column.</summary>
    private TResult LocateFaults<TResult>(Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (ModelFileException fault)
        {
            throw new InvalidDataException(
                FormattableString.Invariant($"{_origin}, line {fault.Line}, column {fault.Column}: {fault.Message}"))
            {
                Data = { [nameof(fault.Line)] = fault.Line, [nameof(fault.Column)] = fault.Column },
            };
        }
    }
}
