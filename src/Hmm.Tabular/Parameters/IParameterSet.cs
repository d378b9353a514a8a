namespace Hmm.Tabular;

/// <summary>A part of a model that has parameters: its chain, or one of its columns.</summary>
internal interface IParameterSet
{
    /// <summary>In the order of the file.</summary>
    ParameterArray[] Parameters { get; }

    /// <summary>Brings what is derived from the parameters up to date. Call it after writing to them.</summary>
    void Refresh();

    /// <summary>
    /// Gives the derivative of the log-likelihood by each cell, as though no other cell moved with it: not a shared one, nor the
    /// rest of a distribution, nor a stationary start. The diagonal of the intensities does follow its row, and gets 0. By
    /// Fisher's identity this is the gradient of what EM maximises. It means nothing for a cell on the edge of its range.
    /// </summary>
    /// <param name="statistics">All of the model's statistics, under these very parameters.</param>
    /// <param name="gradient">Zeros, in an array for each of <see cref="Parameters"/>.</param>
    void Gradient(Span<double> statistics, double[][] gradient);
}
