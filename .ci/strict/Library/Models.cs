using Hmm;

namespace Library;

/// <summary>The hidden states of <see cref="Diary"/>.</summary>
public enum Weather
{
    /// <summary>No rain.</summary>
    Dry,

    /// <summary>Rain.</summary>
    Wet,
}

/// <summary>The symbols of <see cref="Diary"/>.</summary>
public enum Outing
{
    /// <summary>At home.</summary>
    None,

    /// <summary>On foot.</summary>
    Walk,

    /// <summary>By car.</summary>
    Drive,
}

/// <summary>A public model, with typed overloads and an end state.</summary>
[HiddenMarkovModel<Weather, Outing>(EndState = true)]
public partial class Diary;

/// <summary>A model that only friends of this assembly see.</summary>
[HiddenMarkovModel(ModelFile = "dice.hmm.json")]
internal sealed partial class Dice;
