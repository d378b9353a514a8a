using Hmm.Files;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>The wording of warnings about slopes. What they belong to is a phrase, such as <c>column "rate"</c>.</summary>
internal static class SlopeWarnings
{
    public static string Quote(string name) => $"\"{ShortText.Name(name).Trim('"')}\"";

    /// <summary>Names the inputs that are constant or combinations of others, if there are any.</summary>
    /// <param name="owner">What has the slopes.</param>
    /// <param name="state">The state, unless it concerns them all.</param>
    /// <param name="inputs">The covariances of the inputs.</param>
    /// <param name="names">Their names, as a message gives them.</param>
    public static FitWarning? Collinear(string owner, Subject? state, Covariances inputs, IReadOnlyList<string> names)
    {
        string[] faults =
        [
            .. from i in Enumerable.Range(0, names.Count)
               where inputs.Pivot(i) == 0
               let partners = inputs.Partners(i).Select(j => names[j]).ToArray()
               select partners is [] ? $"{names[i]} is constant" : $"{names[i]} follows from {List(partners)}",
        ];
        return faults is [] ? null : new FitWarning(
            FitWarningKind.CollinearInputs,
            state?.State,
            $"The data does not determine the slopes of {owner}{In(state)}: {List(faults)}. The model predicts such data well, "
                + "but other slopes would too. Leave out an input, or fix its slope.");
    }

    public static FitWarning Separation(string owner, Subject? state, IEnumerable<string> names) => new(
        FitWarningKind.PerfectSeparation,
        state?.State,
        $"Some or all outcomes of {owner}{In(state)} follow without fail from {List(names)}, so the slopes have no finite best "
            + "value, and are only as large as training left them. Leave out an input, fix its slope, or add data.");

    public static FitWarning FarFromZero(string owner, Subject? state, IEnumerable<string> names) => new(
        FitWarningKind.CollinearInputs,
        state?.State,
        $"The slopes of {owner}{In(state)} fall short of their best values, since the mean where {List(names)} would be 0 is too "
            + "extreme to store. Subtract a typical value from each input that is far from 0.");

    private static string In(Subject? state) => state is { } subject ? $" in {subject.Name}" : "";

    private static string List(IEnumerable<string> items) =>
        string.Join(", ", items.Take(TextTable.MostListed)) + (items.Count() > TextTable.MostListed ? ", ..." : "");
}
