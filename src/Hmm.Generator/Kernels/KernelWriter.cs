using System.Collections.Immutable;
using Hmm.Generator.Text;
using static Hmm.Generator.Kernels.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>Writes one recurrence at one width: the loop over the steps, and the tiles that it calls.</summary>
internal sealed class KernelWriter(SourceWriter writer, TransitionGraph graph, Recurrence recurrence, Printer printer)
{
    /// <summary>A sum of this many terms is computed as two halves, which do not wait for each other.</summary>
    private const int LongChain = 4;

    private readonly TileMethods _tiles = new(Name(recurrence, printer));
    private readonly Semiring _semiring = recurrence.Semiring;

    private IEnumerable<int> States => Enumerable.Range(0, graph.States);

    /// <summary>Whether the weights fit in registers beside the carry and its weighted copy.</summary>
    private bool HoistsWeights => graph.Edges.Length + (2 * graph.States) <= printer.Registers + 3;

    private static string Name(Recurrence recurrence, Printer printer) => $"{recurrence.Name}X{printer.Lanes}";

    public void Write()
    {
        writer.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        using (writer.Block($"private static void {Name(recurrence, printer)}(in KernelBlock block)"))
        {
            if (recurrence.CountsTransitions && StripWriter.Suits(graph))
            {
                new StripWriter(graph, printer, _tiles).Write(writer);
            }
            else
            {
                WriteWholeSteps();
            }
        }

        _tiles.Write(writer);
    }

    private static Local Carry(int state) => new($"carry{state}");

    private static Local Weighted(int state) => new($"x{state}");

    private static Local Next(int state) => new($"next{state}");

    private Local Hoisted(int offset) => new($"a{offset / graph.States}_{offset % graph.States}");

    private void WriteWholeSteps()
    {
        WriteBuffers();
        if (KernelLimits.KeepsCarryInLocals(graph))
        {
            WriteLoopInLocals();
        }
        else
        {
            WriteLoopInTiles();
        }

        if (recurrence.CountsTransitions)
        {
            writer.Line();
            new CountWriter(graph, printer, _tiles).Write(writer);
        }
    }

    private void WriteBuffers()
    {
        writer.Line("ref double transitions = ref block.Transitions, carry = ref block.Carry;");
        writer.Line("ref double emissions = ref block.Emissions, outputs = ref block.Output;");
        if (recurrence.CountsTransitions)
        {
            writer.Line("ref double alphas = ref block.Alpha;");
        }

        if (_semiring.HasWinners)
        {
            writer.Line("ref byte winners = ref block.Winners;");
        }

        writer.Line("nint stride = block.Stride, end = block.Steps * stride;");
    }

    private void WriteLoop(Action writeStep)
    {
        writer.Line();
        using (writer.Block(recurrence.RunsBackward
            ? "for (nint at = end - stride; at >= 0; at -= stride)"
            : "for (nint at = 0; at < end; at += stride)"))
        {
            writer.Line("ref double emission = ref Unsafe.Add(ref emissions, at), output = ref Unsafe.Add(ref outputs, at);");
            if (recurrence.CountsTransitions)
            {
                writer.Line("ref double alpha = ref Unsafe.Add(ref alphas, at + stride);");
            }

            writeStep();
            if (_semiring.HasWinners)
            {
                writer.Line($"winners = ref {Printer.At("winners", graph.States * printer.Lanes)};");
            }
        }
    }

    /// <summary>Writes the first half of a step for one state: its <c>x</c> and its output.</summary>
    private void WriteWeighting(int state, Expression carry, bool keepsInLocal)
    {
        writer.Line(printer.Declare(Weighted(state), _semiring.Times(carry, new Element("emission", state))));
        if (recurrence.Output is { } output)
        {
            writer.Line(printer.Store(new Element("output", state), output(carry, state)));
        }

        if (!keepsInLocal || recurrence.WeightedRow != Recurrence.Spare)
        {
            writer.Line(printer.Store(new Element(recurrence.WeightedRow, state), Weighted(state)));
        }
    }

    private void WriteLoopInLocals()
    {
        if (HoistsWeights)
        {
            foreach (int offset in graph.Edges.Select(edge => (edge.From * graph.States) + edge.To))
            {
                writer.Line(printer.Declare(Hoisted(offset), new Weight(offset)));
            }
        }

        foreach (int state in States)
        {
            writer.Line(printer.Declare(Carry(state), new Element("carry", state)));
        }

        WriteLoop(WriteStepInLocals);
        writer.Line();
        foreach (int state in States)
        {
            writer.Line(printer.Store(new Element("carry", state), Carry(state)));
        }
    }

