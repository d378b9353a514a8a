using Hmm.Emissions;
using Hmm.Generator.Expressions;
using Hmm.Generator.Text;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>Writes the log-density of one distribution over tiles of points, unrolled for its dimensions, at one width.</summary>
internal sealed class DensityEmitter(EmissionShape shape, TermFormula[] formulas, VectorPrinter printer)
{
    private const int ConstantsPerDimension = 3;

    private readonly SourceWriter _step = new();
    private readonly SourceWriter _beforeLoop = new();

    // The constants that are loaded before the loop, by their offsets.
    private readonly Dictionary<int, Local> _hoisted = [];
    private readonly Local _log = new("log");

    private IEnumerable<int> Dimensions => Enumerable.Range(0, shape.Size);

    public static void Emit(SourceWriter writer, EmissionShape shape, TermFormula[] formulas, string className)
    {
        VectorPrinter[] printers = [new(2), new(4), new(8)];
        writer.Line(GeneratedCode.Attribute);
        using (writer.Block($"file sealed class {className} : DensityKernels"))
        {
            KernelEmitter.WriteDispatch(writer, "LogDensity", "DensityBlock", printers);
            foreach (VectorPrinter printer in printers)
            {
                writer.Line();
                new DensityEmitter(shape, formulas, printer).Write(writer);
            }
        }
    }

    private static Local X(int dimension) => new($"x{dimension}");

    private void Write(SourceWriter writer)
    {
        if (shape.HasCorrelations)
        {
            WriteQuadraticForm();
        }
        else
        {
            WriteTerms();
        }

        writer.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        using (writer.Block($"private static void LogDensityX{printer.Lanes}(in DensityBlock block)"))
        {
            writer.Line("ref double constants = ref block.Constants, points = ref block.Points, outputs = ref block.Output;");
            writer.Line(_beforeLoop.ToString());
            using (writer.Block("for (nint tile = 0, tiles = block.Tiles, stride = block.Stride; tile < tiles; tile++)"))
            {
                writer.Line($"ref double point = ref Unsafe.Add(ref points, tile * {(shape.Size + 1) * printer.Lanes});");
                writer.Line("ref double output = ref Unsafe.Add(ref outputs, tile * stride);");
                writer.Line(_step + printer.Store(new Element("output", 0), _log));
            }
        }
    }

    /// <summary>A constant of the distribution. As many as leave some registers free are loaded once, before the loop.</summary>
    private Expression Constant(string name, int offset)
    {
        if (_hoisted.TryGetValue(offset, out Local? hoisted))
        {
            return hoisted;
        }

        var constant = new Scalar("constants", offset);
        if (_hoisted.Count + shape.Size + 4 >= printer.Registers)
        {
            return constant;
        }

        var local = new Local(name);
        _hoisted.Add(offset, local);
        _beforeLoop.Line(printer.Declare(local, constant));
        return local;
    }

    private void WriteQuadraticForm()
    {
        int size = shape.Size;
        _step.Line("// log = peak - |U (x - mean)|^2");
        _step.Line(printer.Declare(_log, Constant("peak", 0)));
        foreach (int i in Dimensions)
        {
            var z = new Local($"z{i}");
            _step.Line(printer.Declare(X(i), new Difference(new Element("point", i), Constant($"mean{i}", 1 + i))));
            _step.Line(printer.Declare(z, new Product(X(0), U(i, 0))));
            foreach (int j in Enumerable.Range(1, i))
            {
                _step.Line(printer.Assign(z, new MultiplyAdd(X(j), U(i, j), z)));
            }

            _step.Line(printer.Assign(_log, new Difference(_log, new Product(z, z))));
        }

        _step.Line("// A distance that overflowed can be NaN. Its density is 0.");
        _step.Line(printer.Assign(_log, new IfLess(Literal.NegativeInfinity, _log, _log, Literal.NegativeInfinity)));

        Expression U(int i, int j) => Constant($"u{i}_{j}", 1 + size + (i * size) + j);
    }

    private void WriteTerms()
    {
        _step.Line("// A missing value is NaN, which fails every comparison and so adds nothing.");
        _step.Line(printer.Declare(_log, new Element("point", shape.Size)));
        foreach (int d in Dimensions)
        {
            var term = new Local($"term{d}");
            _step.Line(printer.Declare(X(d), new Element("point", d)));
            _step.Line(printer.Declare(term, Translate(formulas[0])));
            foreach (TermFormula formula in formulas.Skip(1))
            {
                _step.Line(printer.Assign(term, Translate(formula)));
            }

            _step.Line(printer.Assign(_log, new Sum(_log, new IfLess(Literal.NegativeInfinity, X(d), term, Literal.Zero))));

            Expression Translate(TermFormula formula) => formula switch
            {
                TermFormula.Zero => Literal.Zero,
                TermFormula.Value => X(d),
                TermFormula.Previous => term,
                TermFormula.Constant(var name, var index) => Constant($"{name}{d}", (ConstantsPerDimension * d) + index),
                TermFormula.Sum(var left, var right) => new Sum(Translate(left), Translate(right)),
                TermFormula.Difference(var left, var right) => new Difference(Translate(left), Translate(right)),
                TermFormula.Product(var left, var right) => new Product(Translate(left), Translate(right)),
                TermFormula.IfPositive(var then, var otherwise) =>
                    new IfLess(Literal.Zero, X(d), Translate(then), Translate(otherwise)),
                _ => throw new ArgumentOutOfRangeException(nameof(formula)),
            };
        }
    }
}
