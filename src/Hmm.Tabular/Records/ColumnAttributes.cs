using static System.AttributeTargets;

namespace Hmm;

/// <summary>Marks a member of a row as a column that the states emit.</summary>
[AttributeUsage(Parameter | Property | Field)]
public abstract class ObservedAttribute : Attribute
{
    private protected ObservedAttribute()
    {
    }

    /// <summary>The parameters that all states have in common.</summary>
    public Shared Shared { get; set; }
}

/// <summary>Marks a member of a row as a column whose mean can be a regression.</summary>
[AttributeUsage(Parameter | Property | Field)]
public abstract class RegressedAttribute : ObservedAttribute
{
    private protected RegressedAttribute()
    {
    }

    /// <summary>The inputs that its mean depends on.</summary>
    public string[] On { get; set; } = [];

    /// <summary>How many of its own earlier values its mean depends on.</summary>
    public int Lags { get; set; }
}

/// <summary>Marks a number as a <see cref="Column.Gaussian"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class GaussianAttribute : RegressedAttribute
{
    /// <summary>Whether each lag is measured from the mean of the state that it was in, as in Hamilton's model.</summary>
    public bool LagsAboutMean { get; set; }
}

/// <summary>Marks a number as a <see cref="Column.StudentT"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class StudentTAttribute : RegressedAttribute;

/// <summary>Marks a positive number as a <see cref="Column.LogNormal"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class LogNormalAttribute : RegressedAttribute;

/// <summary>Marks a positive number as a <see cref="Column.Gamma"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class GammaAttribute : RegressedAttribute
{
    /// <summary>Whether a value can be exactly 0, with a probability for each state.</summary>
    public bool ZeroMass { get; set; }
}

/// <summary>Marks a waiting time as an <see cref="Column.Exponential"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class ExponentialAttribute : RegressedAttribute;

/// <summary>Marks an integer as a <see cref="Column.Poisson"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class PoissonAttribute : RegressedAttribute;

/// <summary>Marks an integer as a <see cref="Column.NegativeBinomial"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class NegativeBinomialAttribute : RegressedAttribute;

/// <summary>Marks a <see cref="bool"/> or an integer as a <see cref="Column.Bernoulli"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class BernoulliAttribute : RegressedAttribute;

/// <summary>Marks a real number between 0 and 1 as a <see cref="Column.Beta"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class BetaAttribute : RegressedAttribute;

/// <summary>Marks an angle in radians as a <see cref="Column.VonMises"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class VonMisesAttribute : ObservedAttribute;

/// <summary>Marks an enum, a <see cref="bool"/> or an integer as a <see cref="Column.Categorical"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class CategoricalAttribute : ObservedAttribute
{
    /// <summary>How many symbols an integer has. They are numbered from 0.</summary>
    public int Symbols { get; set; }
}

/// <summary>Marks an integer as a <see cref="Column.Binomial"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class BinomialAttribute : RegressedAttribute
{
    /// <summary>The input that holds the number of trials. It must be given.</summary>
    public string? Trials { get; set; }
}

/// <summary>Marks an integer as one count of a <see cref="Column.Multinomial"/> column.</summary>
/// <param name="name">The column's name, which all of its counts give.</param>
[AttributeUsage(Parameter | Property | Field)]
public sealed class MultinomialAttribute(string name) : ObservedAttribute
{
    /// <summary>The column's name.</summary>
    public string Name { get; } = name;
}

/// <summary>Marks a number or a <see cref="bool"/> as an <see cref="Column.Input"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class InputAttribute : Attribute;

/// <summary>Marks a number, a date or a <see cref="TimeSpan"/> as a <see cref="Column.Time"/> column.</summary>
[AttributeUsage(Parameter | Property | Field)]
public sealed class TimeAttribute : Attribute
{
    /// <summary>The unit of time that the rates are in. A date or a <see cref="TimeSpan"/> needs one.</summary>
    public TimeUnit Unit { get; set; }

    /// <summary>The date that is time 0, as <c>2020-01-31</c> or <c>2020-01-31T12:00:00Z</c>. By default, 2020-01-01.</summary>
    /// <remarks>Within 14 years of it, every tick has a value of its own.</remarks>
    public string? Origin { get; set; }
}

/// <summary>Makes some states emit a column alike, as <see cref="Column.Tie"/> does. Give one for each group.</summary>
/// <param name="states">Two or more states.</param>
[AttributeUsage(Parameter | Property | Field, AllowMultiple = true)]
public sealed class TiedAttribute(params int[] states) : Attribute
{
    /// <summary>The states.</summary>
    public int[] States { get; } = states;
}
