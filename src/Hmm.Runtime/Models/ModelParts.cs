using Hmm.Emissions;

namespace Hmm.Models;

/// <summary>What a constructor has made of its arguments.</summary>
internal sealed record ModelParts<T>(
    HiddenChain Chain,
    Emission<T> Emission,
    bool HasParameters,
    IReadOnlyList<string>? StateNames,
    IReadOnlyList<string>? SymbolNames)
    where T : unmanaged;
