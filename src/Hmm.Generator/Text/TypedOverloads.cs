using Hmm.Generator.Declarations;

namespace Hmm.Generator.Text;

/// <summary>Writes the overloads that take and give a model's enums. Those on spans copy nothing.</summary>
internal static class TypedOverloads
{
    private const string Cast = "global::System.Runtime.InteropServices.MemoryMarshal.Cast";
    private const string Doubles = "global::System.Span<double>";
    private const string Token = "global::System.Threading.CancellationToken cancellationToken = default";
    private const string Threads = "int maxDegreeOfParallelism";
    private const string Options = "global::Hmm.FitOptions? options = null";

    public static void Emit(SourceWriter writer, EnumsSpec? enums, DeclaredMembers declared)
    {
        if (enums is null)
        {
            return;
        }

        (string state, string symbol) = (enums.State.Type, enums.Symbol.Type);

        (string number, string marshal, string target) =
            enums.Symbol.IsByte ? ("byte", "AsByte", "base.OnBytes") : ("int", "AsInt32", "base");

        // Each pair is a parameter of the overload, and the argument that passes it on to the target.
        (string, string) one = Symbols("sequence");
        (string, string) many =
            ($"global::Hmm.SequenceBatch<{symbol}> sequences", $"global::Hmm.CompilerServices.EnumMarshal.{marshal}(sequences)");
        PassThrough("double", "LogLikelihood", one);
        PassThrough("void", "LogLikelihood", many, Same($"{Doubles} results"));
        PassThrough("double[]", "LogLikelihood", many);
        PassThrough("double", "Forward", one, Same($"{Doubles} filtered"), Same($"{Doubles} logScales = default"));
        PassThrough("(double[] Filtered, double[] LogScales, double LogLikelihood)", "Forward", one);
        PassThrough("double", "Backward", one, Same($"{Doubles} beta"), Same($"{Doubles} logScales = default"));
        PassThrough("(double[] Beta, double[] LogScales, double LogLikelihood)", "Backward", one);
        PassThrough("double", "Smooth", one, Same($"{Doubles} smoothed"));
        PassThrough("double", "Smooth", one, Same("global::Hmm.PosteriorWindow window"));
        PassThrough("(double[] Smoothed, double LogLikelihood)", "Smooth", one);
        PassThrough("double", "Viterbi", one, States("path"));
        PassThrough("void", "Viterbi", many, States("paths"), Same($"{Doubles} logProbabilities"));
        PassThrough("void", "Viterbi", many, States("paths"), Same($"{Doubles} logProbabilities"), Same("bool skipImpossible"));
        PassThrough("double", "LogProbability", one, States("path", "ReadOnlySpan"));
        PassThrough("double", "DecodePosterior", one, States("path"));
        PassThrough("double", "SmoothPairs", one, Same($"{Doubles} pairs"));
        PassThrough("double", "SamplePaths", one, States("paths"), Same("global::System.Random random"));
        PassThrough("(double[] Pairs, double LogLikelihood)", "SmoothPairs", one);
        if (!enums.Symbol.IsByte)
        {
            PassThrough("global::Hmm.OnlineFilter<int>", "CreateFilterAfter", Symbols("history"), Same("int lag = 0"));
        }

        PassThrough("int", "Sample", Symbols("observations", "Span"), States("states"), Same("global::System.Random random"));
        PassThrough("void", "Expect", many, Same("global::Hmm.SufficientStatistics statistics"), Same(Token));
        foreach ((string, string) data in new[] { one, many })
        {
            PassThrough("void", "Initialize", data, Same(Options));
            PassThrough("global::Hmm.FitResult", "Fit", data, Same(Options), Same(Token));
            PassThrough("global::Hmm.FitResult", "FitViterbi", data, Same(Options), Same(Token));
        }

        (string, string) labels =
            ($"global::Hmm.SequenceBatch<{state}> states", "global::Hmm.CompilerServices.EnumMarshal.AsInt32(states)");
        PassThrough(
            "global::Hmm.FitResult", "FitSupervised", one, States("states", "ReadOnlySpan"), Same(Options), Same(Token));
        PassThrough("global::Hmm.FitResult", "FitSupervised", many, labels, Same(Options), Same(Token));

        string path = As(state, "result.Path");
        Convert($"({state}[] Path, double LogProbability)", "Viterbi", $"({path}, result.LogProbability)", one);
        string batch = $"({state}[] Paths, double[] LogProbabilities)";
        string paths = $"({As(state, "result.Paths")}, result.LogProbabilities)";
        Convert(batch, "Viterbi", paths, many);
        Convert(batch, "Viterbi", paths, many, Same("bool skipImpossible"));
        Convert($"({state}[] Path, double LogLikelihood)", "DecodePosterior", $"({path}, result.LogLikelihood)", one);
        Convert($"({state}[] Path, double LogProbability)[]", "BestPaths",
            Each($"({As(state, "each.Path")}, each.LogProbability)"), one, Same("int count"));
        Convert($"{state}[][]", "SamplePaths", Each(As(state, "each")), one, Same("int count"), Same("int seed"));
        Convert($"new ({symbol}[] Observations, {state}[] States)", "Sample",
            $"({As(symbol, "result.Observations")}, {As(state, "result.States")})", Same("int steps"), Same("int seed"));

        (string, string) threads = Same(Threads), oneThread = Same($"{Threads} = 1"), token = Same(Token);
        (string, string) skip = Same("bool skipImpossible = false"), likelihoods = Same($"{Doubles} logLikelihoods");
        PassThrough("void", "LogLikelihood", many, Same($"{Doubles} results"), threads, token);
        PassThrough("double[]", "LogLikelihood", many, threads, token);
        PassThrough("void", "Viterbi", many, States("paths"), Same($"{Doubles} logProbabilities"), threads, skip, token);
        Convert(batch, "Viterbi", paths, many, threads, skip, token);
        PassThrough(
            "void", "Forward", many, Same($"{Doubles} filtered"), Same($"{Doubles} logScales"), likelihoods, oneThread, token);
        PassThrough("(double[] Filtered, double[] LogScales, double[] LogLikelihoods)", "Forward", many, oneThread, token);
        PassThrough("void", "Smooth", many, Same($"{Doubles} smoothed"), likelihoods, oneThread, token);
        PassThrough("(double[] Smoothed, double[] LogLikelihoods)", "Smooth", many, oneThread, token);
        PassThrough("void", "DecodePosterior", many, States("paths"), likelihoods, oneThread, token);
        Convert($"({state}[] Paths, double[] LogLikelihoods)", "DecodePosterior",
            $"({As(state, "result.Paths")}, result.LogLikelihoods)", many, oneThread, token);

        static string As(string type, string array) => $"global::System.Array.ConvertAll({array}, index => ({type})index)";

        static string Each(string item) => $"global::System.Array.ConvertAll(result, each => {item})";

        (string, string) Symbols(string name, string span = "ReadOnlySpan") =>
            ($"global::System.{span}<{symbol}> {name}", $"{Cast}<{symbol}, {number}>({name})");

        (string, string) States(string name, string span = "Span") =>
            ($"global::System.{span}<{state}> {name}", $"{Cast}<{state}, int>({name})");

        static (string, string) Same(string parameter) => (parameter, parameter.Split(' ')[1]);

        // For a method whose result needs no conversion.
        void PassThrough(string result, string name, params (string, string)[] parameters) =>
            Write(result, name, parameters, call => $" =>\n    {call};");

        // For a method that returns arrays of states or symbols. The expression converts the base method's result to enums.
        void Convert(string result, string name, string expression, params (string, string)[] parameters) =>
            Write(result, name, parameters, call => $"\n{{\n    var result = {call};\n    return {expression};\n}}");

        void Write(string result, string name, (string Parameter, string Argument)[] parameters, Func<string, string> body)
        {
            string[] signature = [.. parameters.Select(each => each.Parameter)];

            // As in the base class, an argument such as null or default goes to an overload without threads.
            string priority = enums.HasPriorities && signature.Any(each => each.StartsWith(Threads, StringComparison.Ordinal))
                ? "\n[global::System.Runtime.CompilerServices.OverloadResolutionPriority(-1)]"
                : "";
            declared.Write(
                writer, name, signature, $"Runs <c>{name}</c> on the model's enums.",
                $"{GeneratedCode.Attribute}{priority}\n{enums.Accessibility} {result} {name}({string.Join(", ", signature)})"
                    + body($"{target}.{name}({string.Join(", ", parameters.Select(each => each.Argument))})"));
        }
    }
}
