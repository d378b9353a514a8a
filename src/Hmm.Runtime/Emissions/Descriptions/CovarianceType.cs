namespace Hmm;

/// <summary>The form of the covariances of a set of Gaussians.</summary>
#if NET
public
#else
internal
#endif
enum CovarianceType
{
    /// <summary>Each Gaussian has a D×D matrix.</summary>
    Full,

    /// <summary>Each Gaussian has a variance for each dimension, and no correlations.</summary>
    Diagonal,

    /// <summary>Each Gaussian has one variance for all dimensions.</summary>
    Spherical,

    /// <summary>All Gaussians share one D×D matrix.</summary>
    Tied,
}
