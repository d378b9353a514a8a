using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Fixtures;

[HiddenMarkovModel(ModelFile = "categorical-hmm.hmm.json")]
internal sealed partial class Symbols;

[HiddenMarkovModel(ModelFile = "gaussian-hmm-full.hmm.json")]
internal sealed partial class FullGaussians;

[HiddenMarkovModel(ModelFile = "gaussian-hmm-diagonal.hmm.json")]
internal sealed partial class DiagonalGaussians;

[HiddenMarkovModel(ModelFile = "gaussian-hmm-spherical.hmm.json")]
internal sealed partial class SphericalGaussians;

[HiddenMarkovModel(ModelFile = "gaussian-hmm-tied.hmm.json")]
internal sealed partial class TiedGaussians;

[HiddenMarkovModel(ModelFile = "gaussian-mixture-hmm-full.hmm.json")]
internal sealed partial class FullMixtures;

[HiddenMarkovModel(ModelFile = "gaussian-mixture-hmm-diagonal.hmm.json")]
internal sealed partial class DiagonalMixtures;

[HiddenMarkovModel(ModelFile = "poisson-hmm.hmm.json")]
internal sealed partial class Counts;

[HiddenMarkovModel(ModelFile = "bernoulli-hmm.hmm.json")]
internal sealed partial class Bits;

[HiddenMarkovModel(ModelFile = "log-density-hmm.hmm.json")]
internal sealed partial class LogDensities;

[LinearDynamicalSystem(ModelFile = "linear-dynamical-system.hmm.json")]
internal sealed partial class FreeSystem;

[LinearDynamicalSystem(ModelFile = "linear-dynamical-system-driven.hmm.json")]
internal sealed partial class DrivenSystem;

[HiddenMarkovModel(States = 2, Family = typeof(UnitNormal))]
internal sealed partial class Levels;
