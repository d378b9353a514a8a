using Hmm.Generator.Expressions;
using Hmm.Generator.Text;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Writes the whole methods that serve one short sequence of a small categorical model. A row is one vector, with a lane for each
/// state, and a step multiplies it by the matrix of a word: one symbol, or two if the alphabet is small.
/// </summary>
/// <remarks>
/// Each step waits for the one before, and leaves most of the processor idle. So wherever it can, a method runs alpha from the
/// start and beta from the end in one loop.
/// </remarks>
internal sealed class CallEmitter(int states, int symbols)
{
    private const string Hot = "[MethodImpl(MethodImplOptions.AggressiveOptimization)]";
    private const string Inline = "[MethodImpl(MethodImplOptions.AggressiveInlining)]";

    /// <summary>The most values in the matrices of one direction: 32 KB.</summary>
    private const int MostValues = 4096;

    private readonly VectorPrinter _printer = new(states <= 2 ? 2 : states <= 4 ? 4 : 8);

    public bool Suits => states <= Lanes && Letters <= MostValues / MatrixLength;

    private int Lanes => _printer.Lanes;

    /// <summary>The symbols, a missing value and a bad one.</summary>
    private int Letters => symbols + 2;

    private int MatrixLength => states * Lanes;

    private bool TakesPairs => Letters * (Letters + 1) * MatrixLength <= MostValues;

    private int WordLength => TakesPairs ? 2 : 1;

    private string Vector => $"Vector{64 * Lanes}";

    private string Row => $"{Vector}<double>";

    private string HalfRow => $"Vector{32 * Lanes}<double>";

    /// <summary>Reads the word that follows step <c>t</c>, and the word that ends at step <c>u</c>.</summary>
    private string ReadWords => TakesPairs
        ? """
        nint first = Letter(symbols, t + 1), early = Pair(first, Letter(symbols, t + 2));
                nint last = Letter(symbols, u), late = Pair(Letter(symbols, u - 1), last);
        """
        : "nint early = Letter(symbols, t + 1), late = Letter(symbols, u);";

    /// <summary>The loop that takes <c>t</c> and <c>u</c> towards each other, while there is a word for each.</summary>
    private string InwardLoop => $"for (; u - t >= {2 * WordLength}; t += {WordLength}, u -= {WordLength})";

    public void Emit(SourceWriter writer, string className)
    {
        (string word, string takesPairs) = TakesPairs ? ("two symbols", "true") : ("a symbol", "false");
        writer.Line($"// Whole calls on one short sequence. A vector holds the states, and a step takes {word}.");
        writer.Line(GeneratedCode.Attribute);
        using (writer.Block($"file sealed class {className} : CallKernels"))
        {
            writer.Line($"public {className}() : base(lanes: {Lanes}, takesPairs: {takesPairs}) {{ }}\n");
            writer.Line(string.Join("\n\n", LogLikelihood(), Forward(), Backward(), Smooth(), Viterbi()));
            WriteStep(writer, Semiring.SumProduct, "next[j] = sum over i of row[i] * matrix[i, j]", "Step");
            WriteStep(writer, Semiring.MaxPlus, "next[j] = max over i of (row[i] + matrix[i, j]), and its winner", "BestStep");
            writer.Line($"\n{Helpers()}");
        }
    }

    /// <summary>Lines of a template that only a model with pairs has.</summary>
    private string IfPairs(string lines) => TakesPairs ? lines : "";

    private string LogLikelihood() => $$"""
        // Alpha runs from the first step and beta from the last, until they meet.
        {{Hot}}
        public override double LogLikelihood(CallTable table, ReadOnlySpan<int> symbols)
        {
            ref double forward = ref table.Forward, backward = ref table.Backward, logScales = ref table.LogScales;
            {{Row}} alpha = Start(table, symbols), beta = {{Vector}}.LoadUnsafe(ref table.Exit);
            double logScale = 0;
            nint t = 0, u = symbols.Length - 1;
            {{InwardLoop}}
            {
                {{ReadWords}}
                alpha = Step(alpha, ref forward, early);
                beta = Step(beta, ref backward, late);
                logScale += Unsafe.Add(ref logScales, early) + Unsafe.Add(ref logScales, late);
            }

            for (; t < u; t++)
            {
                nint letter = Letter(symbols, t + 1);
                alpha = Step(alpha, ref forward, letter);
                logScale += Unsafe.Add(ref logScales, letter);
            }

            return table.LogLikelihood({{Vector}}.Sum(alpha * beta), logScale);
        }
        """;

