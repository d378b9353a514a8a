using Hmm;

namespace OldLibrary;

public enum Sky { Clear, Cloudy }

public enum Coat { None, Light, Heavy }

[HiddenMarkovModel<Sky, Coat>]
public sealed partial class Weather;

[HiddenMarkovModel(ModelFile = "coins.hmm.json")]
public sealed partial class Coins;

// Its kernels work in tiles.
[HiddenMarkovModel(States = 9, Symbols = 3)]
public sealed partial class Dense;

// Its kernels work in strips, and can propagate.
[HiddenMarkovModel(States = 9, Symbols = 3, Topology = Topology.LeftToRight, EndState = true)]
public sealed partial class Stages;

[HiddenMarkovModel(States = 3, Symbols = 3)]
[Transitions(0, To = [0, 1]), Transitions(1, To = [1, 2]), Transitions(2, To = [2, 0])]
public sealed partial class Cycle;

[HiddenMarkovModel(States = 2, Dimensions = 2)]
public sealed partial class Gaussians;

[HiddenMarkovModel(States = 2, Dimensions = 2, Components = 2, Covariance = CovarianceType.Diagonal)]
public sealed partial class Mixtures;

[HiddenMarkovModel(States = 2, Emission = EmissionType.Poisson)]
public sealed partial class Counts;

[HiddenMarkovModel(States = 2, Dimensions = 3, Emission = EmissionType.Bernoulli)]
public sealed partial class Bits;

[HiddenMarkovModel(States = 2, Emission = EmissionType.LogDensity)]
public sealed partial class LogDensities;

[HiddenMarkovModel(States = 2, Family = typeof(Exponential))]
public sealed partial class Waits;

[LinearDynamicalSystem(States = 2, Dimensions = 2, Controls = 1, TransitionOffset = true, ObservationOffset = true)]
public sealed partial class Driven;

// It also has kernels that leave out the file's zeros.
[LinearDynamicalSystem(ModelFile = "trend.hmm.json")]
public sealed partial class Trend;
