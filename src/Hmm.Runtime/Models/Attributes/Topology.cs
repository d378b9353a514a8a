namespace Hmm;

/// <summary>Which transitions a model has.</summary>
public enum Topology
{
    /// <summary>Every state can follow every state.</summary>
    Dense,

    /// <summary>A state stays or moves ahead, never back. A model built by size starts in state 0.</summary>
    LeftToRight,
}
