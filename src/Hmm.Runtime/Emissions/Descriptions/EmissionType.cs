namespace Hmm;

/// <summary>What the states of a hidden Markov model emit.</summary>
#if NET
public
#else
internal
#endif
enum EmissionType
{
    /// <summary>One symbol a step: a <c>CategoricalHmm</c>.</summary>
    Categorical,

    /// <summary>Real values from a Gaussian: a <c>GaussianHmm</c>.</summary>
    Gaussian,

    /// <summary>Real values from a mixture of Gaussians: a <c>GaussianMixtureHmm</c>.</summary>
    GaussianMixture,

    /// <summary>Independent counts: a <c>PoissonHmm</c>.</summary>
    Poisson,

    /// <summary>Independent zeros and ones: a <c>BernoulliHmm</c>.</summary>
    Bernoulli,

    /// <summary>Anything whose log-densities the caller computes: a <c>LogDensityHmm</c>.</summary>
    LogDensity,

    /// <summary>Values from a family of the caller's: a <c>CustomHmm</c>.</summary>
    Custom,
}
