namespace Hmm;

/// <summary>The parameters of a column that all states have in common.</summary>
[Flags]
#if NET
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1716", Justification = "Visual Basic can escape the word.")]
public
#else
internal
#endif
enum Shared
{
    /// <summary>Each state has its own.</summary>
    None = 0,

    /// <summary>The mean, or with regression the intercept.</summary>
    Mean = 1,

    /// <summary>The deviation.</summary>
    Deviation = 2,

    /// <summary>The slopes of all lags and inputs.</summary>
    Slopes = 4,

    /// <summary>The degrees of freedom of a Student's t.</summary>
    Degrees = 8,

    /// <summary>A gamma column's probability of exactly 0.</summary>
    ZeroMass = 16,

    /// <summary>The size of a negative binomial.</summary>
    Size = 32,

    /// <summary>The concentration of a beta or von Mises column.</summary>
    Concentration = 64,

    /// <summary>The probabilities of a categorical, binomial or multinomial column.</summary>
    Probabilities = 128,
}
