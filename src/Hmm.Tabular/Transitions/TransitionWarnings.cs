using Hmm.Files;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>Says which slopes of the transitions the data does not determine.</summary>
internal static class TransitionWarnings
{
    public static List<FitWarning> Find(VaryingChain chain, TransitionRegression[] rows, Func<int, Subject> subject)
    {
        // A state that is hardly ever left has a warning of its own, or needs none.
        TransitionRegression[] used = Array.FindAll(rows, row => row.Visits > 1e-6 * rows.Sum(each => each.Visits));
        List<FitWarning> warnings = [];
        foreach (IGrouping<int, int> states in used
            .SelectMany(row => row.CollinearInputs(), (row, input) => (row.State, Input: input))
            .GroupBy(each => each.Input, each => each.State))
        {
            Subject? only = states.Count() == 1 ? subject(states.First()) : null;
            warnings.Add(new FitWarning(
                FitWarningKind.CollinearInputs,
                only?.State,
                $"The input \"{ShortText.Name(chain.Shape.TransitionsOn[states.Key])}\" is constant, or a combination of the "
                    + $"other inputs of the transitions{(only is null ? "" : $" out of {only.Value.Name}")}, so its slopes were "
                    + "left as they were. Remove it from transitionsOn."));
        }

        warnings.AddRange(used.Where(row => row.IsSeparated()).Select(row => subject(row.State)).Select(state => new FitWarning(
            FitWarningKind.PerfectSeparation,
            state.State,
            $"Some values of the inputs decide a transition out of {state.Name} without fail, so its slopes have no finite best "
                + "value. The model can be used, but their sizes and errors mean nothing. Fix them, remove an input, "
                + "or add data.")));
        return warnings;
    }
}