    // Each x is computed as late as it can be, so a banded model has few of them alive at once.
    private void WriteStepInLocals()
    {
        HashSet<int> weighted = [];
        foreach (int target in States)
        {
            ImmutableArray<int> sources = recurrence.Sources(graph, target);
            writer.Line();
            foreach (int state in sources.Add(target).Where(weighted.Add))
            {
                WriteWeighting(state, Carry(state), keepsInLocal: true);
            }

            Expression total = Next(target);
            int split = sources.Length >= LongChain && !_semiring.HasWinners ? (sources.Length + 1) / 2 : sources.Length;
            WriteTotal(Next(target), sources.Take(split), target);
            if (split < sources.Length)
            {
                Local rest = new($"rest{target}");
                WriteTotal(rest, sources.Skip(split), target);
                total = new Sum(total, rest);
            }

            _semiring.Finish(writer, printer, Next(target), target);
            writer.Line(printer.Assign(Carry(target), total));
        }
    }

    private void WriteTotal(Local total, IEnumerable<int> sources, int target)
    {
        Semiring.Term[] terms =
        [
            .. from source in sources
               let offset = recurrence.Offset(graph, source, target)
               select new Semiring.Term(source, Weighted(source), HoistsWeights ? Hoisted(offset) : new Weight(offset)),
        ];
        _semiring.Total(writer, printer, total, terms);
    }

    private void WriteLoopInTiles()
    {
        if (recurrence.WeightedRow == Recurrence.Spare)
        {
            writer.Line($"ref double {Recurrence.Spare} = ref block.Spare;");
        }

        WriteLoop(() =>
        {
            foreach (int state in States)
            {
                WriteWeighting(state, new Element("carry", state), keepsInLocal: false);
            }

            writer.Line();
            int size = graph.EvenShare(_semiring.HasWinners && printer.Registers == 16 ? 4 : 8);
            for (int first = 0; first < graph.States; first += size)
            {
                WriteTileCalls(first, Math.Min(size, graph.States - first));
            }
        });
    }

    /// <summary>Covers some neighbouring targets with one tile, or with halves of it if it would have too many edges.</summary>
    private void WriteTileCalls(int first, int count)
    {
        int edges = Enumerable.Range(first, count).Sum(target => recurrence.Sources(graph, target).Length);
        if (count == 1 || edges <= KernelLimits.MaxTileEdges(_semiring))
        {
            WriteTileCall(first, count);
        }
        else
        {
            int half = (count + 1) / 2;
            WriteTileCalls(first, half);
            WriteTileCalls(first + half, count - half);
        }
    }

    private void WriteTileCall(int first, int count)
    {
        string parameters = "ref double x, ref double transitions, ref double carry";
        string arguments = $"ref {recurrence.WeightedRow}, ref {Printer.At("transitions", recurrence.Offset(graph, 0, first))}, "
            + $"ref {Printer.At("carry", first * printer.Lanes)}";
        if (_semiring.HasWinners)
        {
            parameters += ", ref byte winners";
            arguments += $", ref {Printer.At("winners", first * printer.Lanes)}";
        }

        writer.Line($"{_tiles.Add("Tile", parameters, Tile(first, count))}({arguments});");
    }

    /// <summary>
    /// The totals of some neighbouring targets, numbered from the first. Each source is loaded once for them all.
    /// </summary>
    private SourceWriter Tile(int first, int count)
    {
        SourceWriter body = new();
        HashSet<int> started = [];
        ILookup<int, int> targets = Enumerable.Range(0, count)
            .SelectMany(target => recurrence.Sources(graph, first + target), (target, source) => (target, source))
            .ToLookup(edge => edge.source, edge => edge.target);
        foreach (int source in States.Where(targets.Contains))
        {
            body.Line(printer.Declare(Weighted(source), new Element("x", source)));
            foreach (int target in targets[source])
            {
                Semiring.Term term = new(source, Weighted(source), new Weight(recurrence.Offset(graph, source, target)));
                if (started.Add(target))
                {
                    _semiring.Start(body, printer, Next(target), term);
                }
                else
                {
                    _semiring.Add(body, printer, Next(target), term);
                }
            }

            body.Line();
        }

        for (int target = 0; target < count; target++)
        {
            if (!started.Contains(target))
            {
                _semiring.Empty(body, printer, Next(target));
            }

            body.Line(printer.Store(new Element("carry", target), Next(target)));
            _semiring.Finish(body, printer, Next(target), target);
        }

        return body;
    }
}
