using Hmm;

[HiddenMarkovModel(States = 3, Symbols = 3)]
[Transitions(0, To = [0, 1]), Transitions(1, To = [1, 2]), Transitions(2, To = [2, 0])]
internal sealed partial class Ring;

[HiddenMarkovModel(States = 8, Symbols = 3, Topology = Topology.LeftToRight, MaxJump = 2)]
internal sealed partial class Band;

[HiddenMarkovModel(States = 12, Symbols = 3)]
internal sealed partial class Wide;

[HiddenMarkovModel(States = 3, Emission = EmissionType.Poisson)]
internal sealed partial class Counts;

[HiddenMarkovModel(States = 3, Dimensions = 2, Emission = EmissionType.Bernoulli)]
internal sealed partial class Flags;

[HiddenMarkovModel(States = 3, Dimensions = 2)]
internal sealed partial class Points;

[HiddenMarkovModel(States = 2, Dimensions = 2, Components = 2, Covariance = CovarianceType.Diagonal)]
internal sealed partial class Clusters;

[LinearDynamicalSystem(States = 2, Dimensions = 2)]
internal sealed partial class Drift;
