namespace Hmm.Tests.Cases;

/// <summary>The model of each reference case, compiled from its model file.</summary>
internal static partial class CompiledCases
{
    public static readonly Dictionary<string, Func<object>> ByName = new()
    {
        ["categorical-17x30"] = () => new Case17x30(),
        ["categorical-5x5"] = () => new Case5x5(),
        ["categorical-end-state"] = () => new CaseEndState(),
        ["categorical-frozen"] = () => new CaseFrozen(),
        ["categorical-impossible"] = () => new CaseImpossible(),
        ["categorical-lambda-phage"] = () => new CaseLambdaPhage(),
        ["categorical-left-to-right"] = () => new CaseLeftToRight(),
        ["categorical-missing"] = () => new CaseMissing(),
        ["categorical-one-state"] = () => new CaseOneState(),
        ["categorical-rare-symbol"] = () => new CaseRareSymbol(),
        ["categorical-state-returns"] = () => new CaseStateReturns(),
        ["bernoulli-hmm"] = () => new CaseBernoulliHmm(),
        ["gaussian-4x3"] = () => new CaseGaussian4x3(),
        ["gaussian-diagonal"] = () => new CaseGaussianDiagonal(),
        ["gaussian-full"] = () => new CaseGaussianFull(),
        ["gaussian-large-offset"] = () => new CaseGaussianLargeOffset(),
        ["gaussian-missing"] = () => new CaseGaussianMissing(),
        ["gaussian-mixture-hmm"] = () => new CaseGaussianMixtureHmm(),
        ["gaussian-outlier"] = () => new CaseGaussianOutlier(),
        ["gaussian-spherical"] = () => new CaseGaussianSpherical(),
        ["gaussian-tied"] = () => new CaseGaussianTied(),
        ["gaussian-unreachable"] = () => new CaseGaussianUnreachable(),
        ["poisson"] = () => new CasePoisson(),
    };

    [HiddenMarkovModel(ModelFile = "categorical-17x30.hmm.json")]
    internal sealed partial class Case17x30;

    [HiddenMarkovModel(ModelFile = "categorical-5x5.hmm.json")]
    internal sealed partial class Case5x5;

    [HiddenMarkovModel(ModelFile = "categorical-end-state.hmm.json")]
    internal sealed partial class CaseEndState;

    [HiddenMarkovModel(ModelFile = "categorical-frozen.hmm.json")]
    internal sealed partial class CaseFrozen;

    [HiddenMarkovModel(ModelFile = "categorical-impossible.hmm.json")]
    internal sealed partial class CaseImpossible;

    [HiddenMarkovModel(ModelFile = "categorical-lambda-phage.hmm.json")]
    internal sealed partial class CaseLambdaPhage;

    [HiddenMarkovModel(ModelFile = "categorical-left-to-right.hmm.json")]
    internal sealed partial class CaseLeftToRight;

    [HiddenMarkovModel(ModelFile = "categorical-missing.hmm.json")]
    internal sealed partial class CaseMissing;

    [HiddenMarkovModel(ModelFile = "categorical-one-state.hmm.json")]
    internal sealed partial class CaseOneState;

    [HiddenMarkovModel(ModelFile = "categorical-rare-symbol.hmm.json")]
    internal sealed partial class CaseRareSymbol;

    [HiddenMarkovModel(ModelFile = "categorical-state-returns.hmm.json")]
    internal sealed partial class CaseStateReturns;

    [HiddenMarkovModel(ModelFile = "bernoulli-hmm.hmm.json")]
    internal sealed partial class CaseBernoulliHmm;

    [HiddenMarkovModel(ModelFile = "gaussian-4x3.hmm.json")]
    internal sealed partial class CaseGaussian4x3;

    [HiddenMarkovModel(ModelFile = "gaussian-diagonal.hmm.json")]
    internal sealed partial class CaseGaussianDiagonal;

    [HiddenMarkovModel(ModelFile = "gaussian-full.hmm.json")]
    internal sealed partial class CaseGaussianFull;

    [HiddenMarkovModel(ModelFile = "gaussian-large-offset.hmm.json")]
    internal sealed partial class CaseGaussianLargeOffset;

    [HiddenMarkovModel(ModelFile = "gaussian-missing.hmm.json")]
    internal sealed partial class CaseGaussianMissing;

    [HiddenMarkovModel(ModelFile = "gaussian-mixture-hmm.hmm.json")]
    internal sealed partial class CaseGaussianMixtureHmm;

    [HiddenMarkovModel(ModelFile = "gaussian-outlier.hmm.json")]
    internal sealed partial class CaseGaussianOutlier;

    [HiddenMarkovModel(ModelFile = "gaussian-spherical.hmm.json")]
    internal sealed partial class CaseGaussianSpherical;

    [HiddenMarkovModel(ModelFile = "gaussian-tied.hmm.json")]
    internal sealed partial class CaseGaussianTied;

    [HiddenMarkovModel(ModelFile = "gaussian-unreachable.hmm.json")]
    internal sealed partial class CaseGaussianUnreachable;

    [HiddenMarkovModel(ModelFile = "poisson.hmm.json")]
    internal sealed partial class CasePoisson;
}
