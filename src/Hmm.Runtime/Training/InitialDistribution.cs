namespace Hmm;

/// <summary>Where training takes the distribution of the first state from.</summary>
public enum InitialDistribution
{
    /// <summary>It is a parameter of its own, learnt from how the sequences start.</summary>
    Learned,

    /// <summary>
    /// It is the stationary distribution of the transitions, and the likelihood is maximised under that constraint. This suits
    /// data that is a window on a process which was already running.
    /// </summary>
    Stationary,
}
