using System.ComponentModel;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Files;
using Hmm.Models;
using Hmm.Shared;

namespace Hmm;

public partial class CategoricalHmm
{
    private const int MostSymbolsDrawn = 6;

    /// <summary>Creates a model from a file that has been read.</summary>
    /// <param name="source">The file's content.</param>
    /// <exception cref="InvalidDataException">The file does not fit the shape that the class declares.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected CategoricalHmm(ModelSource source)
        : base(declaration => (source ?? throw new ArgumentNullException(nameof(source))).Build(
            (parameters, states, symbols) => CategoricalBuilder.ByParameters(parameters, states, symbols, declaration)))
    {
    }

    private protected override string FileKind => ModelFile.CategoricalModel;

    /// <summary>Reads a model from the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The text is not a valid model file. The message gives the line.</exception>
    public static CategoricalHmm Parse(string json) => new(ModelSource.Parse(json));

    /// <summary>Reads a model from a file.</summary>
    /// <param name="path">Where it is.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The file is not a valid model file. The message gives the line.</exception>
    public static CategoricalHmm Load(string path) => new(ModelSource.Load(path));

    /// <summary>Reads a model from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <returns>The model.</returns>
    /// <exception cref="InvalidDataException">The stream does not hold a valid model file. The message gives the
    /// line.</exception>
    public static CategoricalHmm Load(Stream stream) => new(ModelSource.Load(stream));

    private protected override void WriteEmission(ModelWriter writer)
    {
        writer.Names("symbolNames", SymbolNames);
        writer.Matrix("emissions", ((CategoricalEmission)Emission).Probabilities, Symbols);
    }

    private protected override IEnumerable<string> DescribeEmission(int state)
    {
        double[] row = Emissions.Slice(state * Symbols, Symbols).ToArray();
        int[] likeliest = [.. Enumerable.Range(0, Symbols).Where(x => row[x] > 0).OrderByDescending(x => row[x])];
        IEnumerable<string> lines =
            likeliest.Take(MostSymbolsDrawn).Select(x => $"{NameOf(x, SymbolNames)}: {Diagram.Probability(row[x])}");
        return likeliest.Length > MostSymbolsDrawn ? lines.Append("...") : lines;
    }
}
