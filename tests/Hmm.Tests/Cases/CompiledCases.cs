namespace Hmm.Tests.Cases;

/// <summary>The model of each reference case, compiled from its model file.</summary>
internal static partial class CompiledCases
{
    public static readonly Dictionary<string, Func<CategoricalHmm>> ByName = new()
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
}
