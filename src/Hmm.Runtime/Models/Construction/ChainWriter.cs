using Hmm.Transitions;

namespace Hmm.Models;

/// <summary>Adds the members from which <see cref="ChainBuilder"/> builds a chain again.</summary>
internal static class ChainWriter
{
    public static ModelDocument AddProbabilities(ModelDocument document, HiddenChain chain) => document
        .Add("initial", chain.Initial.ToArray())
        .Add("transitions", chain.Transitions, chain.States)
        .Add("final", chain.Final?.ToArray());

    /// <param name="document">The file.</param>
    /// <param name="chain">The chain.</param>
    /// <param name="moves">What the file has in place of the transitions, if anything, and which of those exist.</param>
    public static ModelDocument AddLearnedZeros(
        ModelDocument document, HiddenChain chain, (double[] Values, bool[] Exists)? moves = null)
    {
        (double[] values, bool[] exists) = moves ?? (chain.Transitions, chain.Structure.Transitions);
        double[] initial = LearnedZeros(chain.Initial, chain.Structure.Initial);
        double[] final = LearnedZeros(chain.Final, chain.Structure.Final);
        double[][] pairs = Array.ConvertAll(
            LearnedZeros(values, exists), cell => new[] { Math.Floor(cell / chain.States), cell % chain.States });
        return document
            .Add(HmmRules.LearnedInitial, initial is [] ? null : initial)
            .Add(HmmRules.LearnedTransitions, pairs is [] ? null : pairs)
            .Add(HmmRules.LearnedFinal, final is [] ? null : final);
    }

    private static double[] LearnedZeros(double[]? values, bool[]? exists) =>
        [.. Enumerable.Range(0, values?.Length ?? 0).Where(i => exists![i] && values![i] == 0).Select(i => (double)i)];
}
