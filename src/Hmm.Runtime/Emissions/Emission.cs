using System.Runtime.CompilerServices;
using Hmm.Data;

namespace Hmm.Emissions;

/// <summary>Applies a <see cref="Emissions.Family"/> to sequences: it fills rows, and takes posteriors back.</summary>
/// <remarks>
/// A pass first puts a segment of each lane's sequence on a <see cref="Stage"/>, in a layout of the family's choice, and then
/// asks for its rows a block at a time. Rows are laid out as in <see cref="CompilerServices.KernelBlock"/>, and a family may
/// write up to <see cref="Core.Lanes.Most"/> vectors past the last row that it is asked for.
/// </remarks>
internal abstract unsafe class Emission<T>(Family family, bool isInLogs) : IValueCheck<T>
    where T : unmanaged
{
    public Family Family { get; } = family;

    /// <summary>
    /// The states of the engine, which may be <see cref="Transitions.TransitionModel.Substates"/> times the family's.
    /// </summary>
    public int States { get; protected init; } = family.Count;

    /// <summary>How many earlier steps the emission of a step, or the transition into it, depends on.</summary>
    public int History { get; protected init; }

    public int Dimensions { get; } = family.Dimensions;

    public int Symbols { get; } = (family as CategoricalFamily)?.Symbols ?? 0;

    /// <summary>Whether a raw row holds log-densities, rather than probabilities.</summary>
    public bool IsInLogs { get; } = isInLogs;

    /// <inheritdoc cref="FamilyDescription.IsNeverZero"/>
    public bool IsNeverZero { get; } = family.Recipe.Shape.Description.IsNeverZero;

    /// <inheritdoc cref="FamilyDescription.MayBeHuge"/>
    public bool MayBeHuge { get; } = family.Recipe.Shape.Description.MayBeHuge;

    /// <summary>Roughly how many bits of probability a step costs, which says how long a block can be.</summary>
    public abstract double BitsPerStep { get; }

    /// <summary>The number of values that <see cref="Accumulate"/> adds to.</summary>
    public abstract int SumsLength { get; }

    public static Emission<T> Of(Family family) => family switch
    {
        CategoricalFamily symbols => new SymbolEmission<T>(symbols),
        IEmissionSource<T> source => source.CreateEmission(),
        _ => new PointEmission<T>((Density)family),
    };

    public abstract void Validate(ReadOnlySpan<T> values, int sequence);

    public abstract long StageBytes(int lanes, int steps);

    /// <summary>Puts the steps of each lane's range on the stage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Fill(in Stage stage, in Dataset<T> data)
    {
        for (int lane = 0; lane < stage.Lanes; lane++)
        {
            Put(stage, lane, data.Slice(stage.Ranges[lane]));
        }

        FinishStage(stage);
    }

    /// <summary>Puts the values of one lane on the stage, followed by missing values up to the stage's length.</summary>
    public abstract void Put(in Stage stage, int lane, ReadOnlySpan<T> values);

    /// <summary>Finishes a stage once every lane has been put.</summary>
    public abstract void FinishStage(in Stage stage);

    /// <summary>Fills rows with emission probabilities, each row divided by a factor that keeps it at or below 1.</summary>
    /// <returns>The logarithm of the factor for each step and lane, on the stage; <see langword="null"/> if all are 0.</returns>
    public abstract double* Evaluate(in Stage stage, int start, int steps, double* rows, int stride);

    /// <summary>As <see cref="Evaluate"/>, but fills the rows with logarithms, and takes a factor out only if asked to.</summary>
    public abstract double* EvaluateLogs(in Stage stage, int start, int steps, double* rows, int stride, bool takeOutLargest);

    /// <summary>Fills rows with unscaled values, so that none is lost to underflow. See <see cref="IsInLogs"/>.</summary>
    public abstract void EvaluateRaw(in Stage stage, int start, int steps, double* rows, int stride);

    /// <summary>Returns the raw, padded row of one step. If it is of logarithms, it is in <paramref name="room"/>.</summary>
    public abstract double* EvaluateRaw(ReadOnlySpan<T> observation, double* room);

    /// <summary>Returns the raw row of a step of a sequence, which may depend on its <see cref="History"/>.</summary>
    public virtual double* EvaluateRaw(ReadOnlySpan<T> sequence, int step, double* room) =>
        EvaluateRaw(sequence.Slice(step * Dimensions, Dimensions), room);

    /// <summary>Adds the statistics of staged steps, given each state's posterior at each of them.</summary>
    /// <remarks>The steps must have been evaluated on this stage, and not accumulated since.</remarks>
    public abstract void Accumulate(in Stage stage, int start, int steps, double* gamma, int stride, double* sums);

    /// <summary>Adds one set of sums to another.</summary>
    public abstract void Merge(double* total, double* sums);

    /// <summary>Adds <paramref name="weight"/> times a set of sums to the statistics.</summary>
    public abstract void Commit(double* sums, double weight, Span<double> statistics);

    /// <summary>Chooses parameters that suit the data and differ from state to state.</summary>
    /// <param name="data">The data.</param>
    /// <param name="labels">A state or a missing value for each step of the data; or <see langword="null"/>.</param>
    /// <param name="isOrdered">Whether every sequence goes through the states in their order.</param>
    /// <param name="start">Which start this is.</param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="options">Gives the frozen groups.</param>
    public abstract void Initialize(
        in Dataset<T> data, int* labels, bool isOrdered, int start, Random random, FitOptions options);
}
