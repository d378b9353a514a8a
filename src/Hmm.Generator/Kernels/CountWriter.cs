using Hmm.Generator.Text;
using static Hmm.Generator.Kernels.Expression;
using Tile = System.Collections.Generic.List<(int From, int To)>;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Writes <c>counts[i, j] += Σ alpha[t][i] x[t][j]</c>, a tile of transitions at a time with its sums in registers.
/// </summary>
internal sealed class CountWriter(TransitionGraph graph, Printer printer, TileMethods methods)
{
    private const string Parameters = "ref double alphas, ref double weighted, ref double counts, nint end, nint stride";

    public void Write(SourceWriter writer)
    {
        foreach (Tile tile in Tiles())
        {
            int top = tile.Min(edge => edge.From), left = tile.Min(edge => edge.To);
            string method = methods.Add("Count", Parameters, Body([.. tile.Select(edge => (edge.From - top, edge.To - left))]));
            writer.Line(
                $"{method}(ref {Printer.At("alphas", top * printer.Lanes)}, ref {Printer.At("emissions", left * printer.Lanes)}, "
                + $"ref {Printer.At("block.Counts", (top * graph.States) + left)}, end, stride);");
        }
    }

    public static void WriteCount(SourceWriter writer, Printer printer, int offset, Local sums) =>
        writer.Line($"{Printer.At("counts", offset)} += {printer.SumOfLanes(sums.Name)};");

    // A tile's sums, one value for each of its columns and one for the current row fill the registers.
    private List<Tile> Tiles()
    {
        (int rows, int columns) = printer.Registers == 32 ? (5, 5) : (4, 3);
        int height = graph.EvenShare(rows), width = graph.EvenShare(columns);
        List<Tile> tiles = [];
        foreach (var edges in graph.Edges.GroupBy(edge => (edge.From / height, edge.To / width)))
        {
            if (graph.IsDense || tiles.Count == 0 || tiles[tiles.Count - 1].Count + edges.Count() > rows * columns)
            {
                tiles.Add([]);
            }

            tiles[tiles.Count - 1].AddRange(edges);
        }

        return tiles;
    }

    private SourceWriter Body(Tile tile)
    {
        SourceWriter body = new();
        tile.ForEach(edge => Semiring.SumProduct.Empty(body, printer, Xi(edge)));
        using (body.Block("for (nint at = 0; at < end; at += stride)"))
        {
            body.Line("ref double alpha = ref Unsafe.Add(ref alphas, at);");
            body.Line("ref double x = ref Unsafe.Add(ref weighted, at);");
            HashSet<Local> loaded = [];
            foreach ((int from, int to) in tile)
            {
                Semiring.SumProduct.Add(body, printer, Xi((from, to)), new(from, Load("alpha", from), Load("x", to)));
            }

            Local Load(string row, int state)
            {
                Local local = new($"{row}{state}");
                if (loaded.Add(local))
                {
                    body.Line(printer.Declare(local, new Element(row, state)));
                }

                return local;
            }
        }

        body.Line();
        foreach ((int from, int to) in tile)
        {
            WriteCount(body, printer, (from * graph.States) + to, Xi((from, to)));
        }

        return body;
    }

    private static Local Xi((int From, int To) edge) => new($"xi{edge.From}_{edge.To}");
}
