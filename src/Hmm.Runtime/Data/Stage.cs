namespace Hmm.Data;

/// <summary>Consecutive steps of one sequence of a batch.</summary>
internal readonly record struct StepRange(int Sequence, int Start, int Steps);

/// <summary>
/// The observations that the lanes are about to run over, copied into the layout that their emissions are computed from. A lane
/// with fewer steps than the longest is padded with missing values.
/// </summary>
internal readonly unsafe struct Stage(byte* memory, int lanes, int steps, StepRange* ranges)
{
    /// <summary>The copied observations.</summary>
    public readonly byte* Memory = memory;

    public readonly int Lanes = lanes;

    /// <summary>The steps of the longest lane.</summary>
    public readonly int Steps = steps;

    /// <summary>Where each lane's steps come from.</summary>
    public readonly StepRange* Ranges = ranges;
}
