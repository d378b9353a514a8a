namespace Hmm;

/// <summary>Lists the states that can follow one state. Once a class has such a list, only listed transitions exist.</summary>
/// <param name="from">The state that the transitions leave.</param>
[AttributeUsage(AttributeTargets.Class, AllowMultiple = true, Inherited = false)]
public sealed class TransitionsAttribute(int from) : Attribute
{
    /// <summary>The state that the transitions leave.</summary>
    public int From { get; } = from;

    /// <summary>The states that they enter. Include <see cref="From"/> if the state can stay.</summary>
    public int[] To { get; set; } = [];
}
