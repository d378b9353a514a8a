using Hmm.Files;
using Hmm.Rules;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>
/// Distributions of one kind, one for each state of an HMM or component of a mixture: their parameters, and all that can be done
/// with them without data.
/// </summary>
internal abstract class Family(FamilyRecipe recipe)
{
    public FamilyRecipe Recipe { get; } = recipe;

    /// <summary>The number of distributions.</summary>
    public int Count { get; } = recipe.Count;

    public int Dimensions { get; } = recipe.Shape.Dimensions;

    /// <summary>Names the family and its size. Statistics go only with a model of the same name.</summary>
    public virtual string Name => Recipe.Shape.ToString();

    /// <summary>The family's sizes in words for people, such as "2 dimensions".</summary>
    public virtual IEnumerable<string> Sizes => [ShortText.Count(Dimensions, "dimension")];

    public abstract ParameterTable[] Tables { get; }

    public abstract StatisticsLayout Layout { get; }

    /// <summary>How many of the statistics, from the first, are counts and so cannot be negative.</summary>
    public virtual int Counts => Layout.Sums;

    /// <summary>The parameters of this name; none if the family has no such table.</summary>
    public double[] this[string name]
    {
        get
        {
            foreach (ParameterTable table in Tables)
            {
                if (table.Name == name)
                {
                    return table.Values;
                }
            }

            return [];
        }
    }

    /// <summary>Brings what is derived from the parameters up to date. Call it after writing to them.</summary>
    public virtual void Refresh()
    {
    }

    /// <summary>Throws if the priors do not fit the parameters.</summary>
    public virtual void RequireFit(Priors priors)
    {
    }

    /// <summary>The update of EM. A distribution without data or a prior keeps its parameters.</summary>
    public abstract void Maximize(Span<double> statistics, FitOptions options);

    /// <summary>Whether the statistics of labelled data are the same under any parameters, so that one pass is enough.</summary>
    /// <param name="hasGaps">Whether a step may have only some of its values.</param>
    public virtual bool HasClosedForm(bool hasGaps) => false;

    /// <summary>Adds the expected statistics of <paramref name="weight"/> draws from each distribution, if known.</summary>
    public virtual void AddOwnStatistics(Span<double> statistics, double weight)
    {
        if (Tables is [{ IsDistribution: true } table, ..])
        {
            foreach ((int cell, double probability) in table.Values.Index())
            {
                statistics[cell] += weight * probability;
            }
        }
    }

    /// <summary>Sets each distribution to fit one cluster of a sample.</summary>
    /// <param name="sample">The points.</param>
    /// <param name="labels">A distribution for each point.</param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="options">Gives the frozen groups.</param>
    public abstract void Initialize(PointSample sample, int[] labels, Random random, FitOptions options);

    /// <summary>The coordinates in which the search tells the points of a sample apart.</summary>
    public virtual PointSample FeaturesOf(PointSample sample) => sample;

    /// <summary>Returns a row for each point of a sample, with its log-density in each distribution.</summary>
    public abstract double[] LogDensities(PointSample sample);

    /// <summary>Makes a family that takes no pseudo-counts treat an impossible value as only unlikely, from now on.</summary>
    public virtual void AdmitAnyValue()
    {
    }

    /// <summary>Whether a distribution has shrunk onto a few values, going by statistics from its own parameters.</summary>
    public virtual bool HasCollapsed(int index, Span<double> statistics) => false;

    /// <summary>The distributions that have collapsed. None can if their spread is frozen, or has a prior.</summary>
    public virtual int CountCollapsed(Span<double> statistics, FitOptions options)
    {
        if (!Findings.CanCollapse(options))
        {
            return 0;
        }

        int collapsed = 0;
        for (int index = 0; index < Count; index++)
        {
            collapsed += HasCollapsed(index, statistics) ? 1 : 0;
        }

        return collapsed;
    }

    /// <summary>Whether two distributions are all but equal. Parameters of unknown meaning may differ only by rounding.</summary>
    public virtual bool AreAlike(int first, int second) => Tables switch
    {
        [{ IsDistribution: true } table] => Likeness.OfRows(table[first], table[second]),
        [{ Columns: > 0 } table] => Likeness.ButForRounding(table[first], table[second]),
        _ => false,
    };

    public virtual double LogPrior(FitOptions options) => 0;

    public abstract long FreeParameters(ParameterGroups frozen);

    /// <summary>Draws an observation from one distribution.</summary>
    public abstract void Sample(int index, Random random, Span<double> observation);

    /// <summary>
    /// Adds <paramref name="weight"/> times the mean of one distribution to <paramref name="mean"/> and, unless that is empty, as
    /// much of its second moment about <paramref name="centre"/> to <paramref name="covariance"/>.
    /// </summary>
    public abstract void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance);

    /// <summary>A few lines on one distribution, for a diagram.</summary>
    public abstract IEnumerable<string> Describe(int index, IReadOnlyList<string>? symbolNames);

    /// <summary>Adds one distribution to a table's current row, under its own headings. It may add rows and notes.</summary>
    public abstract void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames);

    /// <summary>Takes parameters that <see cref="FamilyDescription.Check"/> has checked.</summary>
    public void Read(Func<string, double[][]> members)
    {
        foreach (ParameterTable table in Tables)
        {
            foreach ((int i, double[] row) in members(table.Name).Index())
            {
                if (table.IsDistribution)
                {
                    ParameterRules.CopyDistribution(row, table[i]);
                }
                else
                {
                    row.CopyTo(table[i]);
                }
            }
        }

        Refresh();
    }

    public virtual void Write(ModelDocument document) =>
        Array.ForEach(Tables, table => document.Add(table.Name, table.Values, table.Columns));

    public virtual Family Clone()
    {
        Family clone = Recipe.Create();
        clone.CopyFrom(this);
        return clone;
    }

    /// <summary>Takes the parameters of a family of the same shape.</summary>
    public virtual void CopyFrom(Family other)
    {
        foreach ((ParameterTable source, ParameterTable target) in other.Tables.Zip(Tables))
        {
            source.Values.CopyTo(target.Values, 0);
        }

        Refresh();
    }

    /// <summary>The part of <see cref="AddMoments"/> that comes from a distribution's own mean.</summary>
    protected static void AddMean(
        ReadOnlySpan<double> own, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        for (int i = 0; i < own.Length; i++)
        {
            mean[i] += weight * own[i];
            if (covariance.IsEmpty)
            {
                continue;
            }

            for (int j = 0; j < own.Length; j++)
            {
                covariance[(i * own.Length) + j] += weight * ((own[i] - centre[i]) * (own[j] - centre[j]));
            }
        }
    }
}
