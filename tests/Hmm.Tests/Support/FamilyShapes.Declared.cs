using Hmm.Tests.Families;

namespace Hmm.Tests.Support;

internal static partial class FamilyShapes
{
    [HiddenMarkovModel(States = 3, Dimensions = 2)]
    internal sealed partial class Full3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, EndState = true)]
    internal sealed partial class Full3x2Ending;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2)]
    internal sealed partial class FullMixture3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2, EndState = true)]
    internal sealed partial class FullMixture3x2Ending;

    [HiddenMarkovModel(States = 2, Dimensions = 2)]
    internal sealed partial class Full2x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class Diagonal3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Diagonal, EndState = true)]
    internal sealed partial class Diagonal3x2Ending;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class DiagonalMixture3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2, Covariance = CovarianceType.Diagonal, EndState = true)]
    internal sealed partial class DiagonalMixture3x2Ending;

    [HiddenMarkovModel(States = 2, Dimensions = 2, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class Diagonal2x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Spherical)]
    internal sealed partial class Spherical3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Spherical, EndState = true)]
    internal sealed partial class Spherical3x2Ending;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2, Covariance = CovarianceType.Spherical)]
    internal sealed partial class SphericalMixture3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2, Covariance = CovarianceType.Spherical, EndState = true)]
    internal sealed partial class SphericalMixture3x2Ending;

    [HiddenMarkovModel(States = 2, Dimensions = 2, Covariance = CovarianceType.Spherical)]
    internal sealed partial class Spherical2x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Tied)]
    internal sealed partial class Tied3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Covariance = CovarianceType.Tied, EndState = true)]
    internal sealed partial class Tied3x2Ending;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2, Covariance = CovarianceType.Tied)]
    internal sealed partial class TiedMixture3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Components = 2, Covariance = CovarianceType.Tied, EndState = true)]
    internal sealed partial class TiedMixture3x2Ending;

    [HiddenMarkovModel(States = 2, Dimensions = 2, Covariance = CovarianceType.Tied)]
    internal sealed partial class Tied2x2;

    [HiddenMarkovModel(States = 1, Dimensions = 1)]
    internal sealed partial class Full1x1;

    [HiddenMarkovModel(States = 4, Dimensions = 3)]
    internal sealed partial class Full4x3;

    [HiddenMarkovModel(States = 2, Dimensions = 5)]
    internal sealed partial class Full2x5;

    [HiddenMarkovModel(States = 9, Dimensions = 4)]
    internal sealed partial class Full9x4;

    [HiddenMarkovModel(States = 2, Dimensions = 13)]
    internal sealed partial class Full2x13;

    [HiddenMarkovModel(States = 1, Dimensions = 1, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class Diagonal1x1;

    [HiddenMarkovModel(States = 4, Dimensions = 3, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class Diagonal4x3;

    [HiddenMarkovModel(States = 2, Dimensions = 5, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class Diagonal2x5;

    [HiddenMarkovModel(States = 9, Dimensions = 4, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class Diagonal9x4;

    [HiddenMarkovModel(States = 2, Dimensions = 13, Covariance = CovarianceType.Diagonal)]
    internal sealed partial class Diagonal2x13;

    [HiddenMarkovModel(States = 2, Dimensions = 1)]
    internal sealed partial class Full2x1;

    [HiddenMarkovModel(States = 3, Dimensions = 1)]
    internal sealed partial class Full3x1;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Topology = Topology.LeftToRight)]
    internal sealed partial class Full3x2LeftToRight;

    [HiddenMarkovModel(States = 4, Dimensions = 3, Topology = Topology.LeftToRight)]
    internal sealed partial class Full4x3LeftToRight;

    [HiddenMarkovModel(States = 2, Dimensions = 2, Components = 2)]
    internal sealed partial class FullMixture2x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Emission = EmissionType.Poisson)]
    internal sealed partial class Poisson3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Emission = EmissionType.Poisson, EndState = true)]
    internal sealed partial class Poisson3x2Ending;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Emission = EmissionType.Bernoulli)]
    internal sealed partial class Bernoulli3x2;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Emission = EmissionType.Bernoulli, EndState = true)]
    internal sealed partial class Bernoulli3x2Ending;

    [HiddenMarkovModel(States = 3, Dimensions = 2, Emission = EmissionType.Poisson, Topology = Topology.LeftToRight)]
    internal sealed partial class Poisson3x2LeftToRight;

    [HiddenMarkovModel(States = 3, Dimensions = 1, Emission = EmissionType.Poisson)]
    internal sealed partial class Poisson3x1;

    [HiddenMarkovModel(States = 6, Dimensions = 10, Emission = EmissionType.Bernoulli)]
    internal sealed partial class Bernoulli6x10;

    [HiddenMarkovModel(States = 3, Family = typeof(WaitingTime))]
    internal sealed partial class Waiting3;

    [HiddenMarkovModel(States = 3, Family = typeof(WaitingTime), EndState = true)]
    internal sealed partial class Waiting3Ending;

    [HiddenMarkovModel(States = 3, Family = typeof(GeometricPair))]
    internal sealed partial class Geometric3;

    [HiddenMarkovModel(States = 3, Family = typeof(GeometricPair), EndState = true)]
    internal sealed partial class Geometric3Ending;

    [HiddenMarkovModel(States = 3, Emission = EmissionType.LogDensity)]
    internal sealed partial class Table3;

    [HiddenMarkovModel(States = 3, Emission = EmissionType.LogDensity, EndState = true)]
    internal sealed partial class Table3Ending;
}