    private string Forward() => $$"""
        {{Hot}}
        public override double Forward(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows, Span<double> sums)
        {
            {{Row}} alpha = Start(table, symbols);
            double logScale = 0;
            Normalize(alpha, rows, sums, 0);
            for (nint t = 1; t < symbols.Length; t++)
            {
                nint letter = Letter(symbols, t);
                alpha = Step(alpha, ref table.Forward, letter);
                logScale += Unsafe.Add(ref table.LogScales, letter);
                Normalize(alpha, rows, sums, t);
            }

            return table.LogLikelihood({{Vector}}.Sum(alpha * {{Vector}}.LoadUnsafe(ref table.Exit)), logScale);
        }
        """;

    private string Backward() => $$"""
        {{Hot}}
        public override double Backward(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows, Span<double> sums)
        {
            {{Row}} beta = {{Vector}}.LoadUnsafe(ref table.Exit);
            double logScale = 0;
            for (nint u = symbols.Length - 1; u > 0; u--)
            {
                nint letter = Letter(symbols, u);
                Normalize(beta, rows, sums, u);
                beta = Step(beta, ref table.Backward, letter);
                logScale += Unsafe.Add(ref table.LogScales, letter);
            }

            Normalize(beta, rows, sums, 0);
            return table.LogLikelihood({{Vector}}.Sum(Start(table, symbols) * beta), logScale);
        }
        """;

    private string Smooth() => $$"""
        // Alpha and beta leave their rows in the output until they meet. Then each goes on through the rows of the other.
        {{Hot}}
        public override double Smooth(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows)
        {
            ref double forward = ref table.Forward, backward = ref table.Backward, logScales = ref table.LogScales;
            {{Row}} alpha = Start(table, symbols), beta = {{Vector}}.LoadUnsafe(ref table.Exit);
            double logScale = 0;
            nint t = 0, u = symbols.Length - 1;
            {{InwardLoop}}
            {
                {{ReadWords}}
                Store(alpha, rows, t);
                Store(beta, rows, u);{{IfPairs("""

                Store(Step(alpha, ref forward, first), rows, t + 1);
                Store(Step(beta, ref backward, last), rows, u - 1);
        """)}}
                alpha = Step(alpha, ref forward, early);
                beta = Step(beta, ref backward, late);
                logScale += Unsafe.Add(ref logScales, early) + Unsafe.Add(ref logScales, late);
            }

            nint inward = t;
            for (; t < u; t++)
            {
                nint letter = Letter(symbols, t + 1);
                Store(alpha, rows, t);
                alpha = Step(alpha, ref forward, letter);
                logScale += Unsafe.Add(ref logScales, letter);
            }

            // The sum of alpha times beta is the same at every step.
            double total = {{Vector}}.Sum(alpha * beta);
            {{Row}} factor = {{Vector}}.Create(1 / total);
            Store(alpha, rows, t);
            Finish(beta, factor, rows, t);
            for (; u > inward; u--)
            {
                beta = Step(beta, ref backward, Letter(symbols, u));
                Finish(beta, factor, rows, u - 1);
            }

            for (; u > 0; t += {{WordLength}}, u -= {{WordLength}})
            {
                {{ReadWords}}{{IfPairs("""

                Finish(Step(alpha, ref forward, first), factor, rows, t + 1);
                Finish(Step(beta, ref backward, last), factor, rows, u - 1);
        """)}}
                alpha = Step(alpha, ref forward, early);
                beta = Step(beta, ref backward, late);
                Finish(alpha, factor, rows, t + {{WordLength}});
                Finish(beta, factor, rows, u - {{WordLength}});
            }

            return table.LogLikelihood(total, logScale);
        }
        """;

