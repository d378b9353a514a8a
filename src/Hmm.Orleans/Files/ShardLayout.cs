namespace Hmm;

/// <summary>How a text file sets out its sequences.</summary>
public enum ShardLayout
{
    /// <summary>Each line is a whole sequence, with the values of its steps end to end.</summary>
    SequencePerLine,

    /// <summary>Each line is one step, with a column for each dimension. A blank line ends a sequence.</summary>
    StepPerLine,
}
