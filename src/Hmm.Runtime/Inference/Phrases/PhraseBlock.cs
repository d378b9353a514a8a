namespace Hmm.Inference;

/// <summary>The phrases of a block, for each of several segments. A lane with fewer than the others ends in identities.</summary>
internal unsafe struct PhraseBlock
{
    public Phrase* Phrases;

    /// <summary>The places from one lane to the next.</summary>
    public int LanePitch;

    public int Lanes;

    /// <summary>The phrases of each lane.</summary>
    public int Count;
}
