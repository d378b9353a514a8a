using Hmm.Files;
using Hmm.Training;
using static System.FormattableString;

namespace Hmm;

/// <summary>A fitted model of one of the sizes that were tried.</summary>
/// <typeparam name="TModel">The model's class.</typeparam>
public sealed class ModelCandidate<TModel>
{
    internal ModelCandidate(int states, TModel model, FitResult fit, double? heldOutLogLikelihood) =>
        (States, Model, Fit, HeldOutLogLikelihood) = (states, model, fit, heldOutLogLikelihood);

    /// <summary>Gets the number of states, or of components.</summary>
    public int States { get; }

    /// <summary>Gets the model, which has been trained.</summary>
    public TModel Model { get; }

    /// <summary>Gets the result of its training, with its criteria and warnings.</summary>
    public FitResult Fit { get; }

    /// <summary>Gets the log-likelihood of the held-out data; or <see langword="null"/>, if there was none.</summary>
    public double? HeldOutLogLikelihood { get; }
}

/// <summary>The models that <see cref="ModelSelection"/> has compared.</summary>
/// <typeparam name="TModel">The model's class.</typeparam>
public sealed class ModelSelection<TModel>
{
    internal ModelSelection(ModelCandidate<TModel>[] candidates, Func<ModelCandidate<TModel>, double> cost)
    {
        Candidates = Array.AsReadOnly(candidates);
        Best = candidates.Where(candidate => !Findings.IsCollapsed(candidate.Fit.Warnings) && !double.IsNaN(cost(candidate)))
            .MinBy(cost) ?? candidates[0];
    }

    /// <summary>
    /// Gets the best candidate that has not collapsed; of equals, the smallest. If all have collapsed, their scores mean nothing,
    /// and it is the smallest of all.
    /// </summary>
    public ModelCandidate<TModel> Best { get; }

    /// <summary>Gets all candidates, from the fewest states to the most.</summary>
    public IReadOnlyList<ModelCandidate<TModel>> Candidates { get; }

    /// <summary>Returns a table of the candidates, in which a star marks the best.</summary>
    /// <returns>A line of headings, and a line for each candidate.</returns>
    public override string ToString()
    {
        var table = new TextTable();
        foreach (ModelCandidate<TModel> candidate in Candidates)
        {
            FitResult fit = candidate.Fit;
            table.Row()
                .Text("", candidate == Best ? "*" : "")
                .Number("States", Invariant($"{candidate.States}"))
                .Number("Parameters", Invariant($"{fit.FreeParameters}"))
                .Number("Log-likelihood", Invariant($"{fit.LogLikelihood:F1}"))
                .Number("AIC", Invariant($"{fit.Aic:F1}"))
                .Number("BIC", Invariant($"{fit.Bic:F1}"))
                .Number(Best.HeldOutLogLikelihood is null ? "" : "Held out", Invariant($"{candidate.HeldOutLogLikelihood:F1}"))
                .Text("Warnings", string.Join(", ", fit.Warnings.Select(warning => warning.Kind).Distinct()));
        }

        return table.ToString();
    }
}
