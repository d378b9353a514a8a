namespace Hmm.Training;

/// <summary>A model that can hold its parameters in place where a small batch says little or nothing about them.</summary>
internal interface IOwnStatistics
{
    /// <summary>Adds the statistics that each state would get from <paramref name="weight"/> steps of its own.</summary>
    /// <remarks>An update from them alone changes nothing, so they slow training a little and move no optimum.</remarks>
    void AddOwnStatistics(SufficientStatistics statistics, double weight);
}