    private string Viterbi() => $$"""
        // The best paths from the first step and to the last run until they meet. The path is traced outward from there.
        {{Hot}}
        public override double Viterbi(CallTable table, ReadOnlySpan<int> symbols, Span<int> path, Span<byte> winners)
        {
            ref double forward = ref table.Forward, backward = ref table.Backward;
            {{Row}} head = Start(table, symbols), tail = {{Vector}}.LoadUnsafe(ref table.Exit);
            nint t = 0, u = symbols.Length - 1;
            {{InwardLoop}}
            {
                {{ReadWords}}
                head = BestStep(head, ref forward, early, ref At(winners, {{Lanes}} * t));
                tail = BestStep(tail, ref backward, late, ref At(winners, {{Lanes}} * u));{{IfPairs("""

                PairAt(winners, t + 1) = (ushort)early;
                PairAt(winners, u - 1) = (ushort)late;
        """)}}
            }

            nint inward = t;
            for (; t < u; t++)
            {
                head = BestStep(head, ref forward, Letter(symbols, t + 1), ref At(winners, {{Lanes}} * t));
            }

            {{Row}} scores = head + tail;
            double best = scores[0];{{string.Concat(RaiseBest())}}
            if (!double.IsFinite(best))
            {
                return double.NaN;
            }

            {{Row}} isBest = {{Vector}}.Equals(scores, {{Vector}}.Create(best));
            int left = int.TrailingZeroCount((int)isBest.ExtractMostSignificantBits()), right = left;
            At(path, t) = left;
            for (; t > inward; t--)
            {
                At(path, t - 1) = left = At(winners, {{Lanes}} * (t - 1) + left);
            }
        {{IfPairs("\n    ReadOnlySpan<byte> middles = table.Middles;")}}
            for (; t > 0; t -= {{WordLength}}, u += {{WordLength}})
            {
                int before = At(winners, {{Lanes}} * (t - {{WordLength}}) + left);
                int after = At(winners, {{Lanes}} * (u + {{WordLength}}) + right);{{IfPairs($"""

                At(path, t - 1) = middles[{MatrixLength} * PairAt(winners, t - 1) + {Lanes} * before + left];
                At(path, u + 1) = middles[{MatrixLength} * PairAt(winners, u + 1) + {Lanes} * right + after];
        """)}}
                At(path, t - {{WordLength}}) = left = before;
                At(path, u + {{WordLength}}) = right = after;
            }

            return best;
        }
        """;

    private IEnumerable<string> RaiseBest() =>
        Enumerable.Range(1, states - 1).Select(state => $"\n    best = double.MaxNative(best, scores[{state}]);");

    private string Helpers() => $$"""
        {{Inline}}
        private static ref T At<T>(Span<T> span, nint index) => ref Unsafe.Add(ref MemoryMarshal.GetReference(span), index);

        // After the symbols come a letter for a missing value and one for any bad value, which no state emits.
        {{Inline}}
        private static nint Letter(ReadOnlySpan<int> symbols, nint t)
        {
            nint symbol = Unsafe.Add(ref MemoryMarshal.GetReference(symbols), t);
            if (unchecked((nuint)symbol) < {{symbols}})
            {
                return symbol;
            }

            return symbol == global::Hmm.Observation.Missing ? {{symbols}} : {{symbols + 1}};
        }
        {{IfPairs($"""

        {Inline}
        private static nint Pair(nint first, nint second) => {Letters} + {Letters} * first + second;

        // The step in the middle of a pair has no winners, so their place keeps the pair for the way back.
        {Inline}
        private static ref ushort PairAt(Span<byte> winners, nint t) =>
            ref Unsafe.As<byte, ushort>(ref At(winners, {Lanes} * t));

