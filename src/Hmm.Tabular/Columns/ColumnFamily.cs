namespace Hmm;

/// <summary>What a column of a table is: a distribution that the states emit, an input, or the time.</summary>
#if NET
public
#else
internal
#endif
enum ColumnFamily
{
    /// <summary>Real values, with a <c>mean</c> and a <c>deviation</c>.</summary>
    Gaussian,

    /// <summary>Real values with heavy tails: a centre <c>mean</c>, a scale <c>deviation</c>, and <c>degrees</c>.</summary>
    StudentT,

    /// <summary>Positive values, with the <c>mean</c> and <c>deviation</c> of their logarithm.</summary>
    LogNormal,

    /// <summary>Positive values, with a <c>mean</c> and a <c>deviation</c>; and zeros too, with a <c>zeroMass</c>.</summary>
    Gamma,

    /// <summary>Waiting times, with a <c>mean</c>.</summary>
    Exponential,

    /// <summary>Counts, with a <c>mean</c>.</summary>
    Poisson,

    /// <summary>Counts whose variance is <c>mean</c> + <c>mean</c>² / <c>size</c>.</summary>
    NegativeBinomial,

    /// <summary>Zeros and ones, with a <c>mean</c>.</summary>
    Bernoulli,

    /// <summary>Values between 0 and 1, with a <c>mean</c> and a <c>concentration</c>, the sum of the two shapes.</summary>
    Beta,

    /// <summary>Angles in radians, with a <c>mean</c> and a <c>concentration</c>.</summary>
    VonMises,

    /// <summary>Symbols from 0, with their <c>probabilities</c>.</summary>
    Categorical,

    /// <summary>Successes among the trials that an input gives, with <c>probabilities</c> of success.</summary>
    Binomial,

    /// <summary>Several counts that share out their total, with the <c>probabilities</c> of each.</summary>
    Multinomial,

    /// <summary>A value that is given, and never scored.</summary>
    Input,

    /// <summary>The time of a step, which makes the chain run in continuous time.</summary>
    Time,
}
