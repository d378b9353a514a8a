using System.Text.Json;
using Hmm.CompilerServices;
using Hmm.Files;

namespace Hmm.Models;

/// <summary>The hidden chain as a constructor or a model file gives it, not yet checked.</summary>
/// <param name="Initial">The distribution of the first state.</param>
/// <param name="Transitions">A row for each state that is left.</param>
/// <param name="Final">The probabilities of stopping, if there is an end state.</param>
/// <param name="Allowed">The same shapes, with 0 for each structural zero; without it, every zero is structural.</param>
internal sealed record ChainParameters(double[] Initial, double[][] Transitions, double[]? Final, ChainParameters? Allowed = null)
{
    public static ChainParameters Read(ModelReader file)
    {
        ChainParameters chain = ReadMembers(file);
        if (file.Optional("allowed", ModelReader.Object) is not ModelReader allowed)
        {
            return chain;
        }

        chain = chain with { Allowed = ReadMembers(allowed) };
        allowed.Close();
        return chain;
    }

    public static void Write(Utf8JsonWriter writer, HiddenChain chain)
    {
        WriteMembers(writer, chain.Initial, chain.Transitions, chain.Final, chain.States);
        ChainStructure structure = chain.Structure;
        if (HasLearnedZero(chain.Initial, structure.Initial) || HasLearnedZero(chain.Transitions, structure.Transitions)
            || HasLearnedZero(chain.Final ?? [], structure.Final ?? []))
        {
            writer.WriteStartObject("allowed");
            WriteMembers(writer, structure.Initial.Select(Flag), structure.Transitions.Select(Flag), structure.Final?.Select(Flag), chain.States);
            writer.WriteEndObject();
        }

        static double Flag(bool allowed) => allowed ? 1 : 0;
        static bool HasLearnedZero(double[] values, bool[] allowed) => values.Zip(allowed).Contains((0, true));
    }

    public HiddenChain Build(HmmKernels? kernels)
    {
        int states = Initial.Length;
        RequireShapes(states, Final is not null, prefix: "");
        Allowed?.RequireShapes(states, Final is not null, prefix: "allowed.");
        ChainParameters allowed = Allowed ?? this;
        var structure = new ChainStructure(
            Support(allowed.Initial, Initial, "initial"),
            [.. Transitions.SelectMany((row, i) => Support(allowed.Transitions[i], row, $"transitions[{i}]"))],
            Final is null ? null : Support(allowed.Final!, Final, "final"));

        var chain = new HiddenChain(structure, kernels);
        Parameters.CopyDistribution(Initial, chain.Initial, "initial");
        Parameters.RequireProbabilities(Final ?? [], "final");
        for (int i = 0; i < states; i++)
        {
            double divisor = Parameters.CopyDistribution(Transitions[i], chain.Transitions.AsSpan(i * states), $"transitions[{i}]", Final?[i]);
            chain.Final?[i] = Final![i] / divisor;
        }

        chain.Refresh();
        return chain;
    }

    private static ChainParameters ReadMembers(ModelReader file) => new(
        file.Required("initial", ModelReader.Vector), file.Required("transitions", ModelReader.Matrix), file.Optional("final", ModelReader.Vector));

    private static void WriteMembers(
        Utf8JsonWriter writer, IEnumerable<double> initial, IEnumerable<double> transitions, IEnumerable<double>? final, int states)
    {
        writer.WriteVector("initial", initial);
        writer.WriteMatrix("transitions", transitions, states);
        writer.WriteVector("final", final);
    }

    private static bool[] Support(double[] allowed, double[] values, string name) =>
    [
        .. allowed.Select((flag, i) => flag == 0 && values[i] != 0
            ? throw new ArgumentException($"{name}[{i}] is not 0, but allowed.{name}[{i}] makes it a structural zero.")
            : flag != 0),
    ];

    private void RequireShapes(int states, bool endState, string prefix)
    {
        Parameters.RequireLength(Initial, states, prefix + "initial", "state");
        Parameters.RequireShape(Transitions, states, states, prefix + "transitions", "state");
        if (endState)
        {
            Parameters.RequireLength(Final, states, prefix + "final", "state");
        }
    }
}
