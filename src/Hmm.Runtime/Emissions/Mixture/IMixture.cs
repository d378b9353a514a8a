namespace Hmm.Emissions;

/// <summary>What a mixture can compute besides its density.</summary>
/// <remarks>
/// A responsibility is p(component | point). A row of them belongs to one tile, and has a vector for each component of each
/// mixture.
/// </remarks>
internal unsafe interface IMixture
{
    /// <summary>The components of all mixtures, end to end. Their statistics follow a count for each.</summary>
    Density Components { get; }

    /// <summary>The most tiles to pass in one call.</summary>
    int MostTiles { get; }

    /// <summary>Fills the responsibilities, and each mixture's log-density unless <paramref name="logs"/> is null.</summary>
    /// <remarks>Unless it <paramref name="normalizes"/> them, a mixture's responsibilities are only in proportion.</remarks>
    void Evaluate(double* tiles, int count, double* logs, int stride, double* responsibilities, bool normalizes);

    /// <summary>Scales the responsibilities to sum to each mixture's weight at each point, and adds to the statistics.</summary>
    void AccumulateComponents(
        double* tiles, int count, double* gamma, int stride, double* responsibilities, Span<double> statistics);

    /// <summary>Draws an observation, and returns the component that it came from.</summary>
    int SampleComponent(int index, Random random, Span<double> observation);

    /// <summary>Fits each component to the points that are assigned to it.</summary>
    void InitializeComponents(PointSample sample, int[] assignments, Random random, FitOptions options);
}
