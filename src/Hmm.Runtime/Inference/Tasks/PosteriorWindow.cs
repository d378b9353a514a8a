namespace Hmm;

/// <summary>Receives the smoothed probabilities of consecutive steps.</summary>
/// <param name="start">The first of the steps.</param>
/// <param name="rows">A row of state probabilities for each step, valid only during the call.</param>
public delegate void PosteriorWindow(int start, ReadOnlySpan<double> rows);
