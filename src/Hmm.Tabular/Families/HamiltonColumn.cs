using Hmm.Core;

namespace Hmm.Tabular;

/// <summary>
/// A Gaussian column whose lags are measured from the means of the states that they were in (Hamilton, 1989). Each substate is a
/// plain regression, whose intercept is mean[z_t] − Σ slope_k mean[z_t−k].
/// </summary>
internal sealed class HamiltonColumn<TLanes>(TableShape shape, Column column) : GaussianColumn<TLanes>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    public override int StartUpdates => 3;

    protected override double InterceptOf(int cell)
    {
        double intercept = Means[cell / Substates];
        for (int k = 0, digit = Substates / States; k < Column.Lags; k++, digit /= States)
        {
            intercept -= SlopesOf(cell / Substates)[k] * Means[cell / digit % States];
        }

        return intercept;
    }

    protected override double AddCentreTerms(List<Term> terms, int cell, PartStatistics statistics)
    {
        // The mean's term comes first, and then those of the slopes.
        base.AddCentreTerms(terms, cell, statistics);
        for (int k = 0, digit = Substates / States; k < Column.Lags; k++, digit /= States)
        {
            int earlier = cell / digit % States;
            terms[k + 1] = terms[k + 1] with { Coefficient = MomentsOf(cell, statistics).MeanFrom(k, Means[earlier]) };
            terms.Add(new Term(MeanIndex, earlier, -SlopesOf(cell / Substates)[k]));
        }

        return 0;
    }

    /// <summary>
    /// The means multiply the lags' slopes, so the first step is Gauss-Newton's. It misses by much if the means must offset inputs
    /// that are far from 0. With the lags' slopes held the problem is linear, and a second step mends that.
    /// </summary>
    protected override double UpdateLocations(PartStatistics statistics, FitOptions options)
    {
        double gain = Regress(statistics, options, Limits);
        return Column.On.Count == 0
            ? gain
            : gain + Regress(statistics, options, (parameter, cell) => IsLag(parameter, cell) ? default : Limits(parameter, cell));
    }

    private bool IsLag(int parameter, int cell) => parameter == Parameters.Length - 1 && cell % Regressors.Length < Column.Lags;
}
