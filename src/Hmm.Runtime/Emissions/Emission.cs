using Hmm.Data;

namespace Hmm.Emissions;

/// <summary>The observed half of a model: what each state emits. It fills the rows that the recurrences read.</summary>
/// <remarks>
/// A pass first puts a piece of each lane's sequence on a <see cref="Stage"/>, in a layout of the family's choice, and then
/// asks for its rows a block at a time. Rows are laid out as in <see cref="CompilerServices.KernelBlock"/>, and a family may
/// write up to <see cref="Vectors.Lanes.Most"/> vectors past the last row that it is asked for.
/// </remarks>
internal abstract unsafe class Emission<T>(int states, int dimensions) : IValueCheck<T>
    where T : unmanaged
{
    public int States { get; } = states;

    public int Dimensions { get; } = dimensions;

    /// <summary>Names the family and its size. Statistics go only with a model of the same name.</summary>
    public abstract string Family { get; }

    /// <summary>The number of sums in the sufficient statistics.</summary>
    public abstract int StatisticsLength { get; }

    /// <summary>Roughly how many bits of probability a step costs, which says how long a block can be.</summary>
    public abstract double BitsPerStep { get; }

    /// <summary>
    /// The number of sums that <see cref="Tally"/> adds to. Tallies of the same parameters add element by element.
    /// </summary>
    public abstract int TallyLength { get; }

    /// <summary>Brings the derived tables up to date. Call it after writing to the parameters.</summary>
    public abstract void Refresh();

    public abstract Emission<T> Clone();

    /// <summary>Takes the parameters of an emission of the same shape.</summary>
    public abstract void CopyFrom(Emission<T> other);

    public abstract void Validate(ReadOnlySpan<T> values, int sequence);

    public abstract long StageBytes(int lanes, int steps);

    /// <summary>Puts the values of one lane on the stage, followed by missing values up to the stage's length.</summary>
    public abstract void Put(in Stage stage, int lane, ReadOnlySpan<T> values);

    /// <summary>Finishes a stage once every lane has been put.</summary>
    public abstract void Seal(in Stage stage);

    /// <summary>Fills rows with emission probabilities, none above 1.</summary>
    public abstract void Evaluate(in Stage stage, int start, int steps, double* rows, int stride);

    /// <summary>Fills rows with the logarithms of the emission probabilities.</summary>
    public abstract void EvaluateLogs(in Stage stage, int start, int steps, double* rows, int stride);

    /// <summary>Adds the statistics of staged steps, given each state's weight at each of them.</summary>
    public abstract void Tally(in Stage stage, int start, int steps, double* gamma, int stride, double* tally);

    /// <summary>Adds <paramref name="weight"/> times a tally to the statistics.</summary>
    public abstract void Commit(double* tally, double weight, Span<double> statistics);

    /// <summary>The update of EM.</summary>
    public abstract void Maximize(ReadOnlySpan<double> statistics, FitOptions options);

    /// <summary>Chooses parameters that suit the data and differ from state to state.</summary>
    public abstract void Initialize(in Dataset<T> data, Random random);
}

/// <summary>Memory that holds <paramref name="Steps"/> steps of each of <paramref name="Lanes"/> sequences.</summary>
internal readonly record struct Stage(nint Memory, int Lanes, int Steps);
