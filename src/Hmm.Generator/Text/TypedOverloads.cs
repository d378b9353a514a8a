using Hmm.Generator.Declarations;

namespace Hmm.Generator.Text;

/// <summary>Writes the overloads that take and give a model's enums. They reinterpret memory, and copy nothing.</summary>
internal static class TypedOverloads
{
    private const string Cast = "global::System.Runtime.InteropServices.MemoryMarshal.Cast";
    private const string Doubles = "global::System.Span<double>";
    private const string Token = "global::System.Threading.CancellationToken cancellationToken = default";
    private const string Options = "global::Hmm.FitOptions? options = null";

    public static void Emit(SourceWriter writer, EnumsSpec? enums, DeclaredMembers declared)
    {
        if (enums is null)
        {
            return;
        }

        (string state, string symbol) = (enums.State.Type, enums.Symbol.Type);
        (string, string) one = ($"global::System.ReadOnlySpan<{symbol}> sequence", $"{Cast}<{symbol}, int>(sequence)");
        (string, string) many =
            ($"global::Hmm.SequenceBatch<{symbol}> sequences", "global::Hmm.CompilerServices.EnumMarshal.AsInt32(sequences)");
        Forward("double", "LogLikelihood", one);
        Forward("void", "LogLikelihood", many, Same($"{Doubles} results"));
        Forward("double[]", "LogLikelihood", many);
        Forward("double", "Forward", one, Same($"{Doubles} filtered"), Same($"{Doubles} logScales = default"));
        Forward("(double[] Filtered, double[] LogScales, double LogLikelihood)", "Forward", one);
        Forward("double", "Backward", one, Same($"{Doubles} beta"), Same($"{Doubles} logScales = default"));
        Forward("(double[] Beta, double[] LogScales, double LogLikelihood)", "Backward", one);
        Forward("double", "Smooth", one, Same($"{Doubles} smoothed"));
        Forward("double", "Smooth", one, Same("global::Hmm.PosteriorWindow window"));
        Forward("(double[] Smoothed, double LogLikelihood)", "Smooth", one);
        Forward("double", "Viterbi", one, States("path"));
        Forward("void", "Viterbi", many, States("paths"), Same($"{Doubles} logProbabilities"));
        Forward("double", "LogProbability", one, States("path", "ReadOnlySpan"));
        Forward("double", "DecodePosterior", one, States("path"));
        Forward("double", "SmoothPairs", one, Same($"{Doubles} pairs"));
        Forward("double", "SamplePaths", one, States("paths"), Same("global::System.Random random"));
        Forward("global::Hmm.OnlineFilter<int>", "CreateFilterAfter", one, Same("int lag = 0"));
        Forward("int", "Sample", ($"global::System.Span<{symbol}> observations", $"{Cast}<{symbol}, int>(observations)"),
            States("states"), Same("global::System.Random random"));
        Forward("void", "Expect", many, Same("global::Hmm.SufficientStatistics statistics"), Same(Token));
        foreach ((string, string) data in new[] { one, many })
        {
            Forward("void", "Initialize", data, Same(Options));
            Forward("global::Hmm.FitResult", "Fit", data, Same(Options), Same(Token));
            Forward("global::Hmm.FitResult", "FitViterbi", data, Same(Options), Same(Token));
        }

        (string, string) labels =
            ($"global::Hmm.SequenceBatch<{state}> states", "global::Hmm.CompilerServices.EnumMarshal.AsInt32(states)");
        Forward("global::Hmm.FitResult", "FitSupervised", one, States("states", "ReadOnlySpan"), Same(Options), Same(Token));
        Forward("global::Hmm.FitResult", "FitSupervised", many, labels, Same(Options), Same(Token));

        declared.Write(writer, "Viterbi", [one.Item1], "Finds the most probable path of states, and its log-probability.", $$"""
            {{enums.Accessibility}} ({{state}}[] Path, double LogProbability) Viterbi({{one.Item1}})
            {
                var path = new {{state}}[sequence.Length];
                return (path, base.Viterbi({{one.Item2}}, {{Cast}}<{{state}}, int>(new global::System.Span<{{state}}>(path))));
            }
            """);

        const string Summary = "Finds the most probable path of each sequence, and its log-probability.";
        declared.Write(writer, "Viterbi", [many.Item1], Summary, $$"""
            {{enums.Accessibility}} ({{state}}[] Paths, double[] LogProbabilities) Viterbi({{many.Item1}})
            {
                var (paths, logProbabilities) = base.Viterbi({{many.Item2}});
                return (global::System.Array.ConvertAll(paths, index => ({{state}})index), logProbabilities);
            }
            """);

        (string, string) States(string name, string span = "Span") =>
            ($"global::System.{span}<{state}> {name}", $"{Cast}<{state}, int>({name})");

        static (string, string) Same(string parameter) => (parameter, parameter.Split(' ')[1]);

        void Forward(string result, string name, params (string Parameter, string Argument)[] parameters) =>
            declared.Write(writer, name, parameters.Select(each => each.Parameter), $"Runs <c>{name}</c> on the model's enums.", $"""
                {enums.Accessibility} {result} {name}({string.Join(", ", parameters.Select(each => each.Parameter))}) =>
                    base.{name}({string.Join(", ", parameters.Select(each => each.Argument))});
                """);
    }
}