        """)}}
        {{Inline}}
        private static {{Row}} Start(CallTable table, ReadOnlySpan<int> symbols) =>
            {{Vector}}.LoadUnsafe(ref Unsafe.Add(ref table.Start, {{Lanes}} * Letter(symbols, 0)));

        {{Inline}}
        private static void Store({{Row}} row, Span<double> rows, nint t)
        {
            ref double output = ref At(rows, {{states}} * t);
            {{string.Join("\n    ", Stores("row", Lanes, 0))}}
        }

        {{Inline}}
        private static void Normalize({{Row}} row, Span<double> rows, Span<double> sums, nint t)
        {
            double sum = {{Vector}}.Sum(row);
            Store(row / sum, rows, t);
            if (t < sums.Length)
            {
                At(sums, t) = sum;
            }
        }

        // Turns the stored alpha or beta of a step into its posterior, given the other.
        {{Inline}}
        private static void Finish({{Row}} other, {{Row}} factor, Span<double> rows, nint t)
        {
            ref double output = ref At(rows, {{states}} * t);
            {{Row}} stored = {{Load(Lanes, 0)}};
            Store({{Vector}}.MinNative(stored * other * factor, {{Row}}.One), rows, t);
        }
        """;

    /// <summary>Writes the method that takes a row through a word.</summary>
    /// <remarks>
    /// Where vectors are half as wide as a row, it takes a half at a time. The framework can emulate wide vectors too, but the
    /// JIT gives up on inlining that much.
    /// </remarks>
    private void WriteStep(SourceWriter writer, Semiring semiring, string formula, string name)
    {
        int half = Lanes / 2;
        string winners = semiring.HasWinners ? ", ref byte winners" : "";
        writer.Line($"\n// {formula}\n{Inline}");
        using (writer.Block($"private static {Row} {name}({Row} row, ref double matrices, nint word{winners})"))
        {
            writer.Line($"ref double matrix = ref Unsafe.Add(ref matrices, {MatrixLength} * word);");
            if (half > 1)
            {
                using (writer.Block($"if (!{Vector}.IsHardwareAccelerated)", "}\n"))
                {
                    writer.Line($"{HalfRow} low = row.GetLower(), high = row.GetUpper();");
                    writer.Line($"return {Vector}.Create(\n    {CallForHalf(0)},\n    {CallForHalf(half)});");
                }
            }

            WriteSum(_printer, state => new Lane("row", state), state => new Element("matrix", state));
        }

        if (half > 1)
        {
            writer.Line($"\n{Inline}");
            string parameters = $"{HalfRow} low, {HalfRow} high, ref double matrix{winners}";
            using (writer.Block($"private static {HalfRow} Half{name}({parameters})"))
            {
                WriteSum(
                    new VectorPrinter(half),
                    state => new Lane(state < half ? "low" : "high", state % half),
                    state => new Element("matrix", 2 * state));
            }
        }

        string CallForHalf(int first) => $"Half{name}(low, high, ref {Printer.At("matrix", first)}"
            + (semiring.HasWinners ? $", ref {Printer.At("winners", first)})" : ")");

        void WriteSum(Printer printer, Func<int, Expression> value, Func<int, Expression> weights)
        {
            (Listing code, Expression next) = Step.AcrossLanes(semiring, states, value, weights);
            printer.Write(writer, code);
            writer.Line($"return {printer.Print(next)};");
        }
    }

    /// <summary>Stores the part of a row that starts at a state, by halves if not all of its lanes are states.</summary>
    private IEnumerable<string> Stores(string part, int lanes, int first) => (states - first) switch
    {
        <= 0 => [],
        1 => [$"{Printer.At("output", first)} = {part}.ToScalar();"],
        var rest when rest >= lanes => [$"{part}.StoreUnsafe(ref output, {first});"],
        _ => [.. Stores($"{part}.GetLower()", lanes / 2, first), .. Stores($"{part}.GetUpper()", lanes / 2, first + (lanes / 2))],
    };

    /// <summary>Loads what <see cref="Stores"/> stored, in the same parts.</summary>
    private string Load(int lanes, int first) => (states - first) switch
    {
        <= 0 => "default",
        1 => $"Vector{64 * lanes}.CreateScalar({Printer.At("output", first)})",
        var rest when rest >= lanes => $"Vector{64 * lanes}.LoadUnsafe(ref output, {first})",
        _ => $"Vector{64 * lanes}.Create({Load(lanes / 2, first)}, {Load(lanes / 2, first + (lanes / 2))})",
    };
}
